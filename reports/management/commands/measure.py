from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from capital.engine.errors import InputError
from capital.engine.findings import Finding
from capital.engine.holdings import Holdings
from capital.engine.measurement import horizon_scale, measure
from capital.engine.measures.empirical import expected_shortfall, tail_probability, value_at_risk
from capital.engine.parameters import PARAMETER_FIELDS, Parameters
from capital.readers.book import as_book, read_book, read_file, read_folder
from capital.readers.pnl import read_pnl_columns
from capital.readers.table import Table
from reports.documents.formatting import shown
from reports.management import base

FLAGS = {name: about.metadata for name, about in PARAMETER_FIELDS.items() if "capital_only" not in about.metadata}
Answer = tuple[dict[str, Any], list[Finding]]


def _with_flags(parameters: Parameters, options: dict[str, Any]) -> Parameters:
    given = {name: options[name] for name in FLAGS if options[name] is not None}
    parsed = Parameters.parse(given)
    return replace(parameters, **{name: getattr(parsed, name) for name in given})


def _measure_book(options: dict[str, Any]) -> Answer:
    if options["date"] is None or options["losses"]:
        raise InputError("A book is measured on a day, and holds positions: give --date, and leave out --losses.")
    settings, tables = read_book(read_folder(options["source"]))
    book, day = as_book(settings, tables), options["date"]
    confidence, horizon = options["confidence"], options["horizon"]
    measured = measure(Holdings(book, day), _with_flags(book.parameters_on(day), options), confidence)
    stress = measured.stress
    assert stress is not None
    columns = {
        "value": measured.values,
        "var": measured.current.var(confidence, horizon),
        "es": measured.current.es(confidence, horizon),
        "stressed_var": stress.var(confidence, horizon),
    }
    result: dict[str, Any] = {"date": day, "currency": book.currency, "portfolios": {}, "business_units": {}}
    for place, node in enumerate(measured.tree.nodes):
        figures = {name: float(column[place]) for name, column in columns.items()}
        if node.kind == "entity":
            result |= figures
        elif node.kind == "unit":
            result["business_units"]["/".join(node.path)] = figures
        else:
            result["portfolios"][node.path[-1]] = figures
    return result | {
        "stress_start": stress.first_day,
        "stress_end": stress.last_day,
    }, tables.findings + measured.findings


def _measure_table(options: dict[str, Any]) -> Answer:
    table = Table.read(options["source"].name, read_file(options["source"]))
    if "probability" in table or options["date"]:
        raise InputError(
            "A table is measured whole, as equally likely rows: leave out --date and any probability column."
        )
    names, pnl = read_pnl_columns(table)
    parameters = _with_flags(Parameters(window=pnl.shape[1]), options)
    if parameters.window > pnl.shape[1]:
        raise InputError(f"{table.source} has {pnl.shape[1]} rows, fewer than the window of {parameters.window}.")
    pnl = np.vstack([pnl.sum(axis=0), pnl])[:, -parameters.window :] * (-1 if options["losses"] else 1)
    scale = horizon_scale(options["horizon"])
    var = scale * value_at_risk(pnl, options["confidence"], parameters.quantile)
    es = scale * expected_shortfall(pnl, options["confidence"])
    total, *units = ({"value": None, "var": v, "es": e} for v, e in zip(var.tolist(), es.tolist(), strict=True))
    no_stress = dict.fromkeys(("stressed_var", "stress_start", "stress_end"))
    return total | no_stress | {"portfolios": dict(zip(names, units, strict=True))}, []


class Command(base.Command):
    help = "Measures VaR, ES and stressed VaR of a book folder or a P&L table. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help="a book folder, or a table with a P&L column per portfolio")
        parser.add_argument("--date", type=base.iso_date, help="the day to measure a book on")
        parser.add_argument("--confidence", type=float, default=0.99, help="for VaR and ES alike (default 0.99)")
        parser.add_argument("--horizon", type=int, default=1, help="in business days (default 1)")
        parser.add_argument("--losses", action="store_true", help="the table's numbers are losses, not gains")
        for name, about in FLAGS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", help=f"{about['meaning']} Give {about['expects']}.")

    def run(self, options: dict[str, Any]) -> None:
        tail_probability(options["confidence"])
        result, findings = (_measure_book if options["source"].is_dir() else _measure_table)(options)
        headers = {"value": "Value", "var": "VaR", "es": "ES", "stressed_var": "Stressed VaR"}
        names = [name for name in headers if result[name] is not None]
        nodes = [*result["portfolios"].items(), *result.get("business_units", {}).items(), ("Total", result)]

        def amount(value: float) -> str:
            return shown(value) if abs(result["es"]) >= 1000 else f"{value:.6g}"

        title = f"{options['confidence'] * 100:g}%, {options['horizon']}-day {result.get('currency', '')}"
        rows = [(label, *(amount(figures[name]) for name in names)) for label, figures in nodes]
        self.table((title, *(headers[name] for name in names)), rows)
        window = f"\nStress window: {result['stress_start']} to {result['stress_end']}." * bool(result["stress_start"])
        self.answer(result | {"fit": {}}, findings, window)
