"""The contract terms of positions of one type, with the checks and groupings that every type needs."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

import numpy as np

from capital.engine.book.positions import COLUMNS, Positions, blank_column, is_blank
from capital.engine.core.arrays import Days, Flags, Floats, Ints, groups
from capital.engine.core.calendars import Calendar
from capital.engine.core.dates import number_of, numbers_of
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.market.curves import Curve
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import FREQUENCIES, is_currency
from capital.engine.market.quotes import Quotes
from capital.engine.pricing.market import AN_INSTANT, DAYS_IN_YEAR

T = TypeVar("T")


@dataclass(eq=False)
class Valuation:
    """What pricing knows besides the contract terms, and what it notes on the way."""

    day: date
    calendar: Calendar
    factors: FactorSet
    locate: Callable[[int], str]
    """Names a row for an error message."""
    snapshot_days: Days
    """The date of each row's snapshot."""
    quotes: Quotes | None = None
    """The source of past fixings. It is None when terms are only being checked."""
    elapsed: int = 0
    """The calendar days that pass before the positions are valued."""
    fixings_used: set[str] = field(default_factory=set)
    """The indices whose history was read."""
    carried_fixings: set[str] = field(default_factory=set)
    """The fixings for which an earlier day's quote stood in."""
    shared_curves: dict[Hashable, Curve] = field(default_factory=dict)
    """The curves that pricing derives, kept so that each is solved once in each market."""


@dataclass(frozen=True, eq=False)
class Terms:
    """Some rows of a table of positions. `terms["strike"]` is that column for those rows.

    The `by_` methods divide the rows into groups that can be priced together, and refuse those that make no sense.
    """

    positions: Positions
    rows: Ints
    """The rows of `positions` that these terms are about, in rising order."""
    valuation: Valuation

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self.positions.columns:
            return blank_column(COLUMNS[column], len(self))
        return self.positions.columns[column][self.rows]

    @property
    def factors(self) -> FactorSet:
        """The book's risk factors."""
        return self.valuation.factors

    @property
    def today(self) -> int:
        """The valuation date as a day number."""
        return number_of(self.valuation.day)

    def where(self, keep: Flags | Ints | slice) -> "Terms":
        """The terms of some of these positions."""
        return Terms(self.positions, self.rows[keep], self.valuation)

    def split_by(self, keys: np.ndarray) -> Iterator[tuple[Any, "Terms"]]:
        """Each distinct key, with the positions that have it."""
        parts = groups(keys)
        for members in parts:
            key = keys[members[0]].item()
            yield key, (self if len(parts) == 1 else self.where(members))

    def refuse(self, wrong: Flags, problem: str, column: str = "") -> None:
        """Refuses the positions that are flagged as wrong, if any, quoting their value in `column`."""
        if not wrong.any():
            return
        rows = self.rows[wrong]
        shown = replace(self, rows=np.unique(rows)[:MOST_PROBLEMS_SHOWN])
        problems = []
        for place, row in enumerate(shown.rows):
            quoted = f"{column} '{shown[column][place]}' " if column else ""
            problems.append(f"{self.valuation.locate(row)}: {quoted}{problem}")
        if len(rows) > MOST_PROBLEMS_SHOWN:
            problems[0] += f" {len(rows) - 1:,} more positions have this fault."
        raise InputError(*problems)

    def refuse_all(self, problem: str, column: str = "") -> None:
        """Refuses every one of these positions."""
        self.refuse(np.ones(len(self), bool), problem, column)

    def need(self, look_up: Callable[[], T]) -> T:
        """Looks up something that all these positions depend on. If that fails, the error names the first of them."""
        try:
            return look_up()
        except InputError as error:
            raise InputError(f"{self.valuation.locate(int(self.rows[0]))}: {error}") from None

    def require(self, column: str) -> None:
        """Refuses the positions that leave the column empty."""
        self.refuse(is_blank(self[column]), f"its type needs a value in the column '{column}'.")

    def number(self, column: str, default: float | Floats) -> Floats:
        """A column of numbers, with the default in its empty cells."""
        stated = self[column]
        return np.where(np.isnan(stated), default, stated)

    def positive(self, column: str) -> np.ndarray:
        """A column of numbers that must be more than zero."""
        stated = self[column]
        self.refuse(stated <= 0, "must be more than zero.", column)
        return stated

    def frequency(self, column: str, default: float | Floats = np.nan) -> Ints:
        """A column of periods a year."""
        frequency = self.number(column, default)
        self.refuse(~np.isin(frequency, FREQUENCIES), "must be 1, 2, 3, 4, 6 or 12 periods a year.", column)
        return frequency.astype(np.int64)

    def factor(self, column: str, kinds: Sequence[str]) -> Ints:
        """The places of the risk factors that a column names, which must be of one of these kinds."""
        places = self.factors.places(self[column])
        self.refuse(places < 0, "is not a risk factor. Add it to the factors, or correct the name.", column)
        wrong_kind = ~np.isin(self.factors.kinds, kinds)[places]
        self.refuse(wrong_kind, f"must be a factor of kind {' or '.join(kinds)}.", column)
        return places

    def days_until(self, column: str) -> Ints:
        """The calendar days from the valuation date to a column of dates."""
        return numbers_of(self[column]) - self.today

    def years_until(self, column: str) -> Floats:
        """The years that are left until a column of dates, once the elapsed days have passed."""
        days_left = self.days_until(column) - self.valuation.elapsed
        return np.maximum(days_left / DAYS_IN_YEAR, AN_INSTANT)

    def by_choice(self, column: str, choices: Collection[str], default: str) -> Iterator[tuple[str, "Terms"]]:
        """Groups by a column that must be empty or hold one of the choices."""
        for choice, terms in self.split_by(self[column]):
            if choice and choice not in choices:
                terms.refuse_all(f"must be one of {', '.join(choices)}.", column)
            yield choice or default, terms

    def by_currency(self) -> Iterator[tuple[str, "Terms"]]:
        """Groups by the stated currency."""
        for currency, terms in self.split_by(self["currency"]):
            if not is_currency(currency):
                terms.refuse_all("is not an ISO code such as EUR.", "currency")
            yield currency, terms

    def by_currency_of_underlying(self, kinds: Sequence[str]) -> Iterator[tuple[str, "Terms"]]:
        """Groups by the currency that the underlying, a factor of one of these kinds, is quoted in."""
        currencies = self.factors.currencies[self.factor("underlying", kinds)]
        stated = self["currency"]
        conflicts = (stated != "") & (stated != currencies)
        self.refuse(conflicts, "is not the currency that its underlying is quoted in. Leave it empty.", "currency")
        return self.split_by(currencies)

    def by_curve(self, column: str, currency: str, default: Curve | None = None) -> Iterator[tuple[Curve, "Terms"]]:
        """Groups by the rate curve that a column names. An empty cell means `default`, or else the currency's own."""
        for name, terms in self.split_by(self[column]):
            if not name and default is not None:
                yield default, terms
            else:
                yield terms.need(partial(self.factors.rate_curve, currency, name)), terms

    def by_discounting(self) -> Iterator[tuple[str, tuple[Curve, ...], "Terms"]]:
        """Groups by currency and by the curves whose sum discounts: a rate curve, then any spread curve."""
        for currency, of_currency in self.by_currency():
            for rate_curve, on_curve in of_currency.by_curve("discount", currency):
                for spread_name, terms in on_curve.split_by(on_curve["spread"]):
                    curves = [rate_curve]
                    if spread_name:
                        curves.append(terms.need(partial(self.factors.spread_curve, spread_name)))
                    yield currency, tuple(curves), terms

    def by_discounting_and_projection(self) -> Iterator[tuple[tuple[Curve, ...], Curve, "Terms"]]:
        """Groups by the curves that discount, and by the curve that projects floating rates.

        A position that names no projection curve is projected on the rate curve that discounts it.
        """
        for currency, curves, discounted in self.by_discounting():
            for projection, terms in discounted.by_curve("projection", currency, default=curves[0]):
                yield curves, projection, terms
