"""Prepares the evening's adjustments to trades, quotes and P&L, each as a draft for someone else to approve."""

import csv
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from backtesting.selectors import last_supplied_id, supplied_between
from capital.engine.book.adjustments import PNL_TABLES, adjusted_pnl
from capital.engine.book.book import Book
from capital.engine.book.positions import COLUMNS, Positions
from capital.engine.book.snapshots import POSITIONS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.market.quotes import NO_QUOTES
from capital.governance import audit, rights, workflow
from capital.governance.models import Change, LegalEntity, User
from capital.marketdata.selectors import factors_of
from capital.readers.book import read_tables
from capital.runs.models import DataAdjustment
from capital.runs.models.adjustments import adjustments_in_force
from capital.runs.pinning import book_of, current_pin

Kind = DataAdjustment.Kind
Terms = dict[str, str]
"""A trade's filled cells by column, as text."""
LONGEST_SPAN = 366


@dataclass(frozen=True, kw_only=True)
class Request:
    """What every adjustment is asked with: by whom, for which days, and why."""

    entity: LegalEntity
    user: User
    first_day: date
    last_day: date
    reason: str

    def __post_init__(self) -> None:
        rights.require(self.user, rights.Right.LOAD, self.entity)
        self.entity.business_days.require_business_day(self.first_day)
        if self.last_day < self.first_day:
            raise InputError(f"The last day, {self.last_day}, is before the first, {self.first_day}. Swap them.")
        if (self.last_day - self.first_day).days > LONGEST_SPAN:
            raise InputError("An adjustment lasts for a year at most. Have the source system mend the data.")
        if not self.reason.strip():
            raise InputError("Give a reason, for the approver and the auditor.")


def current_book(entity: LegalEntity) -> Book:
    """The entity's inputs as they stand, with the adjustments that are already approved."""
    with audit.audited():
        return book_of(current_pin(entity))


def _draft(request: Request, kind: Kind, changes: list[Change], **fields: object) -> DataAdjustment:
    adjustment = DataAdjustment(
        entity=request.entity,
        kind=kind,
        shown=[list(change) for change in changes],
        first_day=request.first_day,
        last_day=request.last_day,
        reason=request.reason.strip(),
        **fields,
    )
    return workflow.draft(adjustment, user=request.user)


def _held(book: Book, portfolio: str, day: date) -> Positions:
    snapshots = book.snapshots.get((portfolio, POSITIONS))
    snapshot = snapshots.on(day) if snapshots else None
    if snapshot is None:
        raise InputError(f"{portfolio} has no positions on {day}. Load them first, or choose a later day.")
    return snapshot.content()


def find_trade(book: Book, portfolio: str, trade: str, day: date) -> Positions:
    """The rows of one trade as it is held on the day. A schedule of cash flows has several."""
    positions = _held(book, portfolio, day)
    rows = positions.take(positions["id"] == trade)
    if not len(rows):
        raise InputError(f"{portfolio} holds no trade {trade} on {day}. Check its id under Risk.")
    return rows


def terms_of(trade: Positions) -> Terms:
    """The filled cells of a trade's first row, without its id."""
    cells = {name: trade.cells(name)[0] for name in COLUMNS if name != "id"}
    return {name: text for name, text in cells.items() if text}


def _shown(name: str, text: str) -> str:
    return f"{float(text):,.12g}" if text and COLUMNS[name] == "number" else text


def _term_changes(before: Terms, after: Terms) -> list[Change]:
    changes = []
    for name in COLUMNS:
        old = before.get(name, "")
        new = after.get(name, "")
        if old != new:
            changes.append(Change(name.replace("_", " ").capitalize(), _shown(name, old), _shown(name, new)))
    return changes


def _read_trade(request: Request, portfolio: str, trade: str, terms: Mapping[str, str]) -> tuple[Terms, list[Finding]]:
    """Reads the terms as a row of a positions file, so that they meet the same checks as a trade that is loaded."""
    row = {"date": str(request.first_day), "portfolio": portfolio, "id": trade}
    row |= {name: text for name, text in terms.items() if text}
    table = io.StringIO()
    csv.writer(table, quoting=csv.QUOTE_ALL).writerows([row.keys(), row.values()])
    entity = request.entity
    files = {POSITIONS: {"the trade.csv": table.getvalue().encode()}}
    tables = read_tables(files, entity.settings(), factors_of(entity), [portfolio], ())
    positions = tables.snapshots[0].content()
    if not len(positions):
        raise InputError(f"The trade would not be held on {request.first_day}. Check its type and its maturity.")
    return terms_of(positions), [finding for finding in tables.findings if finding.severity == "warning"]


def _doubts(findings: list[Finding]) -> list[Change]:
    """What the reader would have warned of goes before the approver, beside the terms."""
    return [Change("Warning", "", finding.message) for finding in findings]


def amend_trade(request: Request, *, portfolio: str, trade: str, terms: Mapping[str, str]) -> DataAdjustment:
    """Changes the given terms. An empty one is cleared, and those not given stay as the source system has them."""
    rows = find_trade(current_book(request.entity), portfolio, trade, request.first_day)
    before = terms_of(rows)
    after, findings = _read_trade(request, portfolio, trade, before | dict(terms))
    changed = {name: after.get(name, "") for name in before | after if before.get(name) != after.get(name)}
    if not changed:
        raise InputError("These are the terms that the trade already has. Change at least one.")
    if any(len(set(rows.cells(name))) > 1 for name in changed):
        raise InputError(f"{trade} has several payments, which differ in that term. Exclude it, and add them anew.")
    changes = _term_changes(before, after) + _doubts(findings)
    return _draft(request, Kind.AMEND_TRADE, changes, portfolio=portfolio, subject=trade, terms=changed)


def add_trade(request: Request, *, portfolio: str, trade: str, terms: Mapping[str, str]) -> DataAdjustment:
    """Adds a trade that the source system has missed. Once that delivers it, the delivered one counts instead."""
    if trade in _held(current_book(request.entity), portfolio, request.first_day)["id"]:
        raise InputError(f"{portfolio} already holds a trade {trade} on {request.first_day}. Amend it instead.")
    added, findings = _read_trade(request, portfolio, trade, terms)
    changes = _term_changes({}, added) + _doubts(findings)
    return _draft(request, Kind.ADD_TRADE, changes, portfolio=portfolio, subject=trade, terms=added)


def exclude_trade(request: Request, *, portfolio: str, trade: str) -> DataAdjustment:
    terms = terms_of(find_trade(current_book(request.entity), portfolio, trade, request.first_day))
    held = f"{terms['type']}, quantity {_shown('quantity', terms['quantity'])}"
    changes = [Change(f"Trade {trade}", held, "Excluded")]
    return _draft(request, Kind.EXCLUDE_TRADE, changes, portfolio=portfolio, subject=trade)


def override_quote(request: Request, *, factor: str, value: float) -> DataAdjustment:
    """Sets a factor's quote on each business day of the span, in the unit in which the factor is quoted."""
    book = current_book(request.entity)
    if factor not in book.factors.place:
        raise InputError(f"{factor} is no risk factor of {request.entity}. Check its name.")
    if not math.isfinite(value) or (value <= 0 and book.factors[factor].shock == "relative"):
        raise InputError(
            f"{factor} cannot be quoted at {value:g}, since it moves by relative shocks. Give it above zero."
        )
    quotes, _ = book.quotes.get(factor, NO_QUOTES).last_quotes(np.array([request.first_day], "datetime64[D]"))
    old = "" if np.isnan(quotes[0]) else f"{quotes[0]:,.12g}"
    changes = [Change(f"Quote of {factor}", old, f"{value:,.12g}")]
    return _draft(request, Kind.OVERRIDE_QUOTE, changes, subject=factor, value=value)


def correct_pnl(request: Request, *, portfolio: str, series: str, value: float) -> DataAdjustment:
    """Replaces one day's supplied P&L. No portfolio means the figure that was supplied for the whole entity."""
    day = request.first_day
    entity = request.entity
    in_force = [row.adjustment for row in adjustments_in_force(entity)]
    supplied = adjusted_pnl(supplied_between(entity, day, day, last_supplied_id(entity)), in_force)
    amounts = [
        amount
        for key, amount in supplied.items()
        if key.table in PNL_TABLES and (key.item, key.day, key.portfolio) == (series, day, portfolio)
    ]
    if not amounts:
        raise InputError(
            f"No {series} P&L was supplied for {portfolio or 'the whole entity'} on {day}, so there is none to correct."
            " Load it instead. To change the P&L that AtRisk computes, adjust the trade or the quote behind it."
        )
    changes = [Change(f"{series.capitalize()} P&L", f"{amounts[0]:,.2f}", f"{value:,.2f}")]
    one_day = replace(request, last_day=day)
    return _draft(one_day, Kind.CORRECT_PNL, changes, portfolio=portfolio, subject=series, value=value)


def cancel(adjustment: DataAdjustment, *, user: User, reason: str) -> DataAdjustment:
    """Takes an approved adjustment back for all of its days, once that is approved in turn."""
    if adjustment not in adjustments_in_force(adjustment.entity):
        raise InputError("This adjustment is not in force, so there is nothing to cancel.")
    request = Request(
        entity=adjustment.entity, user=user, first_day=adjustment.first_day, last_day=adjustment.last_day, reason=reason
    )
    changes = [Change(str(adjustment), "In force", "Cancelled")]
    return _draft(request, Kind.CANCEL, changes, subject=adjustment.subject, cancels=adjustment)
