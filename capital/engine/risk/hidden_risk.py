"""Positions that are priced as they were entered, and whose risk the figures miss all the same."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from capital.engine.book.positions import Positions
from capital.engine.core.arrays import Flags, Floats, Ints, groups
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import currency_pair
from capital.engine.pricing.registry import POSITION_TYPES, has_trait

Suspects = dict[str, list[str]]
"""By the code of a finding, the names of what it is about."""

OVERNIGHT_INDEX = "overnight_index"
ONE_LEG = "missing_currency_leg"
SHARED_FACTOR = "hedge_on_one_factor"
NO_RISK = "value_without_risk"
MESSAGES = {
    OVERNIGHT_INDEX: (
        "These rest on an overnight rate, but are priced as if each period's rate were fixed at its start: {names}. "
        "The running period then has no risk, and its value is wrong. Supply their P&L vectors. If the rate is a term "
        "rate, put its tenor in its name."
    ),
    ONE_LEG: (
        "A spot position on a currency pair is a balance in the pair's first currency alone, and has no risk if that "
        "is the entity's. These lack an FX trade's second leg: {names}. Add it as cash in that currency, or enter the "
        "trade as an fx_forward."
    ),
    SHARED_FACTOR: (
        "Long and short positions cancel only because they share a risk factor, so the risk of the spread between "
        "them is missing: {names}. Give each delivery date or issuer a factor of its own."
    ),
    NO_RISK: (
        "These have a value but no risk, since nothing that they depend on moved in the VaR window: {names}. Load "
        "quotes that move, or put them on a factor that stands for their risk."
    ),
}
# The first names are distinct enough to be part of a word, as in USDSOFR. The others must be whole words.
OVERNIGHT_RATE = re.compile(
    r"SOFR|(E|€|EURO)STR(ON|COMP|OIS|(?![A-Z]))|EONIA|SONI[AO]|SARON|TONAR|CORRA|AONIA|HONIA|NZONIA|ZARONIA|POLONIA"
    r"|RUONIA|INDONIA|POLSTR|WIRON|TLREF|KOFR|FONDEO|MUTAN|MUTKCALM|SRFXON|FEDL01|FED(ERAL)?.?FUND|OVERNIGHT"
    r"|(?<![A-Z])(USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|SGD|THB|BRL|INR|ILS)?"
    r"(ESTER|TONA|EFFR|OBFR|SORA|NOWA|THOR|CDI|SELIC|MIBOR|SHIR|OIS|O/?N)(?![A-Z])"
)
COMPOUNDED_RATE = re.compile(r"COMPOUND|ARREARS")
TERM_RATE = re.compile(r"TERM|\d ?[WMY](?![A-Z])")
SMALLEST_SECOND_LEG = 0.5
"""The share of an FX trade's amount, at the day's rate, that cash must reach to be taken for its second leg."""
NEAR_PERFECT_HEDGE = 0.8
"""The share of the larger side that the smaller must reach, for the spread between them to be the main risk."""


def hidden_risk_findings(suspects: Mapping[str, Sequence[str]]) -> list[Finding]:
    findings = []
    for code, message in MESSAGES.items():
        names = sorted(set(suspects.get(code, ())))
        if names:
            findings.append(Finding(code, "warning", message.format(names=listed(names)), subject_of(names)))
    return findings


def is_overnight_rate(name: str) -> bool:
    """Whether the name of an index or a curve is that of an overnight rate, such as SOFR, and not Term SOFR 3M."""
    name = name.upper()
    is_term_rate = TERM_RATE.search(name) is not None and COMPOUNDED_RATE.search(name) is None
    return OVERNIGHT_RATE.search(name) is not None and not is_term_rate


@dataclass(frozen=True, eq=False)
class PositionReview:
    """The positions that are held, and the checks on their terms."""

    positions: Positions
    is_held: Flags
    portfolio_of_row: Ints
    name_of: Callable[[int], str]
    factors: FactorSet
    currency: str
    quote_of: Callable[[str], float]
    """A factor's quote on the day."""

    def suspects(self) -> Suspects:
        return {
            OVERNIGHT_INDEX: self._on_overnight_rates(),
            ONE_LEG: self._without_second_leg(),
            SHARED_FACTOR: self._calendar_spreads() + self._option_spreads() + self._issuer_spreads(),
        }

    def _rows_that_read(self, column: str) -> Ints:
        types = [name for name, position_type in POSITION_TYPES.items() if position_type.reads(column)]
        return np.flatnonzero(self.is_held & np.isin(self.positions["type"], types))

    def _on_overnight_rates(self) -> list[str]:
        """The rate is the one in `index`. A position that names none has that of the curve that projects it."""
        rows = self._rows_that_read("index")
        rates = self.positions["index"][rows]
        for column in ("projection", "discount"):
            rates = np.where(rates != "", rates, self.positions[column][rows])
        overnight = [rate for rate in np.unique(rates).tolist() if is_overnight_rate(rate)]
        return [f"{self.name_of(rows[place])} ({rates[place]})" for place in np.flatnonzero(np.isin(rates, overnight))]

    def _rows_on(self, is_chosen: Flags, kinds: Sequence[str]) -> Ints:
        """Those of the chosen rows whose underlying is a factor of one of these kinds."""
        names = self.factors.names[np.isin(self.factors.kinds, kinds)]
        if len(names) == 0:
            return np.array([], np.int64)
        rows = np.flatnonzero(self.is_held & is_chosen)
        return rows[np.isin(self.positions["underlying"][rows], names)]

    def _without_second_leg(self) -> list[str]:
        """A second leg is cash of the other sign, in the same portfolio. In the entity's currency it has no risk."""
        rows = self._rows_on(has_trait(self.positions["type"], "is_outright"), ["fx"])
        if len(rows) == 0:
            return []
        sizes = np.abs(self.positions["quantity"])
        is_long = self.positions["quantity"] > 0
        balances: dict[tuple[int, str, bool], float] = defaultdict(float)
        for row in np.flatnonzero(has_trait(self.positions["type"], "is_cash")).tolist():
            balances[self.portfolio_of_row[row], self.positions["currency"][row], is_long[row]] += sizes[row]
        quotes = {pair: self.quote_of(pair) for pair in np.unique(self.positions["underlying"][rows]).tolist()}
        names = []
        for row in rows.tolist():
            pair = str(self.positions["underlying"][row])
            _, second = currency_pair(pair)
            opposite_cash = balances[self.portfolio_of_row[row], second, not is_long[row]]
            if second != self.currency and opposite_cash < SMALLEST_SECOND_LEG * sizes[row] * quotes[pair]:
                names.append(f"{self.name_of(row)} ({second})")
        return names

    def _calendar_spreads(self) -> list[str]:
        """A factor that is a futures price serves every delivery date alike, and the asset itself too."""
        types = self.positions["type"]
        quoted_as = self.positions["quoted_as"]
        is_future = np.zeros(len(types), bool)
        is_future[self._rows_that_read("quoted_as")] = True
        is_future &= ~has_trait(types, "is_option")
        is_outright = has_trait(types, "is_outright")
        # A commodity's factor is a futures price unless the position says otherwise.
        rows = self._rows_on(is_outright | (is_future & (quoted_as != "spot")), ["commodity"])
        is_quoted_as_future = is_future & (quoted_as == "future")
        if is_quoted_as_future.any():
            rows = np.union1d(rows, self._rows_on(is_outright | is_quoted_as_future, ["equity", "fx"]))
        delivery = self.positions["maturity"][rows].astype(np.int64)
        factors = self._offsetting(rows, self.positions["underlying"][rows], delivery)
        return [f"different delivery dates on {factor}" for factor in factors]

    def _option_spreads(self) -> list[str]:
        """Options of one type and strike on the futures of different delivery dates."""
        types = self.positions["type"]
        quoted_as = self.positions["quoted_as"]
        is_option = np.zeros(len(types), bool)
        is_option[self._rows_that_read("quoted_as")] = True
        is_option &= has_trait(types, "is_option")
        on_commodities = self._rows_on(is_option & (quoted_as != "spot"), ["commodity"])
        rows = np.union1d(on_commodities, self._rows_on(is_option & (quoted_as == "future"), ["equity", "fx"]))
        ends = self.positions["end"][rows]
        delivery = np.where(np.isnat(ends), self.positions["maturity"][rows], ends).astype(np.int64)
        underlyings = self.positions["underlying"][rows].tolist()
        terms = zip(underlyings, types[rows].tolist(), self.positions["strike"][rows].tolist(), strict=True)
        options = np.array([f"{underlying} ({name} at {strike:g})" for underlying, name, strike in terms], str)
        return [f"different delivery dates on {option}" for option in self._offsetting(rows, options, delivery)]

    def _issuer_spreads(self) -> list[str]:
        """Shares are on their underlying, and debt and protection on their spread curve or else their rate curve."""
        if "issuer" not in self.positions.columns:
            return []
        types = self.positions["type"]
        has_issuer = self.is_held & (self.positions["issuer"] != "")
        shares = self._rows_on(has_issuer & has_trait(types, "is_outright"), ["equity"])
        factors = self._offsetting(shares, self.positions["underlying"][shares], self.positions["issuer"][shares])
        for is_credit in (has_trait(types, "is_debt"), has_trait(types, "is_credit_derivative")):
            rows = np.flatnonzero(has_issuer & is_credit)
            curves = self.positions["currency"][rows]
            for column in ("discount", "spread"):
                stated = self.positions[column][rows]
                curves = np.where(stated != "", stated, curves)
            factors += self._offsetting(rows, curves, self.positions["issuer"][rows])
        return [f"different issuers on {factor}" for factor in factors]

    def _offsetting(self, rows: Ints, factors: np.ndarray, things: np.ndarray) -> list[str]:
        """The factors on which different things offset one another, in the entity or in one portfolio."""
        quantities = self.positions["quantity"][rows]
        portfolios = self.portfolio_of_row[rows]
        offsetting = []
        for on_factor in groups(factors):
            if not _is_long_and_short(quantities[on_factor]) or (things[on_factor] == things[on_factor[0]]).all():
                continue
            by_portfolio = [on_factor[places] for places in groups(portfolios[on_factor])]
            if any(_is_spread(quantities[places], things[places]) for places in (on_factor, *by_portfolio)):
                offsetting.append(str(factors[on_factor[0]]))
        return offsetting


def _is_long_and_short(quantities: Floats) -> bool:
    return bool(quantities.min() < 0 < quantities.max())


def _is_spread(quantities: Floats, things: np.ndarray) -> bool:
    """Whether the things that are held long, once each is netted, nearly cancel those that are held short."""
    if not _is_long_and_short(quantities):
        return False
    _, thing_of_row = np.unique(things, return_inverse=True)
    net = np.bincount(thing_of_row, quantities)
    long = net[net > 0].sum()
    short = -net[net < 0].sum()
    return bool(min(long, short) > 0 and min(long, short) >= NEAR_PERFECT_HEDGE * max(long, short))
