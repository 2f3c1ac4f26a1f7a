"""The factors table, and market files in wide or long layout."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from capital.engine.arrays import Days, Floats, Ints, number_or_none
from capital.engine.errors import InputError, Problems
from capital.engine.factor_set import FactorSet
from capital.engine.factors import Factor
from capital.engine.findings import Finding, listed
from capital.engine.quotes import Series
from capital.readers.table import Table

FACTOR_COLUMNS = (
    "factor",
    "kind",
    "currency",
    "tenor",
    "unit",
    "shock",
    "simulated",
    "index",
    "curve",
    "frequency",
    "surface",
    "moneyness",
    "proxy",
    "implied",
)
YES_OR_NO = {"": False, "no": False, "false": False, "0": False, "yes": True, "true": True, "1": True}


def read_factors(table: Table) -> list[Factor]:
    table.require("factor", "kind")
    text = {column: table.texts(column) for column in FACTOR_COLUMNS}
    simulated = np.strings.lower(text["simulated"])
    table.refuse(~np.isin(simulated, list(YES_OR_NO)), "simulated", "must be yes, no or empty.")
    frequency, moneyness = table.numbers("frequency"), table.numbers("moneyness")
    table.refuse(frequency % 1 > 0, "frequency", "must be a whole number.")
    problems, factors = Problems(), dict[str, Factor]()
    for row in range(len(table)):
        cell = {column: str(text[column][row]) for column in FACTOR_COLUMNS}
        with problems.gathering(table.locate(row)):
            if cell["factor"].lower() in factors:
                raise InputError(f"{cell['factor']} is listed twice. Keep one row.")
            factors[cell["factor"].lower()] = Factor(
                name=cell["factor"],
                kind=cell["kind"].lower(),
                currency=cell["currency"].upper(),
                tenor=cell["tenor"].upper(),
                unit=cell["unit"].lower(),
                shock=cell["shock"].lower(),
                simulated=YES_OR_NO[simulated[row]],
                index=cell["index"],
                curve=cell["curve"],
                frequency=None if np.isnan(frequency[row]) else round(frequency[row]),
                surface=cell["surface"],
                moneyness=number_or_none(moneyness[row]),
                proxy=cell["proxy"],
                implied=cell["implied"],
            )
    problems.raise_any()
    return list(factors.values())


def _quoted_columns(table: Table, units: Mapping[str, str]) -> Iterator[tuple[str, Ints, Days, Floats | None]]:
    """Each name in the file with its rows, days and values. Values of unknown names are not read."""
    table.require("date")
    days = table.dates("date", required=True)
    if "factor" in table:
        table.require("value")
        names, group, counts = np.unique(table.texts("factor", required=True), return_inverse=True, return_counts=True)
        values = table.numbers("value", unit=lambda: np.array([units.get(n.lower(), "decimal") for n in names])[group])
        for name, rows in zip(names.tolist(), np.split(group.argsort(stable=True), counts.cumsum()), strict=False):
            yield name, rows, days[rows], values[rows] if name.lower() in units else None
    else:
        every_row = np.arange(len(table))
        for name in table.headers:
            if name.lower() != "date":
                unit = units.get(name.lower())
                yield name, every_row, days, None if unit is None else table.numbers(name, unit=unit)


def _one_quote_a_day(name: str, parts: list[tuple[Table, Ints, Days, Floats]]) -> Series:
    days, values = np.concatenate([part[2] for part in parts]), np.concatenate([part[3] for part in parts])
    order = days.argsort(stable=True)
    repeated = days[order][1:] == days[order][:-1]
    conflicts = np.flatnonzero(repeated & (values[order][1:] != values[order][:-1]))
    if len(conflicts):
        places = [(table, row) for table, rows, _, _ in parts for row in rows.tolist()]
        pair = order[conflicts[0] : conflicts[0] + 2]
        both = " and ".join(f"{values[each]} ({places[each][0].locate(places[each][1])})" for each in pair)
        raise InputError(f"{name} has two values for {days[pair[0]]}: {both}. Keep one.")
    keep = order[np.insert(~repeated, 0, True)]
    return Series(days[keep], values[keep])


def read_quotes(tables: Iterable[Table], factors: FactorSet) -> tuple[dict[str, Series], list[Finding]]:
    spelling = {name.lower(): name for name in factors.place}
    units = {factor.name.lower(): factor.unit for factor in factors.all}
    problems, findings = Problems(), []
    parts: dict[str, list[tuple[Table, Ints, Days, Floats]]] = {}
    for table in tables:
        with problems.gathering():
            columns = list(_quoted_columns(table, units))
            unknown = [name for name, _, _, values in columns if values is None]
            if unknown:
                message = f"{table.source}: not among the risk factors: {listed(unknown)}."
                if len(unknown) == len(columns):
                    raise InputError(f"{message} Add them to the factors, or correct the names.")
                findings.append(Finding("unknown_factor", "warning", f"{message} These quotes were left out."))
            for name, rows, days, values in columns:
                if values is not None and (quoted := ~np.isnan(values)).any():
                    part = (table, rows[quoted], days[quoted], values[quoted])
                    parts.setdefault(spelling[name.lower()], []).append(part)
    quotes = {}
    for name, its_parts in parts.items():
        with problems.gathering():
            quotes[name] = _one_quote_a_day(name, its_parts)
    problems.raise_any()
    return quotes, findings
