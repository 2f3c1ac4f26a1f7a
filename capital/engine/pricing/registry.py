"""The position types, and the step from positions to claims."""

from dataclasses import replace
from functools import partial

import numpy as np

from capital.engine.errors import Problems
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.terms import PositionType, Terms
from capital.engine.pricing.types import bond, cash, fx_forward, option, spot

POSITION_TYPES: dict[str, PositionType] = {
    "cash": cash.CASH,
    "spot": spot.SPOT,
    "fx_forward": fx_forward.FX_FORWARD,
    "bond": bond.BOND,
    "call": option.CALL,
    "put": option.PUT,
}
MATURING_TYPES = [name for name, position_type in POSITION_TYPES.items() if "maturity" in position_type.needs]


def _claims_of_type(name: str, terms: Terms, currency: str) -> list[Claims]:
    if name not in POSITION_TYPES:
        known = ", ".join(POSITION_TYPES)
        terms.refuse(np.ones(len(terms), bool), f"cannot be priced. The types are {known}.", "type")
    problems = Problems()
    for column in ("quantity", *POSITION_TYPES[name].needs):
        with problems.gathering():
            terms.require(column)
    problems.raise_any()
    if name in MATURING_TYPES:
        matured = terms.days_until("maturity") <= 0
        terms.refuse(matured, f"is not after {terms.day}: it has matured. Take it out.", "maturity")
    claims = list(POSITION_TYPES[name].claims(terms))
    for each in claims:
        replace(terms, rows=each.rows).need(partial(terms.factors.route, each.currency, currency))
    return claims


def claims_of(terms: Terms, currency: str) -> list[Claims]:
    """The claims that the positions consist of. Refuses any position that has no value in `currency`."""
    problems, claims = Problems(), []
    for name, of_type in terms.split_by(terms["type"]):
        with problems.gathering():
            claims += _claims_of_type(name, of_type, currency)
    problems.raise_any()
    return claims
