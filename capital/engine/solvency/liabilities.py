"""Liability cash flows: as positions, so that rates move both sides of the balance sheet, and under the life shocks."""

from dataclasses import replace
from datetime import date

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.pricing.types.cash_flow import CASH_FLOW
from capital.engine.risk.holdings import Holdings
from capital.engine.solvency.input_tables import LIFE_SHOCKS

LIABILITY_PORTFOLIO = "Liability cash flows"

LifeShocks = dict[str, dict[str, float]]
"""By life risk and then by line, the present value of what the 1-in-200 shock adds to the liabilities."""


def _book_of_flows(book: Book, day: date, flows: list[Record], column: str) -> Book:
    """Gives a book with the same market, whose only portfolio pays the amounts in one column of the flows."""
    columns = {
        "id": np.array([f"{flow['line']} {flow['date']} {flow['currency'] or ''}".strip() for flow in flows]),
        "type": np.full(len(flows), CASH_FLOW.name),
        "quantity": np.array([-(flow[column] or 0.0) for flow in flows], float),
        "currency": np.array([flow["currency"] or book.currency for flow in flows]),
        "discount": np.array([flow.get("curve") or "" for flow in flows]),
        "maturity": np.array([flow["date"] for flow in flows], "datetime64[D]"),
    }
    snapshot = Snapshot.of(LIABILITY_PORTFOLIO, day, Positions(columns))
    return replace(book, snapshots=by_portfolio([snapshot]), units={LIABILITY_PORTFOLIO: Dated([(ALWAYS, ())])})


def on_known_curves(book: Book, flows: list[Record]) -> tuple[list[Record], list[Finding]]:
    """Puts the flows that name no curve of the book on the basic one. Release 0.1 did not read the column."""
    unknown = {flow["curve"] for flow in flows if flow.get("curve")} - book.factors.curves.keys()
    if not unknown:
        return flows, []
    message = (
        f"liabilities: the column curve names what is no curve of the book: {listed(sorted(unknown))}. Those flows are"
        " discounted on the basic curve. Correct the name, add the curve's factors, or empty the cells."
    )
    usable = [flow | {"curve": None} if flow.get("curve") in unknown else flow for flow in flows]
    return usable, [Finding("unknown_liability_curve", "warning", message, subject_of(unknown))]


def with_liabilities(book: Book, day: date, flows: list[Record]) -> Book:
    """Adds the rows of the table `liabilities` to the book, as one more portfolio."""
    if LIABILITY_PORTFOLIO in book.units:
        raise InputError(f"'{LIABILITY_PORTFOLIO}' is the name of the liabilities. Rename that portfolio.")
    for flow in flows:
        if flow["date"] <= day.isoformat():
            raise InputError(
                f"liabilities: the flow of {flow['line']} on {flow['date']} is not after {day}. Load that day's table."
            )
    if not flows:
        return book
    liabilities = _book_of_flows(book, day, flows, "amount")
    return replace(
        book, snapshots={**book.snapshots, **liabilities.snapshots}, units={**book.units, **liabilities.units}
    )


def life_shocks(book: Book, day: date, flows: list[Record]) -> LifeShocks:
    """Values the amounts by which each life shock raises the flows. A risk that moves no flow is absent."""
    shocks: LifeShocks = {}
    for risk in LIFE_SHOCKS:
        for line in sorted({flow["line"] for flow in flows if flow[risk]}):
            line_flows = [flow for flow in flows if flow["line"] == line]
            extra_payments = Holdings(_book_of_flows(book, day, line_flows, risk), day)
            shocks.setdefault(risk, {})[line] = -float(extra_payments.values[0])
    return shocks


def worth_of_own_curves(book: Book, day: date, flows: list[Record]) -> float | None:
    """Gives what discounting on the basic curves, and not on those that the flows name, would add to the liabilities.

    It is None if no flow names a curve, or if a basic curve has no quotes.
    """
    on_named_curves = [flow for flow in flows if flow.get("curve")]
    if not on_named_curves:
        return None
    on_basic_curves = [flow | {"curve": None} for flow in on_named_curves]
    as_named = Holdings(_book_of_flows(book, day, on_named_curves, "amount"), day).values[0]
    try:
        return float(as_named - Holdings(_book_of_flows(book, day, on_basic_curves, "amount"), day).values[0])
    except InputError:
        return None
