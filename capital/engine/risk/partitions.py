"""A book that is too large to price at once. P&L adds up over positions, so it is priced piece by piece.

The pieces depend on the book alone, and are summed in their order, so no number of workers changes a figure.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.arrays import Floats
from capital.engine.pricing.market import Market
from capital.engine.pricing.revaluation import Priced
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios

MOST_POSITIONS = 125_000
Survey = dict[str, Any]
"""What the whole needs to know of a piece before any scenario can be made."""
How = tuple[int, tuple[int, ...]]
"""The arguments of `portfolios_after`."""
Pricing = Callable[[Priced], Floats]


def position_count(book: Book, day: date) -> int:
    return sum(each.count for each in book.snapshots_on(day) if each.kind == POSITIONS)


def _rows(snapshot: Snapshot, start: int, stop: int) -> Positions:
    return snapshot.content().take(np.arange(start, stop))


def partitions_of(book: Book, day: date) -> list[Book]:
    """Of equal size. The first also has the supplied vectors."""
    total = position_count(book, day)
    size = math.ceil(total / (math.ceil(total / MOST_POSITIONS) or 1)) or 1
    pieces: list[list[Snapshot]] = [[] for _ in range(math.ceil(total / size) or 1)]
    first = 0
    for each in book.snapshots_on(day):
        if each.kind != POSITIONS or not each.count:
            pieces[0].append(each)
            continue
        for number in range(first // size, (first + each.count - 1) // size + 1):
            start, stop = max(number * size - first, 0), min((number + 1) * size - first, each.count)
            pieces[number].append(replace(each, count=stop - start, content=partial(_rows, each, start, stop)))
        first += each.count
    return [replace(book, snapshots=by_portfolio(piece)) for piece in pieces]


def survey(piece: Holdings) -> Survey:
    return {
        "factors": piece.factors.tolist(),
        "volatilities": {name: places.tolist() for name, places in piece.volatilities.items()},
        "fixings_used": sorted(piece.fixings_used),
        "carried_fixings": sorted(piece.carried_fixings),
        "matured": piece.matured_names,
    }


def _values(priced: Priced) -> Floats:
    return priced.values[:, None]


@dataclass(eq=False)
class _Summed:
    holdings: "PartitionedHoldings"
    how: How
    base: Market

    @property
    def values(self) -> Floats:
        return self.holdings.summed(f"values {self.how}", self.how, 1, _values)[:, 0]

    def pnl(self, scenarios: Scenarios) -> Floats:
        key = hashlib.sha256(scenarios.factors.tobytes() + scenarios.moves.tobytes()).hexdigest()
        return self.holdings.summed(f"{key} {self.how}", self.how, len(scenarios), lambda each: each.pnl(scenarios))


class PartitionedHoldings(Holdings):
    """It holds no positions. What workers have priced is looked up, and anything else is priced here."""

    def __init__(
        self, book: Book, day: date, surveys: Sequence[Survey] = (), priced: Iterable[Mapping[str, Floats]] = ()
    ) -> None:
        self._choose_snapshots(book, day)
        self.pieces = partitions_of(book, day)
        sums, counts = dict[str, Floats](), Counter[str]()
        for part in priced:
            sums |= {key: sums.get(key, 0.0) + amounts for key, amounts in part.items()}
            counts.update(part.keys())
        self._known = {key: total for key, total in sums.items() if counts[key] == len(self.pieces)}
        surveys = surveys or [survey(Holdings(piece, day)) for piece in self.pieces]

        def union(lists: Iterable[list[int]]) -> np.ndarray:
            return np.array(sorted({place for places in lists for place in places}), np.int64)

        self.factors = union(each["factors"] for each in surveys)
        if "model_factors" in surveys[0]:
            self.model_factors = union(each["model_factors"] for each in surveys)
        classes = sorted({name for each in surveys for name in each["volatilities"]})
        self.volatilities = {name: union(each["volatilities"].get(name, []) for each in surveys) for name in classes}
        self.fixings_used, self.carried_fixings = (
            {name for each in surveys for name in each[key]} for key in ("fixings_used", "carried_fixings")
        )
        self.matured_names = [name for each in surveys for name in each["matured"]]

    def placed(self, piece: Holdings, amounts: Floats) -> Floats:
        by_portfolio = amounts.reshape(len(piece.portfolios), -1)
        whole = np.zeros((len(self.portfolios), by_portfolio.shape[1]))
        whole[[self._place[name] for name in piece.portfolios]] = by_portfolio
        return whole.reshape(-1, amounts.shape[1])

    def summed(self, key: str, how: How, states: int, pricing: Pricing) -> Floats:
        if key in self._known:
            return self._known[key].copy()
        rows = len(self.portfolios) * (len(how[1]) + 1)
        total, values = np.zeros((rows, states)), np.zeros((rows, 1))
        for piece in map(partial(Holdings, day=self.day), self.pieces):
            total += self.placed(piece, pricing(piece.portfolios_after(*how)))
            values += self.placed(piece, _values(piece.portfolios_after(*how)))
        # Values are taken on the way, since setting a piece up is much of its cost.
        self._known[f"values {how}"] = values
        return total

    def portfolios_after(self, days: int, maturities: tuple[int, ...] = ()) -> Priced:
        return _Summed(self, (days, maturities), self.base)


class OnePartition(PartitionedHoldings):
    """Stands in for the whole while it is measured, and prices one piece on its share of what is asked.

    The answers are zeros: which scenarios a method asks for does not depend on their P&L.
    """

    def __init__(self, book: Book, day: date, surveys: Sequence[Survey], piece: int, share: tuple[int, int]) -> None:
        super().__init__(book, day, surveys)
        self._own, self._share, self._asked = Holdings(self.pieces[piece], day), share, dict[str, int]()
        self.priced: dict[str, Floats] = {}

    def summed(self, key: str, how: How, states: int, pricing: Pricing) -> Floats:
        number, shares = self._share
        if self._asked.setdefault(key, len(self._asked)) % shares == number and key not in self.priced:
            self.priced[key] = self.placed(self._own, pricing(self._own.portfolios_after(*how)))
        return np.zeros((len(self.portfolios) * (len(how[1]) + 1), states))


def holdings_within_memory(book: Book, day: date, surveys: Sequence[Survey] = ()) -> Holdings:
    """For work that needs P&L by portfolio only."""
    return (
        PartitionedHoldings(book, day, surveys) if position_count(book, day) > MOST_POSITIONS else Holdings(book, day)
    )
