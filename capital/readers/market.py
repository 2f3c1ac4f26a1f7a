"""The factors table, and market files in wide or long layout."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Days, Floats, Ints, number_or_none
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import Series
from capital.readers.cells.amounts import AS_WRITTEN, NO_UNIT
from capital.readers.layout.columns import Column
from capital.readers.options import LEFT_OUT
from capital.readers.table import Table
from capital.readers.vocabulary import UNIT, Kind, as_it_looks, loose, our_name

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
VALUE_SYNONYMS = ("obsvalue", "close", "adjclose", "price", "pxlast", "last", "level", "quote", "rate", "wert", "kurs")
Units = Callable[[str], str | None]
"""Gives the unit of the factor with this name, or None if there is no such factor."""
YES_OR_NO = {"": False, "no": False, "false": False, "0": False, "yes": True, "true": True, "1": True}


def read_factors(table: Table) -> list[Factor]:
    table.require("factor", "kind")
    text = {column: table.texts(column) for column in FACTOR_COLUMNS}
    simulated = np.strings.lower(text["simulated"])
    table.refuse(~np.isin(simulated, list(YES_OR_NO)), "simulated", "must be yes, no or empty.")
    frequency, moneyness = table.numbers("frequency", unit=NO_UNIT), table.numbers("moneyness")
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


@dataclass(frozen=True, eq=False)
class Quoted:
    """What one file holds of one series."""

    table: Table
    rows: Ints
    days: Days
    values: Floats


def _value_column(table: Table) -> str | None:
    """In the long layout. A file that names its one security in every row is also taken for that."""
    names = next((column for column in table.columns if our_name(column.name) == "factor"), None)
    if not names:
        return None
    if "value" in table:
        return "value"
    if names.kind == Kind.NUMBER:
        return None
    found = [header for header in table.headers if loose(header) in VALUE_SYNONYMS]
    if len(found) != 1 and "factor" in map(str.lower, table.headers):
        table.require("value")
    return found[0] if len(found) == 1 else None


def _long_layout(table: Table, value: str, units: Units) -> Iterator[tuple[str, Quoted | None]]:
    table.require("date")
    problems, mapping = Problems(), {written.lower(): ours for written, ours in table.reading.columns.items()}
    with problems.gathering():
        days = table.dates("date", required=True)
    with problems.gathering():
        written, group, counts = np.unique(
            table.texts("factor", required=True), return_inverse=True, return_counts=True
        )
        names = [mapping.get(name.lower(), name) for name in written.tolist()]
        of_name = [units(name) for name in names]
        of_row = np.array([AS_WRITTEN if unit is None else unit for unit in of_name], str)
        values = table.numbers(value, unit=lambda: of_row[group], any_currency=True)
    problems.raise_any()
    if loose(value) != "value":
        table.note("column_synonym", f"the column '{value}' was read as value.")
    for name, unit, rows in zip(names, of_name, np.split(group.argsort(stable=True), counts.cumsum()), strict=False):
        if name != LEFT_OUT:
            yield name, None if unit is None else Quoted(table, rows, days[rows], values[rows])


def _factor_name(column: Column, label_counts: Counter[str], units: Units) -> str:
    """The column's name, unless only another of its labels is a factor."""
    if column.name != column.written or units(column.name) is not None:
        return column.name
    # A currency in a row of units is no name.
    labels = (label for label in column.labels if label_counts[label] == 1 and not UNIT.fullmatch(label))
    return next((label for label in labels if units(label) is not None), column.name)


def _may_date_others(table: Table, column: Column) -> bool:
    """Whether it holds dates that are not the table's own in another spelling."""
    if column.kind != Kind.DATE:
        return False
    try:
        return not np.array_equal(table.dates(column.name), table.dates("date"))
    except InputError:
        return True


def _wide_layout(table: Table, units: Units) -> Iterator[tuple[str, Quoted | None]]:
    names = {column.place: column.name for column in table.columns}
    date_names = {names[column.dated_by] for column in table.columns if column.dated_by is not None}
    if not date_names:
        table.require("date")
    label_counts = Counter(label for column in table.columns for label in column.labels)
    problems, every_row, dates = Problems(), np.arange(len(table)), {}
    for date_name in date_names or ["date"]:
        with problems.gathering():
            dates[date_name] = table.dates(date_name, required=not date_names)
    other_dates = None
    for column in table.columns:
        if column.name == LEFT_OUT or column.name in date_names or loose(column.name) == "date":
            continue
        name = _factor_name(column, label_counts, units)
        if (unit := units(name)) is None:
            other_dates = column if not date_names and _may_date_others(table, column) else other_dates
            yield name, None
            continue
        if other_dates:
            message = f"{table.source}: {name} stands after the dates in '{other_dates.name}', which were not used."
            table.findings.append(Finding("unused_dates", "warning", f"{message} If they are its own, name them Date."))
            other_dates = None
        with problems.gathering():
            values = table.numbers(column.name, unit=unit)
            date_name = "date" if column.dated_by is None else names[column.dated_by]
            if date_name in dates:
                if date_names:
                    table.refuse(
                        np.isnat(dates[date_name]) & ~np.isnan(values), column.name, "has no date. Fill it in."
                    )
                yield name, Quoted(table, every_row, dates[date_name], values)
    problems.raise_any()


def quoted_series(table: Table, units: Units) -> Iterator[tuple[str, Quoted | None]]:
    """Each name in the file with its quotes. Those of a name without a unit are not read."""
    value = _value_column(table)
    for name, part in _long_layout(table, value, units) if value else _wide_layout(table, units):
        if part and (is_missing := np.isnan(part.values)).any():
            part = Quoted(table, part.rows[~is_missing], part.days[~is_missing], part.values[~is_missing])
        yield name, part


def one_quote_a_day(name: str, parts: list[Quoted]) -> Series:
    days, values = np.concatenate([part.days for part in parts]), np.concatenate([part.values for part in parts])
    if (np.diff(days.view(np.int64)) > 0).all():
        return Series(days, values)
    order = days.argsort(stable=True)
    repeated = days[order][1:] == days[order][:-1]
    conflicts = np.flatnonzero(repeated & (values[order][1:] != values[order][:-1]))
    if len(conflicts):
        places = [(part.table, row) for part in parts for row in part.rows.tolist()]
        problems = []
        for pair in (order[first : first + 2] for first in conflicts[:MOST_PROBLEMS_SHOWN]):
            both = " and ".join(f"{values[each]} ({places[each][0].locate(places[each][1])})" for each in pair)
            problems.append(f"{name} has two values for {days[pair[0]]}: {both}. Keep one.")
        raise InputError(*problems)
    keep = order[np.insert(~repeated, 0, True)]
    return Series(days[keep], values[keep])


def read_quotes(tables: Iterable[Table], factors: FactorSet) -> tuple[dict[str, Series], list[Finding]]:
    known = {key(factor.name): factor for key in (as_it_looks, str.lower) for factor in factors.all}

    def factor_named(name: str) -> Factor | None:
        return known.get(name.lower()) or known.get(as_it_looks(name))

    def units(name: str) -> str | None:
        return factor.unit if (factor := factor_named(name)) else None

    problems, findings = Problems(), []
    parts: dict[str, list[Quoted]] = {}
    for table in tables:
        with problems.gathering():
            columns = list(quoted_series(table, units))
            unknown = [name for name, part in columns if part is None]
            if unknown:
                message = f"{table.source}: not among the risk factors: {listed(unknown)}."
                if len(unknown) == len(columns):
                    raise InputError(f"{message} Add them to the factors, or map each column to its factor.")
                findings.append(Finding("unknown_factor", "warning", f"{message} These quotes were left out."))
            if empty := [name for name, part in columns if part and not len(part.days)]:
                table.note("empty_column", f"there are no quotes for {listed(empty)}.")
            for name, part in columns:
                if part and len(part.days) and (factor := factor_named(name)):
                    parts.setdefault(factor.name, []).append(part)
    quotes = {}
    for name, its_parts in parts.items():
        with problems.gathering():
            quotes[name] = one_quote_a_day(name, its_parts)
    problems.raise_any()
    return quotes, findings
