"""Warns of positions whose terms are outside their plausible ranges, alone or beside the day's market.

Such a position is priced as it stands. The usual cause is a wrong unit.
"""

from collections.abc import Callable, Collection
from datetime import date

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.positions import COLUMNS, Positions, blank_column
from capital.engine.book.snapshots import POSITIONS
from capital.engine.core.arrays import Flags, Floats, Ints, groups
from capital.engine.core.dates import number_of
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.market.curves import Curve
from capital.engine.market.factors import PRICE_KINDS, RATE_KINDS, currency_pair
from capital.engine.market.outliers import Outliers
from capital.engine.market.ranges import HIGH_RATE, NEAR_ZERO_RATE, RAISED_RATE, RANGES
from capital.engine.pricing.hazard import HazardCurve
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import POSITION_TYPES
from capital.engine.pricing.types.cds import USUAL_RECOVERY
from capital.engine.pricing.units import PERCENT_IN_ONE
from capital.engine.scenarios.history import History

OPTION_KINDS = (*PRICE_KINDS, "fx")
"""The kinds of factor that calls and puts are written on."""
IN_PERCENT = "It is read in percent: write 4.5 for 4.5%."
IN_BASIS_POINTS = "It is read in basis points: write 150 for 1.5%."
REMEDIES = {
    "quantity": "Check its unit, and any multiplier.",
    "coupon": IN_PERCENT,
    "coupon_at_high_rates": IN_PERCENT,
    "coupon_at_raised_rates": IN_PERCENT,
    "cds_coupon": "It is read in percent: write 1 for 100 bp.",
    "fixing": IN_PERCENT,
    "fixing_near_zero": IN_PERCENT,
    "note_margin": IN_BASIS_POINTS,
    "swap_margin": IN_BASIS_POINTS,
    "dividend_yield": IN_PERCENT,
    "rate_future_price": "Write 100 less the rate in percent.",
    "strike": "Write it in the unit that the underlying is quoted in, such as pence for a share in GBp.",
    "fx_strike": "Write it as the pair is named: for EURJPY, in yen for one euro.",
}
"""What to do about a term outside each range."""


class _OfOneType:
    """The positions of one type in one portfolio. `held["coupon"]` is that column for them."""

    def __init__(self, portfolio: str, positions: Positions, rows: Ints) -> None:
        self.portfolio = portfolio
        self.positions = positions
        self.rows = rows
        self.type = POSITION_TYPES[str(positions["type"][rows[0]])]

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self.positions.columns:
            return blank_column(COLUMNS[column], len(self.rows))
        return self.positions[column][self.rows]

    def name(self, place: int) -> str:
        return f"{self.positions['id'][self.rows[place]]} of {self.portfolio}"

    def looked_up(self, column: str, look_up: Callable[[str], float]) -> Floats:
        """A number for each position, looked up once for each distinct text in the column."""
        texts, text_of_position = np.unique(self[column], return_inverse=True)
        return np.array([look_up(text) for text in texts.tolist()], float)[text_of_position]


def doubtful_terms(book: Book, day: date, factors_used: Collection[str] = ()) -> list[Finding]:
    """The warnings about the positions held on a day. What lacks a quote, or cannot be priced, is passed over.

    An implied volatility among `factors_used` is judged as if an option used it.
    """
    review = _Review(book, day)
    for factor in book.factors.all:
        if factor.name in factors_used and factor.implied in factors_used and factor.kind in OPTION_KINDS:
            review.volatilities_used.add((factor.implied, f"{factor.kind}_volatility"))
    for snapshot in book.snapshots_on(day):
        if snapshot.kind == POSITIONS and snapshot.count:
            review.add(snapshot.portfolio, snapshot.content())
    return review.findings()


class _Review:
    """Goes through one portfolio after another, and gathers what is doubtful in them all."""

    def __init__(self, book: Book, day: date) -> None:
        self.day = day
        self.factors = book.factors
        every_factor = np.arange(len(book.factors.all))
        history = History.of(book, every_factor, np.array([day], "datetime64[D]"), proxies=False)
        self.market = Market(book.factors, history.levels)
        self.levels = history.levels[:, 0]
        self.outliers: dict[str, Outliers] = {}
        """The positions outside each range, by the range's name."""
        self.volatilities_used: set[tuple[str, str]] = set()
        """Each volatility factor or surface, with the name of the range that the options on it call for."""
        self.credit_curves_used: set[tuple[str, str, float]] = set()
        """Each spread curve of a CDS, with the name of its discount curve and its recovery in percent."""

    def add(self, portfolio: str, positions: Positions) -> None:
        is_live = ~(positions["maturity"] <= np.datetime64(self.day))
        for rows in groups(positions["type"]):
            live_rows = rows[is_live[rows]]
            if len(live_rows) and positions["type"][rows[0]] in POSITION_TYPES:
                self._add_type(_OfOneType(portfolio, positions, live_rows))

    def _add_type(self, held: _OfOneType) -> None:
        traits = held.type.traits
        self._check(held, "quantity", held["quantity"])
        self._check(held, "note_margin" if traits.is_debt else "swap_margin", held["margin"])
        if traits.is_credit_derivative:
            self._check(held, "cds_coupon", held["coupon"])
            self._note_credit_curves(held)
        elif held.type.reads("underlying"):
            self._check_terms_on_underlying(held)
        elif held.type.reads("strike") and not traits.has_strike_in_percent:
            self._check(held, "rate_future_price", held["strike"])
        else:
            self._check_rates(held)

    def _check(self, held: _OfOneType, range_name: str, values: Floats, among: Flags | bool = True) -> None:
        if range_name not in self.outliers:
            self.outliers[range_name] = Outliers(RANGES[range_name])
        self.outliers[range_name].add(np.where(among, values, np.nan), held.name)

    def _check_rates(self, held: _OfOneType) -> None:
        """What is plausible for a coupon or a fixing depends on the level of its currency's rates."""
        short_rates = held.looked_up("currency", self._short_rate)
        rates = held["strike"] if held.type.traits.has_strike_in_percent else held["coupon"]
        self._check(held, "coupon_at_high_rates", rates, short_rates > HIGH_RATE)
        self._check(held, "coupon_at_raised_rates", rates, (short_rates > RAISED_RATE) & (short_rates <= HIGH_RATE))
        self._check(held, "coupon", rates, ~(short_rates > RAISED_RATE))
        is_near_zero = np.abs(short_rates) < NEAR_ZERO_RATE
        self._check(held, "fixing_near_zero", held["fixing"], is_near_zero)
        self._check(held, "fixing", held["fixing"], ~is_near_zero)
        if held.type.traits.is_option:
            self._note_volatilities(held["volatility"], "normal_volatility")

    def _check_terms_on_underlying(self, held: _OfOneType) -> None:
        if not held.type.reads("strike"):
            return
        places = self.factors.places(held["underlying"])
        # A name that is no factor is a currency pair that is crossed from others.
        kinds = np.where(places >= 0, self.factors.kinds[places], "fx")
        is_on_price = np.isin(kinds, PRICE_KINDS)
        strikes = self.factors.in_whole_units(held["underlying"], held["strike"])
        prices = held.looked_up("underlying", self._price)
        is_comparable = (prices > 0) & (strikes > 0)
        ratios = np.divide(strikes, prices, out=np.full(len(prices), np.nan), where=is_comparable)
        self._check(held, "strike", ratios, is_on_price)
        self._check(held, "fx_strike", ratios, ~is_on_price)
        self._check(held, "dividend_yield", held.looked_up("dividend_yield", self._constant_yield))
        if held.type.traits.is_option:
            for kind in OPTION_KINDS:
                self._note_volatilities(held["volatility"][kinds == kind], f"{kind}_volatility")

    def _short_rate(self, currency: str) -> float:
        curve = self.factors.curves.get(currency)
        return self.levels[curve.factors[0]] if curve and curve.kind in RATE_KINDS else np.nan

    def _price(self, underlying: str) -> float:
        if underlying in self.factors.place:
            return float(self.levels[self.factors.place[underlying]])
        try:
            with np.errstate(all="ignore"):
                return float(self.market.exchange_rate(*currency_pair(underlying))[0])
        except InputError:
            return np.nan

    def _constant_yield(self, cell: str) -> float:
        """A dividend yield that is written as a number. One that names a factor is judged with the quotes."""
        try:
            return np.nan if cell in self.factors.place else float(cell)
        except ValueError:
            return np.nan

    def _note_volatilities(self, names: np.ndarray, range_name: str) -> None:
        self.volatilities_used.update((name, range_name) for name in np.unique(names).tolist())

    def _note_credit_curves(self, held: _OfOneType) -> None:
        discounts = np.where(held["discount"] == "", held["currency"], held["discount"])
        recoveries = np.nan_to_num(held["recovery"], nan=USUAL_RECOVERY)
        curves = zip(held["spread"].tolist(), discounts.tolist(), recoveries.tolist(), strict=True)
        self.credit_curves_used.update(curves)

    def findings(self) -> list[Finding]:
        findings = []
        for range_name, outliers in self.outliers.items():
            suspects = outliers.suspects()
            if not suspects:
                continue
            plausible = RANGES[range_name]
            details = listed(f"{name} ({plausible.written(value)})" for name, value in suspects.items())
            message = f"These terms look wrong, since {plausible}: {details}. {REMEDIES[range_name]}"
            subject = f"{range_name}: {subject_of(suspects)}"
            findings.append(Finding("implausible_term", "warning", message, subject))
        return findings + self._volatility_findings() + self._hazard_findings()

    def _volatility_findings(self) -> list[Finding]:
        """A normal volatility of a rate is a hundredth the size of a share's, so either shows in the other's place."""
        details_by_range: dict[str, dict[str, str]] = {}
        for name, range_name in sorted(self.volatilities_used):
            plausible = RANGES[range_name]
            places = self._volatility_places(name)
            values = plausible.in_unit(self.levels[places])
            is_wrong = plausible.excludes(values)
            if range_name != "normal_volatility":
                # A pegged currency's volatility is as low as a rate's, so there only the unit tells them apart.
                is_in_basis_points = np.array([self.factors.all[place].unit == "bp" for place in places], bool)
                as_normal = RANGES["normal_volatility"]
                is_wrong |= is_in_basis_points & (as_normal.in_unit(self.levels[places]) <= as_normal.high)
            if is_wrong.any():
                first = self.factors.all[places[is_wrong][0]]
                detail = f"{name} ({plausible.written(values[is_wrong][0])}, read with the unit {first.unit})"
                details_by_range.setdefault(range_name, {})[name] = detail

        findings = []
        for range_name, details in details_by_range.items():
            message = (
                f"These volatilities do not suit their options, since {RANGES[range_name]}: "
                f"{listed(details.values())}. Check each one's unit (percent, decimal or bp), and that a rate's "
                "normal volatility and a price's volatility have not changed places."
            )
            findings.append(Finding("implausible_volatility", "warning", message, subject_of(details)))
        return findings

    def _volatility_places(self, name: str) -> Ints:
        if name in self.factors.surfaces:
            return self.factors.surfaces[name].factors.ravel()
        return np.array([self.factors.place[name]] if name in self.factors.place else [], np.int64)

    def _hazard_findings(self) -> list[Finding]:
        details = {}
        for name, discount_name, recovery in sorted(self.credit_curves_used):
            spreads = self.factors.curves.get(name)
            discount = self.factors.curves.get(discount_name)
            if spreads and discount and (tenor := self._tenor_of_negative_hazard(spreads, discount, recovery)):
                details[name] = f"{name} (up to {tenor})"
        if not details:
            return []
        message = (
            "These spread curves imply a negative hazard rate, so that the probability of survival rises with time: "
            f"{listed(details.values())}. Check the spreads, their units and the recovery."
        )
        return [Finding("negative_hazard", "warning", message, subject_of(details))]

    def _tenor_of_negative_hazard(self, spreads: Curve, discount: Curve, recovery: float) -> str:
        """The first tenor up to which the hazard rate is negative, or an empty text if there is none."""
        steps = np.diff(self.levels[spreads.factors], prepend=0)
        if not (steps < 0).any():  # Spreads that are positive and rising need no bootstrap.
            return ""
        survival = HazardCurve.of(spreads, discount, recovery / PERCENT_IN_ONE, number_of(self.day))
        with np.errstate(all="ignore"):
            is_negative = self.market.pillars(survival)[:, 0] < 0
        if not is_negative.any():
            return ""
        return self.factors.all[spreads.factors[is_negative.argmax()]].tenor or "every maturity"
