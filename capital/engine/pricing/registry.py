"""The position types, their traits row by row, and the step from positions to claims.

To add a type, write its module in `types/` and add one `register` line here.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from capital.engine.book.positions import COLUMNS
from capital.engine.core.arrays import Flags
from capital.engine.core.errors import Problems
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.position_type import PositionType, Traits, YesOrNoTrait
from capital.engine.pricing.terms import Terms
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

# Schedules are built for this many positions at a time, which bounds their working memory.
POSITIONS_AT_ONCE = 20_000

POSITION_TYPES: dict[str, PositionType] = {}
"""The registered types, by name."""


def register(position_type: PositionType) -> None:
    """Makes a type known to the readers, to pricing and to every charge."""
    name = position_type.name
    if name in POSITION_TYPES:
        raise ValueError(f"The position type '{name}' is already registered.")
    if not isinstance(position_type.traits, Traits):
        raise TypeError(f"The position type '{name}' must declare its Traits.")
    for column in (*position_type.required_columns, *position_type.optional_columns):
        if column not in COLUMNS:
            raise ValueError(f"The position type '{name}' reads '{column}', which is not a column of positions.")
    POSITION_TYPES[name] = position_type


def unregister(name: str) -> None:
    """Forgets a type, such as one that a test registered."""
    del POSITION_TYPES[name]


register(cash.CASH)
register(spot.SPOT)
register(fx_forward.FX_FORWARD)
register(future.FUTURE)
register(rate_future.RATE_FUTURE)
register(cash_flow.CASH_FLOW)
register(bond.BOND)
register(floating_note.FLOATING_NOTE)
register(swap.SWAP)
register(cds.CDS)
register(option.CALL)
register(option.PUT)
register(option.FUTURE_CALL)
register(option.FUTURE_PUT)
register(cap.CAP)
register(cap.FLOOR)
register(swaption.PAYER)
register(swaption.RECEIVER)


def has_trait(type_names: np.ndarray, trait: YesOrNoTrait) -> Flags:
    """Flags the rows whose type has the trait, as in `has_trait(positions["type"], "is_debt")`.

    A name that is not registered has no trait. `claims_of` refuses it.
    """
    names = [name for name, position_type in POSITION_TYPES.items() if getattr(position_type.traits, trait)]
    return np.isin(type_names, names)


def claims_of(terms: Terms, currency: str) -> Iterator[Claims]:
    """The claims that the positions consist of.

    Positions that have no value in `currency` are refused together, after the last claims are yielded.
    """
    problems = Problems()
    for name, of_type in terms.split_by(terms["type"]):
        with problems.gathering():
            yield from _claims_of_type(name, of_type, currency)
    problems.raise_any()


def _claims_of_type(name: str, terms: Terms, currency: str) -> Iterator[Claims]:
    if name not in POSITION_TYPES:
        known = ", ".join(POSITION_TYPES)
        terms.refuse_all(f"cannot be priced. Supply its P&L vectors, or use one of {known}.", "type")
    position_type = POSITION_TYPES[name]
    _require_terms(position_type, terms)
    elapsed = terms.valuation.elapsed
    for batch in _batches(terms):
        for claims in position_type.claims(batch):
            if len(claims.rows) == 0:
                continue
            holders = replace(terms, rows=claims.rows)
            holders.need(partial(terms.factors.route, claims.currency, currency))
            yield claims.aged(elapsed) if elapsed else claims


def _require_terms(position_type: PositionType, terms: Terms) -> None:
    """Refuses positions that lack a required column or have matured."""
    problems = Problems()
    for column in ("quantity", *position_type.required_columns):
        with problems.gathering():
            terms.require(column)
    problems.raise_any()
    if "maturity" in position_type.required_columns:
        matured = terms.days_until("maturity") <= 0
        terms.refuse(matured, f"is not after {terms.valuation.day}: it has matured. Take it out.", "maturity")


def _batches(terms: Terms) -> Iterator[Terms]:
    if len(terms) <= POSITIONS_AT_ONCE:
        yield terms
        return
    # Positions that share curves stay together, so that they net.
    order = np.lexsort([terms["volatility"], terms["spread"], terms["currency"]])
    for start in range(0, len(terms), POSITIONS_AT_ONCE):
        yield terms.where(np.sort(order[start : start + POSITIONS_AT_ONCE]))
