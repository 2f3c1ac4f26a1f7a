"""VaR, stressed VaR and capital after trades are added, scaled or removed. Nothing is stored."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.risk.explain.trades import Resize, after_trades, measured_again
from reports.documents.blocks import Column, Row, Section, Table, Text
from reports.kinds.daily.schema import VarContent
from reports.models import Statement
from reports.selectors.stored_day import StoredDay
from reports.web.desk.new_trades import read_new_trades
from reports.web.desk.outlook import Outlook

LABELS = {"var": "VaR, 10 days", "stressed_var": "Stressed VaR, 10 days"}
TOO_LARGE = (
    "The book is too large to run the official method on it here. Each figure moves in proportion to that of a"
    " simpler method, and a close can differ by a third or more."
)
NO_STRESSED_VAR = "Stressed VaR could not be computed for this day, so the requirement leaves out its change."


@dataclass(frozen=True)
class _Start:
    """The stressed VaR before the changes, and the P&L vectors that they are added to."""

    stressed_var: float | None
    vectors: Mapping[str, np.ndarray]
    caveat: str = ""
    """What makes the answer an estimate, if anything."""


def _from_last_weekly_run(statement: Statement, stored: StoredDay) -> _Start:
    """Borrows the stress window's vectors from the last day that has them, if it had the same portfolios."""
    content: VarContent = statement.data
    term = content["capital"]["stressed_var"]
    results = statement.entity.results.filter(day=term["latest_date"], pk__lte=statement.sources["last_result"])
    last_run = results.first()
    vectors = StoredDay(last_run).vectors if last_run else {}
    if not np.array_equal(vectors.get("portfolios", []), stored.vectors["portfolios"]):
        return _Start(None, stored.vectors)
    caveat = f"Stressed VaR is weekly, so the changes are added to the positions of {term['latest_date']}."
    return _Start(term["latest"], vectors | stored.vectors, caveat)


def _start(statement: Statement, stored: StoredDay) -> _Start:
    """Between weekly runs the day has no stressed VaR. It is then measured now, unless that would take too long."""
    stressed_var = stored.result.figures.stressed_var_10d
    if stressed_var is None:
        try:
            stressed_var = measured_again(stored.book, statement.day, "stressed_var")
        except InputError:
            return _Start(None, stored.vectors)
    if stressed_var is None:
        return _from_last_weekly_run(statement, stored)
    return _Start(stressed_var, stored.vectors)


def _change_row(label: str, before: float, after: float) -> Row:
    return Row([label, before, after, after - before])


def _table(statement: Statement, before: Mapping[str, float], after: Mapping[str, float]) -> Table:
    outlook = Outlook(statement.data, statement.entity.business_days)
    exceptions = outlook.count_on(statement.day)
    average_days = outlook.rules.average_days
    days_held = {
        "Own funds requirement, that day": 0,
        f"Own funds requirement, if held for {average_days} days": average_days,
    }
    rows = [_change_row(LABELS[measure], before[measure], after[measure]) for measure in after]
    for label, days in days_held.items():
        capital_before = outlook.capital(days, exceptions, before)
        capital_after = outlook.capital(days, exceptions, after)
        rows.append(_change_row(label, capital_before, capital_after))
    columns = [Column(statement.entity.currency), *(Column(label, "amount") for label in ("Now", "After", "Change"))]
    return Table(columns, rows)


def what_if(statement: Statement, stored: StoredDay, resizes: list[Resize], new_trades: str) -> Section:
    """A VaR statement's figures before and after the changes. `stored` is the result that it was drafted on."""
    figures = stored.result.figures
    start = _start(statement, stored)
    before = {"var": figures.var_10d}
    if start.stressed_var is not None:
        before["stressed_var"] = start.stressed_var
    added = read_new_trades(new_trades, stored.book, statement.day)
    official = {measure: before.get(measure) for measure in LABELS}
    after, is_exact = after_trades(stored.book, statement.day, start.vectors, official, resizes, added)

    caveats = []
    if not is_exact:
        caveats.append(TOO_LARGE)
    if start.caveat:
        caveats.append(start.caveat)
    note = "No official figure changes. The multiplier is held as it is."
    if "stressed_var" not in after:
        caveats.append(NO_STRESSED_VAR)
    elif not figures.has_stressed_var:
        note += " A change in stressed VaR counts from its next weekly run."

    title = "After these changes: an estimate" if caveats else "After these changes"
    table = _table(statement, {measure: before[measure] for measure in after}, after)
    return Section(title, [table, *(Text(caveat) for caveat in caveats), Text(note, is_note=True)])
