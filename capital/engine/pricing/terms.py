"""The contract terms of positions of one type, with the checks that every type needs."""

from collections.abc import Callable, Collection, Iterator, Sequence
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
    """What pricing knows besides the terms, and what it notes on the way."""

    day: date
    calendar: Calendar
    factors: FactorSet
    locate: Callable[[int], str]
    """Names a row for an error message."""
    snapshot_days: Days
    """The date of each row's snapshot."""
    quotes: Quotes | None = None
    """For past fixings. None when terms are only being checked."""
    elapsed: int = 0
    """Calendar days that pass before the positions are valued."""
    fixings_used: set[str] = field(default_factory=set)
    carried_fixings: set[str] = field(default_factory=set)
    shared_curves: dict[Any, Curve] = field(default_factory=dict)
    """Curves that pricing derives, kept so that each is solved once in each market."""


@dataclass(frozen=True, eq=False)
class Terms:
    positions: Positions
    rows: Ints
    """The rows of `positions` that these terms are about, in rising order."""
    valuation: Valuation

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> np.ndarray:
        filled = self.positions.columns.get(column)
        return blank_column(COLUMNS[column], len(self)) if filled is None else filled[self.rows]

    @property
    def factors(self) -> FactorSet:
        return self.valuation.factors

    @property
    def today(self) -> int:
        return number_of(self.valuation.day)

    def where(self, keep: Flags | Ints | slice) -> "Terms":
        return Terms(self.positions, self.rows[keep], self.valuation)

    def split_by(self, keys: np.ndarray) -> Iterator[tuple[Any, "Terms"]]:
        parts = groups(keys)
        return ((keys[members[0]].item(), self.where(members) if len(parts) > 1 else self) for members in parts)

    def refuse(self, wrong: Flags, problem: str, column: str = "") -> None:
        """Refuses the positions flagged as wrong, quoting their value in `column`."""
        if wrong.any():
            rows = self.rows[wrong]
            shown = replace(self, rows=np.unique(rows)[:MOST_PROBLEMS_SHOWN])
            values = [f"{column} '{value}' " for value in shown[column]] if column else [""] * len(shown)
            problems = [
                f"{self.valuation.locate(row)}: {v}{problem}" for row, v in zip(shown.rows, values, strict=True)
            ]
            if len(rows) > MOST_PROBLEMS_SHOWN:
                problems[0] += f" {len(rows) - 1:,} more positions have this fault."
            raise InputError(*problems)

    def refuse_all(self, problem: str, column: str = "") -> None:
        self.refuse(np.ones(len(self), bool), problem, column)

    def need(self, look_up: Callable[[], T]) -> T:
        """Something that all these positions depend on. If it is missing, they are the ones refused."""
        try:
            return look_up()
        except InputError as error:
            raise InputError(f"{self.valuation.locate(int(self.rows[0]))}: {error}") from None

    def require(self, column: str) -> None:
        self.refuse(is_blank(self[column]), f"its type needs a value in the column '{column}'.")

    def number(self, column: str, default: float | Floats) -> Floats:
        return np.where(np.isnan(self[column]), default, self[column])

    def positive(self, column: str) -> np.ndarray:
        self.refuse(self[column] <= 0, "must be more than zero.", column)
        return self[column]

    def frequency(self, column: str, default: float | Floats = np.nan) -> Ints:
        frequency = self.number(column, default)
        self.refuse(~np.isin(frequency, FREQUENCIES), "must be 1, 2, 3, 4, 6 or 12 periods a year.", column)
        return frequency.astype(np.int64)

    def by_choice(self, column: str, choices: Collection[str], default: str) -> Iterator[tuple[str, "Terms"]]:
        for choice, terms in self.split_by(self[column]):
            if choice and choice not in choices:
                terms.refuse_all(f"must be one of {', '.join(choices)}.", column)
            yield choice or default, terms

    def factor(self, column: str, kinds: Sequence[str]) -> Ints:
        places = self.factors.places(self[column])
        self.refuse(places < 0, "is not a risk factor. Add it to the factors, or correct the name.", column)
        wrong_kind = ~np.isin(self.factors.kinds, kinds)[places]
        self.refuse(wrong_kind, f"must be a factor of kind {' or '.join(kinds)}.", column)
        return places

    def by_currency(self) -> Iterator[tuple[str, "Terms"]]:
        for currency, terms in self.split_by(self["currency"]):
            if not is_currency(currency):
                terms.refuse_all("is not an ISO code such as EUR.", "currency")
            yield currency, terms

    def by_currency_of_underlying(self, kinds: Sequence[str]) -> Iterator[tuple[str, "Terms"]]:
        currencies, stated = self.factors.currencies[self.factor("underlying", kinds)], self["currency"]
        conflict = (stated != "") & (stated != currencies)
        self.refuse(conflict, "is not the currency that its underlying is quoted in. Leave it empty.", "currency")
        return self.split_by(currencies)

    def by_curve(self, column: str, currency: str, default: Curve | None = None) -> Iterator[tuple[Curve, "Terms"]]:
        """By the rate curve that the column names. Empty is `default`, or else the currency's own."""
        for name, terms in self.split_by(self[column]):
            yield (
                default if default and not name else terms.need(partial(self.factors.rate_curve, currency, name)),
                terms,
            )

    def by_discounting(self) -> Iterator[tuple[str, tuple[Curve, ...], "Terms"]]:
        """By currency, and by the curves whose sum discounts: a rate curve, then any spread curve."""
        for currency, of_currency in self.by_currency():
            for curve, on_curve in of_currency.by_curve("discount", currency):
                for name, terms in on_curve.split_by(on_curve["spread"]):
                    spread = (terms.need(partial(self.factors.spread_curve, name)),) if name else ()
                    yield currency, (curve, *spread), terms

    def days_until(self, column: str) -> Ints:
        return numbers_of(self[column]) - self.today

    def years_until(self, column: str) -> Floats:
        return np.maximum((self.days_until(column) - self.valuation.elapsed) / DAYS_IN_YEAR, AN_INSTANT)
