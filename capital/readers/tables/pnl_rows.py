"""Looks at the first and last rows of a table of P&L for those that are no scenarios: codes, totals and statistics."""

import re
from itertools import takewhile

import numpy as np

from capital.engine.core.arrays import Floats
from capital.readers.cells.table import Table
from capital.readers.grid import text_of
from capital.readers.layout.body import may_be_total
from capital.readers.layout.totals import FEWEST_ROWS_FOR_TOTAL, ROW_TOLERANCE
from capital.readers.spellings.kinds import Kind, kind_of
from capital.readers.tables.long_pnl import is_named_for_units

LAST_ROWS_EXAMINED = 40
MOST_STATISTICS = 6
FEWEST_PARTS = 2
FEWEST_SCENARIOS = 4
SMALLEST_CODE = 100
MOST_SHARE_OF_WHOLE_NUMBERS = 0.05
OUT_OF_SCALE = 10
STATISTIC_TOLERANCE = 1e-3
RISK_MEASURE = re.compile(r"\b(?:[ct]?var|es|value.at.risk|shortfall|percentile|quantile?)\b", re.I)
STATISTIC = re.compile(
    r"avg|sigma|s\.?d\.?|st\.? ?dev\w*|variance|skew\w*|kurt\w*|sharpe.*|[pq] ?9\d.*|9\d[.\d]* ?%", re.I
)


def warn_of_doubtful_rows(table: Table, amounts: Floats) -> None:
    """`amounts` are units x rows, in the file's order. A row that has a date is taken for a scenario."""
    if "date" in table:
        return
    _warn_if_rows_are_not_scenarios(table)
    if _begins_with_codes(amounts):
        doubt = f"row {table.rows[0] + 1} looks like codes for the columns, and was taken for a scenario."
        table.warn("doubtful_row", f"{doubt} If so, remove it, or set header_row to {table.rows[0] + 1}.", "first")
    if table.reading.last_row:
        return
    for count in range(min(MOST_STATISTICS, len(table) - FEWEST_PARTS), 0, -1):
        if statistic := _statistic_in_row(table, amounts, len(table) - count):
            doubt = f"row {table.rows[-count] + 1} looks like {statistic} of the rows above it, and was counted."
            last_scenario = table.rows[-count - 1] + 1
            advice = f"Set last_row to {last_scenario} to leave it out, or {table.rows[-1] + 1} to keep it."
            table.warn("doubtful_row", f"{doubt} {advice}", "last")
            return


def _warn_if_rows_are_not_scenarios(table: Table) -> None:
    scenarios = table.find("scenario")
    if scenarios and len(np.unique(scenarios.cells)) < len(scenarios.cells):
        doubt = f"'{scenarios.written}' repeats, and each row was taken for a scenario of its own."
        advice = "If the rows are those of several units, name them in a column portfolio."
        table.warn("repeated_scenario", f"{doubt} {advice}", scenarios.name)
        return
    for column in table.columns:
        if column.kind == Kind.TEXT and is_named_for_units(column) and len(np.unique(column.cells)) > 1:
            doubt = f"'{column.written}' names several units, but each row was taken for a scenario."
            advice = "Give a row for each scenario and unit, with a column scenario, or a column for each unit."
            table.warn("pooled_units", f"{doubt} {advice}", column.name)
            return


def _begins_with_codes(amounts: Floats) -> bool:
    """Codes are whole numbers that differ from one another, and are unlike the amounts under them."""
    first = amounts[:, 0]
    others = amounts[:, 1:]
    are_codes = ((first > 0) & (first % 1 == 0)).all() and len(np.unique(first)) == len(first)
    if not are_codes or others.shape[1] < FEWEST_SCENARIOS:
        return False
    if first.min() >= SMALLEST_CODE and (first / OUT_OF_SCALE > np.abs(others).max(axis=1)).all():
        return True
    if len(first) == 1:
        return False
    count_up = len(first) > FEWEST_PARTS and (np.diff(first) == 1).all()
    return bool(count_up or (others % 1 == 0).mean() < MOST_SHARE_OF_WHOLE_NUMBERS)


def _statistic_in_row(table: Table, amounts: Floats, row: int) -> str:
    """What the row seems to be of those above it, such as `the mean`. It is empty for a scenario."""
    above = amounts[:, :row] / (np.abs(amounts).max() or 1)  # Squaring the amounts themselves could overflow.
    values = amounts[:, row] / (np.abs(amounts).max() or 1)
    label = _label(table, row)
    if STATISTIC.fullmatch(label):
        return "a statistic"
    # A longer table with such a row has been refused. In one column, two numbers add up to a third too easily.
    is_last_of_few = row == len(table) - 1 and len(table) < FEWEST_ROWS_FOR_TOTAL
    has_enough_parts = np.count_nonzero(above) > FEWEST_PARTS or (bool(label) and np.count_nonzero(above) > 1)
    is_sum = values.any() and np.allclose(above.sum(axis=1), values, rtol=ROW_TOLERANCE, atol=0)
    if is_last_of_few and has_enough_parts and is_sum:
        return "the total"
    if not label or row < FEWEST_SCENARIOS or not values.all():
        return ""
    if _shape(label) == _shape(_label(table, row - 1)):
        return ""
    statistics = [
        ("the mean", above.mean(axis=1)),
        ("the median", np.median(above, axis=1)),
        ("the standard deviation", above.std(axis=1)),
        ("the standard deviation", above.std(axis=1, ddof=1)),
        ("the lowest", above.min(axis=1)),
        ("the highest", above.max(axis=1)),
    ]
    for name, statistic in statistics:
        if np.allclose(statistic, values, rtol=STATISTIC_TOLERANCE, atol=0):
            return name
    shapes_above = {_shape(_label(table, earlier)) for earlier in range(max(row - LAST_ROWS_EXAMINED, 0), row)}
    return "a summary" if len(shapes_above) == 1 and row >= FEWEST_ROWS_FOR_TOTAL else ""


def _label(table: Table, row: int) -> str:
    """The name in the row's first column, or an empty text if it has none."""
    column = table.find("scenario") or table.columns[0]
    label = column.text_in(row)
    return label if kind_of(label) == Kind.TEXT else ""


def _shape(label: str) -> str:
    """What S1, S2 and S10 have in common."""
    return re.sub(r"\d+", "0", label)


def refuse_closing_statistics(table: Table) -> None:
    """Asks the user about last rows that are labelled unlike the scenarios, since they may be statistics of them."""
    if table.reading.last_row:
        return
    column = table.find("scenario")
    if column is None or len(column.cells) < len(table):
        return
    labels = [text_of(cell) for cell in column.cells[-LAST_ROWS_EXAMINED:].tolist()]
    count = _count_closing_labels(labels)
    if 0 < count < len(labels) / 2:
        doubt = f"{table.locate(-count)} is not named like the scenarios above it, so it may sum them up."
        raise may_be_total(doubt, table.rows[-count - 1], table.rows[-1])


def _count_closing_labels(labels: list[str]) -> int:
    """Under numbered scenarios these are the named rows. Under named ones they begin at a label such as VaR 99%."""
    is_name = [kind_of(label) == Kind.TEXT for label in labels]
    if all(is_name):
        scenarios = list(takewhile(lambda label: not RISK_MEASURE.search(label), labels))
        return len(labels) - len(scenarios)
    name_count = sum(is_name)
    are_names_last = all(is_name[len(labels) - name_count :])
    return name_count if are_names_last else 0
