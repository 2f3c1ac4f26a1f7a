"""Turns claims and scenarios into P&L vectors."""

from collections.abc import Callable, Sequence

import numpy as np

from capital.engine.arrays import Floats, Ints
from capital.engine.errors import InputError
from capital.engine.factors import FactorSet
from capital.engine.pricing.claims.base import Claims, UnpriceableError, Valuer
from capital.engine.pricing.market import Market
from capital.engine.scenarios.moves import Scenarios

SCENARIOS_AT_ONCE = 1024


def factors_used(claims: Sequence[Claims], factors: FactorSet, currency: str) -> Ints:
    """What the claims' value in `currency` depends on, exchange rates and equities' indices included."""
    rates = [place for each in claims for place, _ in factors.route(each.currency, currency)]
    used = np.concatenate([np.array(rates, np.int64), *(each.factors() for each in claims)])
    # Repeated, since an index can belong to a broader one.
    while len(missing := np.setdiff1d(factors.indices[used], np.append(used, -1))):
        used = np.append(used, missing)
    return np.unique(used)


class Revaluation:
    """Claims netted by owner, and valued in one currency at a base market and under scenarios."""

    def __init__(
        self,
        claims: Sequence[Claims],
        owner_of_row: Ints,
        owners: int,
        base: Market,
        currency: str,
        locate: Callable[[int], str],
    ) -> None:
        self._base, self._currency, self._locate = base, currency, locate
        self._parts = []
        self.values: Floats = np.zeros(owners)
        for each in claims:
            valuer = each.netted(owner_of_row[each.rows], owners)
            local = self._value(each, valuer, base, None)
            self._parts.append((each, each.factors(), valuer, local))
            self.values += (local * base.exchange_rate(each.currency, currency))[:, 0]

    def _value(self, claims: Claims, valuer: Valuer, market: Market, scenarios: Scenarios | None) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = valuer(market)
                rate = market.exchange_rate(claims.currency, self._currency)
            sound = np.isfinite(values).all(axis=0) & np.isfinite(rate) & (rate > 0)
            if not sound.all():
                reason = "it, or a position like it, has no finite value. Check its terms and its factors' quotes"
                raise UnpriceableError(int(claims.rows[0]), int(sound.argmin()), reason)
        except UnpriceableError as error:
            when = "at the day's levels" if scenarios is None else f"in the scenario of {scenarios.days[error.state]}"
            raise InputError(f"{self._locate(error.row)} cannot be priced {when}: {error.reason}.") from None
        return values

    def pnl(self, scenarios: Scenarios) -> Floats:
        """Owners x scenarios."""
        pnl = np.zeros((len(self.values), len(scenarios)))
        for start in range(0, len(scenarios), SCENARIOS_AT_ONCE):
            columns = slice(start, start + SCENARIOS_AT_ONCE)
            self._add_pnl(pnl[:, columns], scenarios.take(columns))
        return pnl

    def _add_pnl(self, pnl: Floats, scenarios: Scenarios) -> None:
        market = self._base.shocked(scenarios)
        moving = np.zeros(len(market.levels), bool)
        moving[scenarios.factors] = scenarios.moves.any(axis=1)
        for claims, factors, valuer, at_base in self._parts:
            reprice = valuer if moving[factors].any() else lambda _, unchanged=at_base: unchanged
            pnl += self._value(claims, reprice, market, scenarios) * market.exchange_rate(
                claims.currency, self._currency
            ) - at_base * self._base.exchange_rate(claims.currency, self._currency)
