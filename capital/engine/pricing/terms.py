"""The contract terms of positions of one type, with the checks that every type needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

import numpy as np

from capital.engine.arrays import Flags, Ints, Texts
from capital.engine.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.factors import Curve, FactorSet, is_currency
from capital.engine.positions import Positions, is_blank
from capital.engine.pricing.claims.base import Claims

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Terms:
    positions: Positions
    rows: Ints
    """The rows of `positions` that these terms are about."""
    day: date
    factors: FactorSet
    locate: Callable[[int], str]
    """Names a row of `positions` for an error message."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.positions[column][self.rows]

    def where(self, keep: Flags | Ints) -> "Terms":
        return replace(self, rows=self.rows[keep])

    def split_by(self, keys: Texts) -> Iterator[tuple[str, "Terms"]]:
        distinct, group = np.unique(keys, return_inverse=True)
        return ((key, self.where(group == place)) for place, key in enumerate(distinct.tolist()))

    def refuse(self, wrong: Flags, problem: str, column: str = "") -> None:
        """Refuses the positions flagged as wrong, quoting their value in `column`."""
        rows = self.rows[wrong]
        if len(rows):
            shown = rows[:MOST_PROBLEMS_SHOWN].tolist()
            quoted = [f"{column} '{self.positions[column][row]}' " if column else "" for row in shown]
            problems = [f"{self.locate(row)}: {value}{problem}" for row, value in zip(shown, quoted, strict=True)]
            if len(rows) > len(shown):
                problems[0] += f" {len(rows) - 1:,} more positions have this fault."
            raise InputError(*problems)

    def need(self, look_up: Callable[[], T]) -> T:
        """Something that all these positions depend on. If it is missing, they are the ones refused."""
        try:
            return look_up()
        except InputError as error:
            raise InputError(f"{self.locate(int(self.rows[0]))}: {error}") from None

    def require(self, column: str) -> None:
        self.refuse(is_blank(self[column]), f"its type needs a value in the column '{column}'.")

    def positive(self, column: str) -> np.ndarray:
        self.refuse(self[column] <= 0, "must be more than zero.", column)
        return self[column]

    def factor(self, column: str, kinds: Sequence[str]) -> Ints:
        places = self.factors.places(self[column])
        self.refuse(places < 0, "is not a risk factor. Add it to the factors, or correct the name.", column)
        wrong_kind = ~np.isin(self.factors.kinds, kinds)[places]
        self.refuse(wrong_kind, f"must be a factor of kind {' or '.join(kinds)}.", column)
        return places

    def by_currency(self) -> Iterator[tuple[str, "Terms"]]:
        for currency, terms in self.split_by(self["currency"]):
            if not is_currency(currency):
                terms.refuse(np.ones(len(terms), bool), "is not an ISO code such as EUR.", "currency")
            yield currency, terms

    def by_currency_of_underlying(self, kinds: Sequence[str]) -> Iterator[tuple[str, "Terms"]]:
        currencies, stated = self.factors.currencies[self.factor("underlying", kinds)], self["currency"]
        conflict = (stated != "") & (stated != currencies)
        self.refuse(conflict, "is not the currency that its underlying is quoted in. Leave it empty.", "currency")
        return self.split_by(currencies)

    def discount_curve(self, currency: str) -> Curve:
        return self.need(lambda: self.factors.discount_curve(currency))

    def days_until(self, column: str) -> Ints:
        return (self[column] - np.datetime64(self.day, "D")).astype(np.int64)


@dataclass(frozen=True)
class PositionType:
    needs: tuple[str, ...]
    """The columns, besides the quantity, that must be filled."""
    claims: Callable[[Terms], Iterator[Claims]]
