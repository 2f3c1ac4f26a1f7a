from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path

from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.risk.study import Question, Study
from capital.readers.book import read_folder
from reports.management import base
from reports.management.arguments import (
    finite,
    flag_for,
    iso_date,
)
from reports.management.reading import add_reading_arguments, chosen_reading, chosen_table
from reports.management.standalone import Heading, StandaloneCommand, add_out_argument
from reports.services.analyses.documents.study import study_sections
from reports.services.standalone.study import measure_book, measure_table

PARAMETERS_WITH_FLAGS = {name: field for name, field in PARAMETER_FIELDS.items() if field.moves_measures}


def _overrides(options: base.Options) -> dict[str, str]:
    """The model parameters that were given as flags."""
    return {name: options[name] for name in PARAMETERS_WITH_FLAGS if options[name] is not None}


def _study_of_book(options: base.Options, question: Question) -> Study:
    if options["date"] is None or options["losses"] or options["benchmark"]:
        raise InputError("A book is measured on a day: give --date. --losses and --benchmark are for tables.")
    files = read_folder(options["source"])
    reading = chosen_reading(options)
    return measure_book(files, reading, day=options["date"], question=question, overrides=_overrides(options))


def _study_of_table(options: base.Options, question: Question) -> Study:
    if options["date"]:
        raise InputError("A table is measured whole, or its last --window rows. Leave out --date.")
    return measure_table(
        chosen_table(options["source"], options),
        question=question,
        overrides=_overrides(options),
        holds_losses=options["losses"],
        benchmark=options["benchmark"],
    )


def _flags_without_effect(options: base.Options, parameters_used: Mapping[str, object]) -> list[Finding]:
    """Warns of flags that the method ignores. Someone who gives a flag believes that it shaped the figure."""
    effective = {*parameters_used, "seed"}
    if options["detail"]:
        effective.add("scenarios")
    if parameters_used.get("errors") == "normal":
        effective.discard("df")
    if parameters_used.get("covariance", "ewma") != "ewma":
        effective.discard("decay")
    ignored = [flag_for(name) for name in _overrides(options) if name not in effective]
    if not ignored:
        return []
    method = parameters_used["method"]
    message = f"{listed(ignored)} had no effect on {method} as it is set. Check --method, --errors and --covariance."
    return [Finding("unused_parameter", "warning", message)]


class Command(StandaloneCommand):
    help = "Measures VaR and ES of a book folder or a P&L table, by any method. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help="a book folder, or a table of P&L by scenario and portfolio")
        parser.add_argument("--date", type=iso_date, help="the day to measure a book on")
        parser.add_argument("--confidence", type=float, default=0.99, help="for VaR and ES alike (default 0.99)")
        parser.add_argument("--horizon", type=int, default=1, help="in business days (default 1)")
        parser.add_argument("--losses", action="store_true", help="the table's numbers are losses, not gains")
        parser.add_argument("--benchmark", metavar="COLUMN", help="the table's column that holds a benchmark's P&L")
        parser.add_argument("--target", type=finite, default=0.0, help="the P&L that below-target risk starts at")
        parser.add_argument(
            "--detail", action="store_true", help="add contributions, sensitivities and the other at-risks"
        )
        add_out_argument(parser)
        add_reading_arguments(parser)
        for name, field in PARAMETERS_WITH_FLAGS.items():
            parser.add_argument(flag_for(name), help=f"{field.meaning} Give {field.expects}.")

    def run(self, options: base.Options) -> None:
        source = options["source"]
        question = Question(options["confidence"], options["horizon"], options["target"], options["detail"])
        if source.is_dir():
            result, findings = _study_of_book(options, question)
        else:
            result, findings = _study_of_table(options, question)
        findings += _flags_without_effect(options, result["parameters"])
        heading = Heading(
            title="Risk study",
            subject=result.get("entity", source.name),
            day=result.get("date"),
            currency=result.get("currency", ""),
        )
        self.present(result, findings, study_sections(result), heading, options["out"])
