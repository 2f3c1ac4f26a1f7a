from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

from capital.engine.book.parameters import PARAMETER_FIELDS, Parameters
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement
from capital.engine.risk.study import Question, Study, study_book, study_outcomes, study_table
from capital.marketdata.checks import as_findings, used_oddities
from capital.readers.book import as_book, read_book, read_folder
from capital.readers.pnl import read_outcomes
from reports.management import base
from reports.management.reading import add_reading_arguments, chosen_reading, chosen_table
from reports.services.analyses.documents.study import study_sections

FLAGS = {name: about for name, about in PARAMETER_FIELDS.items() if about.moves_measures}


def _with_flags(parameters: Parameters, options: dict[str, Any]) -> Parameters:
    return Parameters.parse(parameters.to_json() | {name: options[name] for name in FLAGS if options[name] is not None})


def _idle_flags(options: dict[str, Any], used: dict[str, Any]) -> list[Finding]:
    """Someone who gives a flag believes that it shaped the figure."""
    bearing = set(used) | {"seed", *["scenarios"] * options["detail"]}
    if used.get("errors") == "normal":
        bearing.discard("df")
    if used.get("covariance", "ewma") != "ewma":
        bearing.discard("decay")
    idle = [f"--{name.replace('_', '-')}" for name in FLAGS if options[name] is not None and name not in bearing]
    message = (
        f"{listed(idle)} had no effect on {used['method']} as it is set. Check --method, --errors and --covariance."
    )
    return [Finding("unused_parameter", "warning", message)] * bool(idle)


def _measure_book(options: dict[str, Any], question: Question) -> Study:
    if options["date"] is None or options["losses"] or options["benchmark"]:
        raise InputError("A book is measured on a day: give --date. --losses and --benchmark are for tables.")
    settings, tables = read_book(read_folder(options["source"]), chosen_reading(options))
    book, day = as_book(settings, tables), options["date"]
    measured = Measurement(Holdings(book, day), _with_flags(book.parameters_on(day), options), question.confidence)
    result, findings = study_book(measured, tables.records, question)
    days = np.concatenate([measured.current.history.days, measured.stress.history.days])
    findings += as_findings(used_oddities(book, measured.holdings.factor_names, days, {}))
    return result | {"entity": settings.entity.name}, tables.findings + findings


def _measure_table(options: dict[str, Any], question: Question) -> Study:
    if options["date"]:
        raise InputError("A table is measured whole, or its last --window rows. Leave out --date.")
    table = chosen_table(options["source"], options)
    outcomes, parameters = read_outcomes(table, losses=options["losses"]), _with_flags(Parameters(), options)
    names, pnl, rows = outcomes.names, outcomes.pnl, outcomes.pnl.shape[1]
    if outcomes.probabilities is not None:
        if options["window"] or options["benchmark"]:
            raise InputError("A table with probabilities is measured whole. Leave out --window and --benchmark.")
        result, findings = study_outcomes(names, pnl, outcomes.probabilities, parameters, question)
        return result, table.findings + findings
    if options["window"] and parameters.window > rows:
        raise InputError(f"{table.source} has {rows} rows, fewer than the window of {parameters.window}.")
    benchmark = None
    if name := options["benchmark"]:
        if name not in names or len(names) < 2:
            raise InputError(f"--benchmark must name one of several columns. {table.source} has {', '.join(names)}.")
        benchmark, pnl = pnl[names.index(name)], pnl[[other != name for other in names]]
        names = [other for other in names if other != name]
    window = parameters.window if options["window"] else rows
    result, findings = study_table(names, pnl, window, parameters, question, benchmark)
    return result | {"parameters": result["parameters"] | {"window": window}}, table.findings + findings


class Command(base.Command):
    help = "Measures VaR and ES of a book folder or a P&L table, by any method. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help="a book folder, or a table with a P&L column per portfolio")
        parser.add_argument("--date", type=base.iso_date, help="the day to measure a book on")
        parser.add_argument("--confidence", type=float, default=0.99, help="for VaR and ES alike (default 0.99)")
        parser.add_argument("--horizon", type=int, default=1, help="in business days (default 1)")
        parser.add_argument("--losses", action="store_true", help="the table's numbers are losses, not gains")
        parser.add_argument("--benchmark", metavar="COLUMN", help="the table's column that holds a benchmark's P&L")
        parser.add_argument("--target", type=base.finite, default=0.0, help="the P&L that below-target risk starts at")
        parser.add_argument(
            "--detail", action="store_true", help="add contributions, sensitivities and the other at-risks"
        )
        base.add_out_argument(parser)
        add_reading_arguments(parser)
        for name, about in FLAGS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", help=f"{about.meaning} Give {about.expects}.")

    def run(self, options: dict[str, Any]) -> None:
        question = Question(options["confidence"], options["horizon"], options["target"], options["detail"])
        result, findings = (_measure_book if options["source"].is_dir() else _measure_table)(options, question)
        findings += _idle_flags(options, result["parameters"])
        heading = base.Heading(
            "Risk study", result.get("entity", options["source"].name), result.get("date"), result.get("currency", "")
        )
        self.present(result, findings, study_sections(result), heading, options["out"])
