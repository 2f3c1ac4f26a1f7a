"""What becomes of the positions as the year passes.

A contract that expires is settled at the market of its own last day, and a floating rate is set at the market of its
own fixing day. So the path of the factors makes a *stop* on such days. What is paid stays as cash, and earns nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.claims.rate_options import Caplets
from capital.engine.pricing.market import DAYS_IN_YEAR, Market
from capital.engine.pricing.registry import POSITION_TYPES
from capital.engine.pricing.revaluation import Revaluation
from capital.engine.risk.holdings import Holdings

# Each stop costs a draw of every factor. With more days than these spans, a span's days share the last one's stop.
EXPIRY_SPANS = (7, 14, 30, 61, 91, 122, 152, 182, 213, 243, 274, 304, 335, 365)
FIXING_SPANS = (30, 91, 152, 213, 274, 365)
NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class Stop:
    """A day on which the path stops, and what is valued at that day's market, by portfolio."""

    day: int
    """In calendar days from the valuation date."""
    settled: Revaluation | None
    """What has expired or been fixed since the last stop. It keeps this value from then on."""
    remaining: Revaluation | None
    """All that is not yet settled, with the cash that was paid. It is None unless the P&L so far is asked for."""


def _some_flows(flows: Flows, keep: Flags) -> Flows:
    days_ahead = tuple(days[keep] for days in flows.days_ahead)
    return replace(flows, rows=flows.rows[keep], amounts=flows.amounts[keep], days_ahead=days_ahead)


class KnownPayments:
    """Flows whose amounts are known today. One that is paid is no longer discounted, and so has become cash."""

    def __init__(self, flows: Flows) -> None:
        self.flows = flows
        self.rows = flows.rows
        self.fixing_days: Ints = np.zeros(0, np.int64)

    def fixed_between(self, last_stop: int, stop: int) -> list[Claims]:
        return []

    def remaining_on(self, day: int) -> Claims:
        days_left = tuple(np.maximum(days - day, 0) for days in self.flows.days_ahead)
        return replace(self.flows, days_ahead=days_left)


class FloatingPayments:
    """Flows that pay a nominal with its interest, at a rate that is still to be set.

    Once it is set, the interest is settled. The nominal remains, since another flow takes it off again.
    """

    def __init__(self, flows: Flows, horizon: int, base: Market) -> None:
        self.flows = flows
        self.rows = flows.rows
        self.starts, self.payments = flows.days_ahead
        self.fixing_days: Ints = np.maximum(self.starts, 0)

        # The first two terms are the growth over the period, and the others discount the payment.
        self.growth = flows.discounts[:2]
        # Interest that is paid after the horizon is discounted to it on today's curves.
        years_after_horizon = np.maximum(self.payments - horizon, 0) / DAYS_IN_YEAR
        log_discounts = np.zeros(len(flows.rows))
        for discount in flows.discounts[2:]:
            log_discounts += discount.curve.log_discount(years_after_horizon) @ base.pillars(discount.curve)[:, 0]
        self.discounted_nominals: Floats = flows.amounts * np.exp(log_discounts)

    def fixed_between(self, last_stop: int, stop: int) -> list[Claims]:
        """The interest of the periods that are set between two stops: the grown nominal, less the nominal."""
        lengths = self.payments - self.starts
        from_today = (np.zeros_like(lengths), lengths)
        grown = replace(self.flows, amounts=self.discounted_nominals, days_ahead=from_today, discounts=self.growth)
        grown = _some_flows(grown, (self.fixing_days > last_stop) & (self.fixing_days <= stop))
        return [grown, Balances(grown.currency, grown.rows, -grown.amounts)]

    def remaining_on(self, day: int) -> Claims:
        payments = np.maximum(self.payments - day, 0)
        # A period of no length does not grow, which leaves the nominal.
        starts = np.where(self.fixing_days <= day, payments, self.starts - day)
        return replace(self.flows, days_ahead=(starts, payments))


class CapPayments:
    """The periods of caps and floors. Each is settled on its fixing day."""

    def __init__(self, caplets: Caplets) -> None:
        self.caplets = caplets
        self.rows = caplets.rows
        self.fixing_days: Ints = np.round(caplets.times * DAYS_IN_YEAR).astype(np.int64)

    def _some(self, keep: Flags) -> Caplets:
        caplets = self.caplets
        volatilities = caplets.volatilities
        if volatilities.expiry_weights is None:
            volatilities = replace(volatilities, places=volatilities.places[keep])
        else:
            volatilities = replace(volatilities, expiry_weights=volatilities.expiry_weights[keep])
        arrays = ("rows", "times", "strikes", "quantities", "starts", "ends", "accruals")
        return replace(caplets, volatilities=volatilities, **{name: getattr(caplets, name)[keep] for name in arrays})

    def fixed_between(self, last_stop: int, stop: int) -> list[Claims]:
        return [self._some((self.fixing_days > last_stop) & (self.fixing_days <= stop)).aged(stop)]

    def remaining_on(self, day: int) -> Claims:
        return self._some(self.fixing_days > day).aged(day)


Payments = KnownPayments | FloatingPayments | CapPayments


def _payments(holdings: Holdings, horizon: int) -> Iterator[Payments]:
    """The claims that run off payment by payment. An FX forward is settled whole, in the entity's currency."""
    types = holdings.positions["type"]
    base = holdings.base
    for claims in holdings.claims:
        if isinstance(claims, Caplets):
            yield CapPayments(claims)
        elif isinstance(claims, Flows) and POSITION_TYPES[types[claims.rows[0]]].traits.risk_class != "fx":
            is_floating = any(discount.power < 0 for discount in claims.discounts)
            yield FloatingPayments(claims, horizon, base) if is_floating else KnownPayments(claims)


def _expiry_days(holdings: Holdings) -> Ints:
    """The days until each position's maturity. One whose type needs no maturity never expires."""
    dated_types = [name for name, declared in POSITION_TYPES.items() if "maturity" in declared.required_columns]
    days = (holdings.positions["maturity"] - np.datetime64(holdings.day, "D")).astype(np.int64)
    return np.where(np.isin(holdings.positions["type"], dated_types), days, NEVER)


def _stop_days(days: Ints, spans: Sequence[int], report_days: Sequence[int]) -> set[int]:
    """The stops for these days: each of them if they are few, and else the last of each span."""
    distinct_days = np.unique(days[days <= report_days[-1]])
    if len(distinct_days) <= len(spans):
        return set(distinct_days.tolist())
    span_of_day = np.searchsorted(np.union1d(spans, report_days), distinct_days)
    is_last_of_span = np.append(np.diff(span_of_day) > 0, True)
    return set(distinct_days[is_last_of_span].tolist())


class AgeingPositions:
    """The stops of a path, up to the last of `report_days`.

    On that day every portfolio's P&L can be read. On the earlier ones, only that of the `watched` portfolios can.
    """

    def __init__(self, holdings: Holdings, report_days: Sequence[int], watched: Sequence[int]) -> None:
        self.holdings = holdings
        self.horizon = report_days[-1]
        self.payments = list(_payments(holdings, self.horizon))
        self.runs_off = np.zeros(len(holdings.positions), bool)
        for payments in self.payments:
            self.runs_off[payments.rows] = True
        self.is_held_whole = ~holdings.matured & ~self.runs_off
        self.is_watched = np.isin(holdings.portfolio_of_row, watched)
        self.expiry_days = _expiry_days(holdings)

        fixing_days = np.concatenate([np.zeros(0, np.int64), *(payments.fixing_days for payments in self.payments)])
        days = set(report_days)
        days |= _stop_days(self.expiry_days[self.is_held_whole], EXPIRY_SPANS, report_days)
        days |= _stop_days(fixing_days, FIXING_SPANS, report_days)

        self.stops: list[Stop] = []
        last_stop = -1
        for day in sorted(days):
            remaining = self._by_portfolio(self._remaining_on(day)) if day in report_days else None
            settled = [claims for claims in self._settled_between(last_stop, day) if len(claims.rows)]
            self.stops.append(Stop(day, self._by_portfolio(settled) if settled else None, remaining))
            last_stop = day

    def _by_portfolio(self, all_claims: list[Claims]) -> Revaluation:
        holdings = self.holdings
        return Revaluation(
            [claims for claims in all_claims if len(claims.rows)],
            holdings.portfolio_of_row,
            len(holdings.portfolios),
            holdings.base,
            holdings.book.currency,
            holdings.name_of,
        )

    def _settled_between(self, last_stop: int, stop: int) -> list[Claims]:
        expires = self.is_held_whole & (self.expiry_days > last_stop) & (self.expiry_days <= stop)
        settled = self.holdings.claims_of_rows(np.flatnonzero(expires), elapsed=stop)
        for payments in self.payments:
            settled += payments.fixed_between(last_stop, stop)
        return settled

    def _remaining_on(self, day: int) -> list[Claims]:
        is_wanted = self.is_watched | (day == self.horizon)
        is_alive = is_wanted & self.is_held_whole & (self.expiry_days > day)
        remaining = self.holdings.claims_of_rows(np.flatnonzero(is_alive), elapsed=day)
        remaining += [payments.remaining_on(day) for payments in self.payments if is_wanted[payments.rows].any()]
        # A rate future has a balance beside its floating payment.
        for claims in self.holdings.claims:
            if isinstance(claims, Balances) and self.runs_off[claims.rows[0]]:
                remaining.append(claims)
        return remaining
