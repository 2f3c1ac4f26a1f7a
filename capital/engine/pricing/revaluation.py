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


def factors_used(all_claims: Sequence[Claims], factors: FactorSet, currency: str) -> Ints:
    """The factors that the claims' value in `currency` depends on, exchange rates and equities' indices included."""
    exchange_rates = []
    for claim_currency in {claims.currency for claims in all_claims}:
        exchange_rates += [place for place, _ in factors.route(claim_currency, currency)]
    priced_on = [claims.factors() for claims in all_claims]
    used = np.unique(np.concatenate([np.array(exchange_rates, np.int64), *priced_on]))
    # This is repeated, since an index can belong to a broader one.
    while True:
        indices = factors.indices[used]
        missing = np.setdiff1d(indices[indices >= 0], used)
        if len(missing) == 0:
            return used
        used = np.union1d(used, missing)


class Priced(Protocol):
    """Positions, summed by owner, that have a value at a base market and a P&L in any scenario."""

    base: Market

    @property
    def values(self) -> Floats:
        """Each owner's value at the base market."""

    def pnl(self, scenarios: Scenarios) -> Floats:
        """The owners x scenarios matrix of changes in value."""


@dataclass(eq=False)
class _NettedClaims:
    claims: Claims
    factors: Ints
    owners: Ints
    """The owners that hold any of the claims."""
    valuer: Valuer
    base_values: Floats
    """The owners x 1 values at the base market, in the claims' own currency."""


class Revaluation:
    """Claims netted by owner, and valued in one currency at a base market and under scenarios."""

    def __init__(
        self,
        all_claims: Sequence[Claims],
        owner_of_row: Ints,
        owner_count: int,
        base: Market,
        currency: str,
        locate: Callable[[int], str],
    ) -> None:
        self.base = base
        self.values: Floats = np.zeros(owner_count)
        self._currency = currency
        self._locate = locate
        self._by_currency: dict[str, list[_NettedClaims]] = {}
        self._base_rates: dict[str, Floats] = {}
        for claims in all_claims:
            self._add_claims(claims, owner_of_row)

    def pnl(self, scenarios: Scenarios) -> Floats:
        """The owners x scenarios matrix of changes in value."""
        pnl = np.zeros((len(self.values), len(scenarios)))
        for start in range(0, len(scenarios), SCENARIOS_AT_ONCE):
            columns = slice(start, start + SCENARIOS_AT_ONCE)
            self._add_pnl(pnl[:, columns], scenarios.take(columns))
        return pnl

    def _add_claims(self, claims: Claims, owner_of_row: Ints) -> None:
        owners, owner_of_claim = distinct(owner_of_row[claims.rows])
        valuer = claims.netted(owner_of_claim, len(owners))
        base_values = self._value(claims, valuer, self.base, None)
        netted = _NettedClaims(claims, claims.factors(), owners, valuer, base_values)
        self._by_currency.setdefault(claims.currency, []).append(netted)
        if claims.currency not in self._base_rates:
            self._base_rates[claims.currency] = self._exchange_rate(claims, self.base, None)
        self.values[owners] += (base_values * self._base_rates[claims.currency])[:, 0]

    def _add_pnl(self, pnl: Floats, scenarios: Scenarios) -> None:
        market = self.base.shocked(scenarios)
        factor_moves = np.zeros(len(market.levels), bool)
        factor_moves[scenarios.factors] = scenarios.moves.any(axis=1)
        for currency, in_currency in self._by_currency.items():
            rate = self._exchange_rate(in_currency[0].claims, market, scenarios)
            base_rate = self._base_rates[currency]
            rate_moves = (rate != base_rate).any()
            for netted in in_currency:
                # Claims whose own factors stand still are not priced again. That makes risk classes cheap.
                if factor_moves[netted.factors].any():
                    values = self._value(netted.claims, netted.valuer, market, scenarios)
                elif rate_moves:
                    values = netted.base_values
                else:
                    continue
                change = values * rate
                change -= netted.base_values * base_rate
                pnl[netted.owners] += change

    def _exchange_rate(self, claims: Claims, market: Market, scenarios: Scenarios | None) -> Floats:
        with np.errstate(all="ignore"):
            rate = market.exchange_rate(claims.currency, self._currency)
        is_sound = np.isfinite(rate) & (rate > 0)
        if not is_sound.all():
            reason = f"the rate from {claims.currency} to {self._currency} is not positive. Check its quotes"
            raise self._refusal(claims, UnpriceableError(0, int(is_sound.argmin()), reason), scenarios)
        return rate

    def _value(self, claims: Claims, valuer: Valuer, market: Market, scenarios: Scenarios | None) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = valuer(market)
        except UnpriceableError as error:
            raise self._refusal(claims, error, scenarios) from None
        is_finite = np.isfinite(values)
        if not is_finite.all():
            state = int(is_finite.all(axis=0).argmin())
            reason = "it, or a position like it, has no finite value. Check its terms, and its curves' quotes and units"
            raise self._refusal(claims, UnpriceableError(0, state, reason), scenarios)
        return values

    def _refusal(self, claims: Claims, error: UnpriceableError, scenarios: Scenarios | None) -> InputError:
        """The error for the user, which names the position and the scenario. None stands for the base market."""
        position = self._locate(int(claims.rows[error.claim]))
        when = "at the day's levels" if scenarios is None else scenarios.describe(error.state)
        return InputError(f"{position} cannot be priced {when}: {error.reason}.")
