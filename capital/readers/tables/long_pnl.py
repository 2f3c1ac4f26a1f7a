"""Tables of P&L with a row for each scenario and unit (long), which are turned into a series for each unit."""

import re
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.findings import counted, listed, subject_of
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column
from capital.readers.layout.totals import COLUMN_TOLERANCE
from capital.readers.limits import require_shape
from capital.readers.options import LEFT_OUT
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import CODE_WORDS, SUMMARY
from capital.readers.spellings.vocabulary import COUNTERS, as_it_looks, loose, our_name, words_in
from capital.readers.tables.units import is_named_as_key

UNIT_WORDS = {
    *("portfolio", "desk", "book", "unit", "line", "lob", "division", "entity", "fund", "segment", "account"),
    *("centre", "center", "branch", "department", "strategy", "kostenstelle"),
}
TRADE_WORDS = {"trade", "deal", "position", "instrument", "security", "ticker", "isin", "cusip", "sedol"}
LABEL_WORDS = CODE_WORDS | {"name", "description", "no", "nr", "number"}
"""These words say that a column names something, and not what."""
PERIOD_NAME = re.compile(
    rb"jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?|sep(t|tember)?|o[ck]t(ober)?"
    rb"|nov(ember)?|de[cz](ember)?|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|q[1-4]|h[12]",
    re.IGNORECASE,
)
"""The name of a month, a weekday, a quarter or a half-year."""
FIRST_CELLS_EXAMINED = 1000
FEWEST_UNNAMED_SCENARIOS = 5
SPARSEST_TABLE = 0.5
"""A column of another name is taken for the units if this share of the pairs of scenario and unit has a row."""


@dataclass(frozen=True, eq=False)
class LongLayout:
    """Which scenario and which unit each row of a long table is for."""

    keys: list[Column]
    """The columns that together say which scenario it is."""
    labels: list[Column]
    """The columns of names, with the units' among them."""
    units: Column
    scenario_of_row: Ints
    """Scenarios are counted from 0, by their dates or else in the order in which they first appear."""

    @property
    def scenario_count(self) -> int:
        return int(self.scenario_of_row.max()) + 1


def find_long_layout(table: Table) -> LongLayout | None:
    """Gives None if each row is a scenario of its own."""
    filled = [column for column in table.columns if column.name != LEFT_OUT and column.kind != Kind.EMPTY]
    candidates = [column for column in filled if _may_name_scenarios(column)]
    # Beside dates or scenarios, months may well be units, such as the contracts of a future.
    if not any(map(_is_scenario_by_name, candidates)):
        candidates += [column for column in filled if column not in candidates and _names_periods(column)]
    keys = []
    for column in candidates:
        if _count_distinct(_indexes([column])) < len(table):
            keys.append(column)
        elif _is_scenario_by_name(column):
            return None
    labels = [column for column in filled if column not in candidates and _may_name_units(column)]
    if not keys:
        keys = _key_of_any_name(table, filled, labels)
        labels = [label for label in labels if label not in keys]
    if not keys or not labels:
        return None

    scenarios = _indexes(keys)
    scenario_count = _count_distinct(scenarios)
    if scenario_count == len(table) or (scenario_count == 1 and not any(map(_is_scenario_by_name, keys))):
        return None
    units = _unit_column(table, keys, labels, scenario_count)
    if units is None:
        return None
    return LongLayout(keys, labels, units, _in_order_of_dates(table, keys, scenarios))


def is_named_for_units(column: Column) -> bool:
    """Whether its name is one such as Desk, Business line or Portfolio ID."""
    words = set(words_in(column.name)) - LABEL_WORDS - {"business", "of", "trading", "legal", "cost", "profit"}
    return our_name(column.name) in ("portfolio", "businessunit") or (bool(words) and words <= UNIT_WORDS)


def _is_scenario_by_name(column: Column) -> bool:
    """A count of the rows, which is read as the scenario if there is no other, says nothing of the layout."""
    name = column.name.lower()
    return name == "date" or (name == "scenario" and loose(column.written) not in COUNTERS)


def _may_name_scenarios(column: Column) -> bool:
    if loose(column.name) in ("date", "scenario") or column.kind == Kind.DATE:
        return True
    if not is_named_as_key(column) or LABEL_WORDS.issuperset(words_in(column.name)):
        return False
    return column.kind == Kind.TEXT or _holds_whole_numbers(column)


def _names_periods(column: Column) -> bool:
    """The months of a year are scenarios, and not units that are added up within it."""
    if column.kind != Kind.TEXT or is_named_for_units(column):
        return False
    return all(PERIOD_NAME.fullmatch(cell) for cell in column.cells[:FIRST_CELLS_EXAMINED].tolist())


def _key_of_any_name(table: Table, columns: list[Column], labels: list[Column]) -> list[Column]:
    """A column under any name holds the scenarios, if each of its values has just one row for each unit."""
    counts = {label: _count_distinct(_indexes([label])) for label in labels}
    # There are nearly always fewer units than scenarios.
    for label in sorted(labels, key=lambda label: (not is_named_for_units(label), counts[label])):
        scenario_count, remainder = divmod(len(table), counts[label])
        if counts[label] == 1 or remainder or scenario_count < FEWEST_UNNAMED_SCENARIOS:
            continue
        for column in columns:
            may_be_key = column is not label and (column.kind == Kind.TEXT or _holds_whole_numbers(column))
            has_every_scenario = may_be_key and _count_distinct(_indexes([column])) == scenario_count
            if has_every_scenario and _count_distinct(_indexes([column, label])) == len(table):
                return [column]
    return []


def _may_name_units(column: Column) -> bool:
    if column.kind == Kind.TEXT:
        return True
    is_named_for_codes = is_named_for_units(column) or not CODE_WORDS.isdisjoint(words_in(column.name))
    return is_named_for_codes and (_holds_whole_numbers(column) or column.holds_codes)


def _holds_whole_numbers(column: Column) -> bool:
    numbers = plain_numbers(column.cells)
    return bool(((numbers >= 0) & (numbers % 1 == 0)).all())


def _indexes(columns: list[Column]) -> Ints:
    """Numbers the distinct rows of these columns from 0, in the order in which they first appear."""
    combined = np.zeros(len(columns[0].spans), np.int64)
    for column in columns:
        rows, cells = column.filled_cells()
        distinct, indexes = np.unique(cells, return_inverse=True)
        combined *= len(distinct) + 1
        combined[rows] += indexes + 1
        _, first_rows, combined = np.unique(combined, return_index=True, return_inverse=True)
        combined = first_rows.argsort().argsort()[combined]
    return combined


def _count_distinct(indexes: Ints) -> int:
    return int(indexes.max(initial=-1)) + 1


def _unit_column(table: Table, keys: list[Column], labels: list[Column], scenario_count: int) -> Column | None:
    """The column that is named for units, or else one that tells a scenario's rows apart."""
    counts = {label: _count_distinct(_indexes([label])) for label in labels}
    varying = [label for label in labels if counts[label] > 1]
    distinguishing = [label for label in varying if _count_distinct(_indexes([*keys, label])) == len(table)]
    for label in (*distinguishing, *varying):
        if is_named_for_units(label):
            return label
    for label in distinguishing:
        if len(table) >= SPARSEST_TABLE * scenario_count * counts[label]:
            return label
    # Several columns, such as a region and an asset class, may tell them apart only together.
    if len(varying) > 1 and _count_distinct(_indexes([*keys, *varying])) == len(table):
        combination_count = _count_distinct(_indexes(varying))
        if len(table) >= SPARSEST_TABLE * scenario_count * combination_count:
            return varying[0]
    return None


def _in_order_of_dates(table: Table, keys: list[Column], scenarios: Ints) -> Ints:
    _, first_rows = np.unique(scenarios, return_index=True)
    for column in keys:
        table.texts(column.name, required=True)
    for column in keys:
        if column.name.lower() == "date" or (column.is_evidently_dates and not column.holds_any(Kind.TEXT)):
            days = table.dates(column.name, required=True)[first_rows]
            if (days != days[0]).any():
                return days.argsort(stable=True).argsort()[scenarios]
    return scenarios


def series_by_unit(table: Table, layout: LongLayout, amounts: Floats) -> dict[str, Floats]:
    """Each unit's amount in each scenario, from the amount of each row."""
    # Here the user's mapping renames the units or leaves them out, although they are not columns.
    names_by_looks = {as_it_looks(written): ours for written, ours in table.reading.columns.items()}
    table.texts(layout.units.name, required=True)
    # Names that look alike are one unit, under the first spelling.
    unit_of_row = table.texts(layout.units.name, case=lambda name: names_by_looks.setdefault(as_it_looks(name), name))
    distinct, first_rows, unit_indexes = np.unique(unit_of_row, return_index=True, return_inverse=True)

    shape = (len(distinct), layout.scenario_count)
    require_shape(table.source, cells=shape[0] * shape[1])
    sums = np.zeros(shape)
    row_counts = np.zeros(shape, np.int32)
    np.add.at(sums, (unit_indexes, layout.scenario_of_row), amounts)
    np.add.at(row_counts, (unit_indexes, layout.scenario_of_row), 1)

    places = {str(distinct[place]): place for place in first_rows.argsort() if distinct[place] != LEFT_OUT}
    for total in _totals(table, places, sums, row_counts):
        del places[total]
    keys = " and ".join(f"'{column.written}'" for column in layout.keys)
    shown = f"{counted(layout.scenario_count, 'scenario')} by {keys}, and {counted(len(places), 'unit')}"
    table.note("long_table", f"the rows were read as {shown} by '{layout.units.written}'.")
    _warn_of_missing_rows(table, [name for name, place in places.items() if not row_counts[place].all()])
    if any(row_counts[place].max() > 1 for place in places.values()):
        _report_added_rows(table, layout)
    _warn_of_several_days(table, layout)
    return {name: sums[place] for name, place in places.items()}


def _totals(table: Table, places: dict[str, int], sums: Floats, row_counts: np.ndarray) -> list[str]:
    """The units that are named like a total, and are the sum of the others wherever they have a row."""
    named = [name for name in places if SUMMARY.fullmatch(name)]
    parts = sums[[place for name, place in places.items() if name not in named]]
    tolerance = COLUMN_TOLERANCE * np.abs(parts).sum(axis=0).max()
    totals = []
    for name in named:
        differences = np.abs(sums[places[name]] - parts.sum(axis=0))[row_counts[places[name]] > 0]
        if len(parts) and (differences <= tolerance).all():
            table.note("total_column", f"the rows of '{name}' are the sum of the others, and were left out.")
            totals.append(name)
        else:
            advice = f"If it is no unit of its own, leave it out with --column '{name}='."
            table.warn("doubtful_unit", f"'{name}' is named like a total, and was added to the others. {advice}", name)
    return totals


def _warn_of_missing_rows(table: Table, units: list[str]) -> None:
    if units:
        doubt = f"some scenarios have no row for {listed(units)}, and zero was taken there."
        table.warn("missing_scenarios", f"{doubt} Add the rows, or check how the names are spelt.", subject_of(units))


def _report_added_rows(table: Table, layout: LongLayout) -> None:
    """A unit may have a row for each of its trades. Any other repeat may be a duplicate or another measure."""
    added = f"rows of the same scenario and '{layout.units.written}' were added up."
    for label in layout.labels:
        names_trades = our_name(label.name) == "id" or not TRADE_WORDS.isdisjoint(words_in(label.name))
        if names_trades and _count_distinct(_indexes([*layout.keys, layout.units, label])) == len(table):
            table.note("added_rows", f"{added} They differ in '{label.written}'.")
            return
    advice = "Remove any that are duplicates or no P&L, or map the column that tells them apart to portfolio."
    table.warn("repeated_scenario", f"{added} {advice}", layout.units.name)


def _warn_of_several_days(table: Table, layout: LongLayout) -> None:
    """Where the same scenarios come again on other dates, the table holds the vectors of several days."""
    by_name = {column.name.lower(): column for column in layout.keys}
    if "date" not in by_name or "scenario" not in by_name:
        return
    if _count_distinct(_indexes([by_name["scenario"]])) < layout.scenario_count:
        doubt = f"the scenarios come again for each '{by_name['date'].written}', and all dates were measured together."
        table.warn("repeated_scenario", f"{doubt} Keep the rows of one date.", "date")


def one_for_each_scenario(table: Table, layout: LongLayout, column: str, values: Floats) -> Floats:
    """The value that all of a scenario's rows share, such as its probability."""
    _, first_rows = np.unique(layout.scenario_of_row, return_index=True)
    by_scenario = values[first_rows]
    problem = "differs from an earlier row of the same scenario. Make them agree."
    table.refuse(values != by_scenario[layout.scenario_of_row], column, problem)
    return by_scenario
