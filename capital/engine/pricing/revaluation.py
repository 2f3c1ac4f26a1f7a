"""Turns claims and scenarios into P&L vectors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from capital.engine.core.arrays import Floats, Ints, distinct
from capital.engine.core.errors import InputError
from capital.engine.market.factor_set import FactorSet
from capital.engine.pricing.claims.base import Claims, UnpriceableError, Valuer
from capital.engine.pricing.market import Market
from capital.engine.scenarios.moves import Scenarios

SCENARIOS_AT_ONCE = 1024


def factors_used(claims: Sequence[Claims], factors: FactorSet, currency: str) -> Ints:
    """What the claims' value in `currency` depends on, exchange rates and equities' indices included."""
    rates = [place for code in {each.currency for each in claims} for place, _ in factors.route(code, currency)]
    used = np.unique(np.concatenate([np.array(rates, np.int64), *(each.factors() for each in claims)]))
    # Repeated, since an index can belong to a broader one.
    while len(missing := np.setdiff1d(factors.indices[used], np.append(used, -1))):
        used = np.union1d(used, missing)
    return used


@dataclass(eq=False)
class _Part:
    claims: Claims
    factors: Ints
    owners: Ints
    """Those that hold any of the claims."""
    valuer: Valuer
    at_base: Floats


class Priced(Protocol):
    base: Market

    @property
    def values(self) -> Floats: ...

    def pnl(self, scenarios: Scenarios) -> Floats: ...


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
        self.base, self._currency, self._locate = base, currency, locate
        self._parts: dict[str, list[_Part]] = {}
        self._base_rates: dict[str, Floats] = {}
        self.values: Floats = np.zeros(owners)
        for each in claims:
            present, owner = distinct(owner_of_row[each.rows])
            valuer = each.netted(owner, len(present))
            part = _Part(each, each.factors(), present, valuer, self._value(each, valuer, base, None))
            self._parts.setdefault(each.currency, []).append(part)
            if each.currency not in self._base_rates:
                self._base_rates[each.currency] = self._rate(each, base, None)
            self.values[present] += (part.at_base * self._base_rates[each.currency])[:, 0]

    def _refusal(self, claims: Claims, error: UnpriceableError, scenarios: Scenarios | None) -> InputError:
        when = "at the day's levels" if scenarios is None else scenarios.describe(error.state)
        return InputError(f"{self._locate(int(claims.rows[error.claim]))} cannot be priced {when}: {error.reason}.")

    def _rate(self, claims: Claims, market: Market, scenarios: Scenarios | None) -> Floats:
        with np.errstate(all="ignore"):
            rate = market.exchange_rate(claims.currency, self._currency)
        if not (sound := np.isfinite(rate) & (rate > 0)).all():
            reason = f"the rate from {claims.currency} to {self._currency} is not positive. Check its quotes"
            raise self._refusal(claims, UnpriceableError(0, int(sound.argmin()), reason), scenarios)
        return rate

    def _value(self, claims: Claims, valuer: Valuer, market: Market, scenarios: Scenarios | None) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = valuer(market)
            if not np.isfinite(values).all():
                reason = (
                    "it, or a position like it, has no finite value. Check its terms, and its curves' quotes and units"
                )
                raise UnpriceableError(0, int(np.isfinite(values).all(axis=0).argmin()), reason)
        except UnpriceableError as error:
            raise self._refusal(claims, error, scenarios) from None
        return values

    def pnl(self, scenarios: Scenarios) -> Floats:
        """Owners x scenarios."""
        pnl = np.zeros((len(self.values), len(scenarios)))
        for start in range(0, len(scenarios), SCENARIOS_AT_ONCE):
            columns = slice(start, start + SCENARIOS_AT_ONCE)
            self._add_pnl(pnl[:, columns], scenarios.take(columns))
        return pnl

    def _add_pnl(self, pnl: Floats, scenarios: Scenarios) -> None:
        market = self.base.shocked(scenarios)
        moving = np.zeros(len(market.levels), bool)
        moving[scenarios.factors] = scenarios.moves.any(axis=1)
        for currency, parts in self._parts.items():
            rate, base_rate = self._rate(parts[0].claims, market, scenarios), self._base_rates[currency]
            is_rate_moved = (rate != base_rate).any()
            for part in parts:
                # Claims whose own factors stand still are not priced again. That makes risk classes cheap.
                is_moved = moving[part.factors].any()
                if is_moved or is_rate_moved:
                    values = self._value(part.claims, part.valuer, market, scenarios) if is_moved else part.at_base
                    change = values * rate
                    change -= part.at_base * base_rate
                    pnl[part.owners] += change
