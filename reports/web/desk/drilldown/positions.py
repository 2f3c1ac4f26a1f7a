"""The list of a node's positions, and the page of one."""

from collections.abc import Iterable
from dataclasses import replace

from capital.engine.book.positions import COLUMNS
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.risk.daily import NodeRisk
from capital.engine.risk.explain.trades import trade_of, vector_of
from reports.documents.blocks import Cell, Row, Section, Table, facts
from reports.kinds.sections import risk_views
from reports.selectors.stored_day import StoredDay
from reports.web.desk.drilldown.layout import Layout
from reports.web.desk.drilldown.links import position_link, trail_to
from reports.web.desk.drilldown.tail import distribution, worst_scenarios


def position_table(stored: StoredDay, rows: Iterable[int]) -> Table:
    """The positions in these rows of the result, each id as a link to its page."""
    positions = [stored.position(row) for row in rows]
    table = risk_views.position_table(positions)
    linked_rows = []
    for position, row in zip(positions, table.rows, strict=True):
        link = position_link(stored, position["portfolio"], position["id"])
        linked_rows.append(Row([Cell(position["id"], link=link), *row.cells[1:]]))
    return replace(table, rows=linked_rows)


def _terms(trade: Snapshot) -> Section:
    legs = trade.content()
    terms = []
    for name in COLUMNS:
        if name in legs.columns:
            # A trade may have several rows. What they share is said once.
            distinct = dict.fromkeys(legs.cells(name))
            terms.append((name.replace("_", " ").capitalize(), ", ".join(distinct)))
    return Section(f"Terms, from the snapshot of {trade.day}", [facts(*terms)])


def position_layout(stored: StoredDay, portfolio: NodeRisk, trade_id: str) -> Layout:
    """The position is priced again on its own. An id that the portfolio does not hold is an `InputError`."""
    day = stored.result.day
    trade = trade_of(stored.book, day, portfolio["path"][-1], trade_id)
    pnl_by_window = {}
    for window in stored.windows:
        pnl_by_window[window] = vector_of(stored.book, day, [trade], stored.scenario_days(window))

    wide = []
    with_similar_id = [stored.position(row) for row in stored.rows(portfolio, trade_id).tolist()]
    if figures := [position for position in with_similar_id if position["id"] == trade_id]:
        wide.append(Section("Value, contributions and sensitivities", [risk_views.position_table(figures)]))
    if trade.kind == POSITIONS:
        wide.append(_terms(trade))
    halves = [
        distribution(pnl_by_window["window"], None, stored.currency),
        worst_scenarios(stored, portfolio, pnl_by_window),
    ]
    return Layout(trail=trail_to(stored, portfolio), title=f"Position {trade_id}", wide=wide, halves=halves)
