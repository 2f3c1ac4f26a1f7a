"""The position types, and the step from positions to claims."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from capital.engine.core.errors import Problems
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.terms import PositionType, Terms
from capital.engine.pricing.types import (
    bond,
    cap,
    cash,
    cash_flow,
    cds,
    floating_note,
    future,
    fx_forward,
    option,
    rate_future,
    spot,
    swap,
    swaption,
)

POSITION_TYPES: dict[str, PositionType] = {
    "cash": cash.CASH,
    "spot": spot.SPOT,
    "fx_forward": fx_forward.FX_FORWARD,
    "future": future.FUTURE,
    "rate_future": rate_future.RATE_FUTURE,
    "cash_flow": cash_flow.CASH_FLOW,
    "bond": bond.BOND,
    "frn": floating_note.FLOATING_NOTE,
    "swap": swap.SWAP,
    "cds": cds.CDS,
    "call": option.CALL,
    "put": option.PUT,
    "future_call": option.FUTURE_CALL,
    "future_put": option.FUTURE_PUT,
    "cap": cap.CAP,
    "floor": cap.FLOOR,
    "payer_swaption": swaption.PAYER,
    "receiver_swaption": swaption.RECEIVER,
}
# Schedules are built for this many positions at a time, which bounds their working memory.
POSITIONS_AT_ONCE = 20_000


def _batches(terms: Terms) -> Iterator[Terms]:
    if len(terms) <= POSITIONS_AT_ONCE:
        yield terms
        return
    # Positions that share curves stay together, so that they net.
    order = np.lexsort([terms[column] for column in ("volatility", "spread", "currency")])
    for start in range(0, len(terms), POSITIONS_AT_ONCE):
        yield terms.where(np.sort(order[start : start + POSITIONS_AT_ONCE]))


def _claims_of_type(name: str, terms: Terms, currency: str) -> Iterator[Claims]:
    if name not in POSITION_TYPES:
        terms.refuse_all(
            f"cannot be priced. Supply its P&L vectors, or use one of {', '.join(POSITION_TYPES)}.", "type"
        )
    position_type, problems = POSITION_TYPES[name], Problems()
    for column in ("quantity", *position_type.needs):
        with problems.gathering():
            terms.require(column)
    problems.raise_any()
    if "maturity" in position_type.needs:
        matured = terms.days_until("maturity") <= 0
        terms.refuse(matured, f"is not after {terms.valuation.day}: it has matured. Take it out.", "maturity")
    for batch in _batches(terms):
        for claims in position_type.claims(batch):
            if len(claims.rows):
                replace(terms, rows=claims.rows).need(partial(terms.factors.route, claims.currency, currency))
                yield claims.aged(terms.valuation.elapsed) if terms.valuation.elapsed else claims


def claims_of(terms: Terms, currency: str) -> Iterator[Claims]:
    """The claims that the positions consist of. At the end it refuses any that has no value in `currency`."""
    problems = Problems()
    for name, of_type in terms.split_by(terms["type"]):
        with problems.gathering():
            yield from _claims_of_type(name, of_type, currency)
    problems.raise_any()
