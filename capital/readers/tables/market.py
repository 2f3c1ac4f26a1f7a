"""The table of risk factors, and the market files that quote them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Texts, number_or_none
from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import COMPOUNDINGS, CONTINUOUS, KINDS_OF_FIELD, Factor
from capital.engine.market.minor_units import MINOR_UNITS, currency_code
from capital.engine.market.quotes import Series
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.cells.table import Table
from capital.readers.spellings.vocabulary import as_it_looks, loose
from capital.readers.tables.curves import curve_series, tenor_column
from capital.readers.tables.parts import Part, warnings_among
from capital.readers.tables.plausibility import warn_of_stated_units
from capital.readers.tables.quote_layouts import FileQuotes, quoted_series

FACTORS = "factors"
MARKET = "market"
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
    "calendar",
    "compounding",
    "minor_unit",
)
YES_OR_NO = {"": False, "no": False, "false": False, "0": False, "yes": True, "true": True, "1": True}


def read_factors(table: Table, known_factors: Iterable[Factor] = ()) -> list[Factor]:
    """The table's factors. `known_factors` are those that the entity has already."""
    table.require("factor", "kind")
    texts = {column: table.texts(column) for column in FACTOR_COLUMNS}
    texts["kind"] = np.strings.lower(texts["kind"])
    texts["calendar"] = _cells_that_fit(table, "calendar", _calendar)
    texts["compounding"] = _cells_that_fit(table, "compounding", _compounding)
    texts["currency"], texts["minor_unit"] = _read_currencies(table, texts["kind"], known_factors)
    simulated = np.strings.lower(texts["simulated"])
    table.refuse(~np.isin(simulated, list(YES_OR_NO)), "simulated", "must be yes, no or empty.")
    frequencies = table.numbers("frequency", unit=NO_UNIT)
    moneyness = table.numbers("moneyness")
    table.refuse(frequencies % 1 > 0, "frequency", "must be a whole number.")

    problems = Problems()
    factors: dict[str, Factor] = {}
    for row in range(len(table)):
        cells = {column: str(texts[column][row]) for column in FACTOR_COLUMNS}
        name = cells["factor"]
        with problems.gathering(table.locate(row)):
            if name.lower() in factors:
                raise InputError(f"{name} is listed twice. Keep one row.")
            factors[name.lower()] = Factor(
                name=name,
                kind=cells["kind"],
                currency=cells["currency"],
                tenor=cells["tenor"].upper(),
                unit=cells["unit"].lower(),
                shock=cells["shock"].lower(),
                simulated=YES_OR_NO[simulated[row]],
                index=cells["index"],
                curve=cells["curve"],
                frequency=None if np.isnan(frequencies[row]) else round(frequencies[row]),
                surface=cells["surface"],
                moneyness=number_or_none(moneyness[row]),
                proxy=cells["proxy"],
                implied=cells["implied"],
                calendar=cells["calendar"],
                compounding=cells["compounding"],
                minor_unit=cells["minor_unit"],
            )
    problems.raise_any()
    return list(factors.values())


def _calendar(cell: str, _kind: str) -> str:
    return calendar_named(cell).name


def _compounding(cell: str, kind: str) -> str:
    word = loose(cell).removesuffix("ly")
    if word in (CONTINUOUS, "cont"):
        return ""
    if kind not in KINDS_OF_FIELD["compounding"]:
        raise InputError("Only a zero_rate has a compounding. A par_yield has a frequency.")
    for compounding in COMPOUNDINGS:
        if word == compounding.removesuffix("ly"):
            return compounding
    raise InputError(f"'{cell}' is not a compounding. Use {CONTINUOUS}, {', '.join(COMPOUNDINGS)}.")


def _cells_that_fit(table: Table, column: str, read_cell: Callable[[str, str], str]) -> Texts:
    """A column whose name a firm may use for something else. Cells that do not fit are left out with a warning."""
    names = table.texts("factor").tolist()
    kinds = table.texts("kind", case=str.lower).tolist()
    values = [""] * len(table)
    reasons_by_factor = {}
    for row, cell in enumerate(table.texts(column).tolist()):
        if not cell:
            continue
        try:
            values[row] = read_cell(cell, kinds[row])
        except InputError as error:
            reasons_by_factor[names[row]] = str(error)
    if reasons_by_factor:
        first_reason = next(iter(reasons_by_factor.values()))
        message = f"the column '{column}' was not read for {listed(reasons_by_factor)}. {first_reason}"
        remedy = f"Correct the cells, or leave the column out with --column '{column}='."
        table.warn("unread_column", f"{message} {remedy}", subject=f"factors: {column}")
    return np.array(values, str)


def _read_currencies(table: Table, kinds: Texts, known_factors: Iterable[Factor]) -> tuple[Texts, Texts]:
    """Each factor's currency, and the minor unit that it is quoted in, if any.

    A code such as GBX stays a currency of its own in a book that has an exchange rate for it.
    """
    pairs = table.texts("factor")[kinds == "fx"].tolist()
    pairs += [factor.name for factor in known_factors if factor.kind == "fx"]
    exchanged = {pair[:3] for pair in pairs} | {pair[3:] for pair in pairs}

    currencies = table.texts("currency", case=currency_code)
    minor_units = table.texts("minor_unit", case=currency_code)
    is_price = np.isin(kinds, KINDS_OF_FIELD["minor_unit"])
    for code, unit in MINOR_UNITS.items():
        is_in_unit = currencies == code
        if code in exchanged or not is_in_unit.any():
            continue
        currencies = np.where(is_in_unit, unit.currency, currencies)
        minor_units = np.where(is_in_unit & is_price, code, minor_units)
        names = table.texts("factor")[is_in_unit & is_price]
        if len(names):
            table.note("minor_unit", f"quotes and strikes are in {unit.name} of {unit.currency} for {listed(names)}.")
    return currencies, minor_units


class _FactorFinder:
    """Finds a factor by a name in a market file, which may differ from the factor's in case, spaces or encoding."""

    def __init__(self, factors: FactorSet) -> None:
        by_looks = {as_it_looks(factor.name): factor for factor in factors.all}
        by_lower_case = {factor.name.lower(): factor for factor in factors.all}
        self._factors = by_looks | by_lower_case
        self.all = factors.all

    def find(self, name: str) -> Factor | None:
        return self._factors.get(name.lower()) or self._factors.get(as_it_looks(name))

    def unit_of(self, name: str) -> str | None:
        factor = self.find(name)
        return factor.unit if factor else None


class QuotesRead(NamedTuple):
    """What the market files hold."""

    series: dict[str, Series]
    """Each factor's quotes from all the files together."""
    unknown_names: list[Finding]
    """A warning for each file with names that are no factor's."""
    parts: list[Part]


def read_quotes(tables: Iterable[Table], factors: FactorSet) -> QuotesRead:
    """Reads all the market files, which may share a factor's history among them."""
    finder = _FactorFinder(factors)
    problems = Problems()
    findings = []
    parts_by_factor: dict[str, list[FileQuotes]] = {}
    for table in tables:
        with problems.gathering():
            unknown_names = _collect_quotes(table, finder, parts_by_factor)
            if unknown_names:
                message = f"{_not_factors(table, unknown_names)} These quotes were left out."
                findings.append(Finding("unknown_factor", "warning", message))

    series = {}
    for name, parts in parts_by_factor.items():
        with problems.gathering():
            series[name] = one_quote_a_day(name, parts)
    problems.raise_any()
    return QuotesRead(series, findings, _parts_read(parts_by_factor))


def _parts_read(quotes_by_factor: dict[str, list[FileQuotes]]) -> list[Part]:
    parts = []
    for name, quotes_of_files in quotes_by_factor.items():
        for quotes in quotes_of_files:
            warnings = warnings_among(quotes.table.findings)
            parts.append(Part(MARKET, name, warnings, quotes.days.min().item(), quotes.days.max().item()))
    return parts


def _collect_quotes(table: Table, finder: _FactorFinder, parts_by_factor: dict[str, list[FileQuotes]]) -> list[str]:
    """Adds one file's quotes to `parts_by_factor`, and gives the names in it that are no factor's."""
    if tenors := tenor_column(table, finder.unit_of):
        named_quotes = list(curve_series(table, tenors, finder.all))
    else:
        named_quotes = list(quoted_series(table, finder.unit_of))
    unknown_names = []
    empty_names = []
    rows_by_factor = {}
    for name, quotes in named_quotes:
        factor = finder.find(name)
        if factor is None or quotes is None:
            unknown_names.append(name)
        elif len(quotes.days):
            parts_by_factor.setdefault(factor.name, []).append(quotes)
            rows_by_factor[factor] = quotes.rows
        else:
            empty_names.append(name)
    if unknown_names and len(unknown_names) == len(named_quotes):
        remedy = "Add them to the factors, or map each column to its factor."
        raise InputError(f"{_not_factors(table, unknown_names)} {remedy}")
    if empty_names:
        table.note("empty_column", f"there are no quotes for {listed(empty_names)}.")
    warn_of_stated_units(table, rows_by_factor)
    return unknown_names


def _not_factors(table: Table, names: list[str]) -> str:
    return f"{table.source}: not among the risk factors: {listed(names)}."


def one_quote_a_day(name: str, parts: list[FileQuotes]) -> Series:
    """Joins a series' parts in order of date. A repeated quote counts once, and two values for a day are refused."""
    days = np.concatenate([part.days for part in parts])
    values = np.concatenate([part.values for part in parts])
    is_in_order = (np.diff(days.view(np.int64)) > 0).all()
    if is_in_order:
        return Series(days, values)

    order = days.argsort(stable=True)
    days = days[order]
    values = values[order]
    is_same_day = days[1:] == days[:-1]
    conflicts = np.flatnonzero(is_same_day & (values[1:] != values[:-1]))
    problems = []
    for first in conflicts[:MOST_PROBLEMS_SHOWN]:
        both = [f"{values[index]} ({_locate(parts, order[index])})" for index in (first, first + 1)]
        problems.append(f"{name} has two values for {days[first]}: {' and '.join(both)}. Keep one.")
    if problems:
        raise InputError(*problems)
    is_first_of_day = np.insert(~is_same_day, 0, True)
    return Series(days[is_first_of_day], values[is_first_of_day])


def _locate(parts: list[FileQuotes], index: int) -> str:
    """Names the file and row of a quote, by its index among the quotes of all the parts."""
    for part in parts:
        if index < len(part.rows):
            break
        index -= len(part.rows)
    return part.table.locate(part.rows[index])
