"""A book that is too large to price at once. P&L adds up over positions, so it is priced partition by partition.

The partitions depend on the book alone, and are summed in their order, so no number of workers changes a figure.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NotRequired, TypedDict

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.arrays import Floats, Ints
from capital.engine.pricing.market import Market
from capital.engine.pricing.revaluation import Priced
from capital.engine.risk.hidden_risk import Suspects
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.holdings_cache import holdings_on
from capital.engine.scenarios.moves import Scenarios

MOST_POSITIONS = 125_000


class SurveyedOvernight(TypedDict):
    """A partition's hypothetical P&L by portfolio on the next day, and the factors that it took."""

    hypothetical: dict[str, float] | None
    factors: list[str]


class Survey(TypedDict):
    """What the whole book needs to know of a partition before any scenario can be made. Factors are given by place."""

    factors: list[int]
    volatilities: dict[str, list[int]]
    fixings_used: list[str]
    carried_fixings: list[str]
    matured: list[str]
    suspects: NotRequired[Suspects]
    model_factors: NotRequired[list[int]]
    overnight: NotRequired[SurveyedOvernight]


def position_count(book: Book, day: date) -> int:
    """The number of positions that AtRisk prices on the day."""
    return sum(snapshot.count for snapshot in book.snapshots_on(day) if snapshot.kind == POSITIONS)


def partitions_of(book: Book, day: date) -> list[Book]:
    """The day's positions as books of equal size. The first also has the supplied vectors."""
    total = max(position_count(book, day), 1)
    fewest_partitions = math.ceil(total / MOST_POSITIONS)
    size = math.ceil(total / fewest_partitions)
    partitions: list[list[Snapshot]] = [[] for _ in range(math.ceil(total / size))]
    first_row = 0
    for snapshot in book.snapshots_on(day):
        if snapshot.kind != POSITIONS or snapshot.count == 0:
            partitions[0].append(snapshot)
            continue
        last_row = first_row + snapshot.count - 1
        for number in range(first_row // size, last_row // size + 1):
            start = max(number * size - first_row, 0)
            stop = min((number + 1) * size - first_row, snapshot.count)
            part = replace(snapshot, count=stop - start, content=partial(_rows, snapshot, start, stop))
            partitions[number].append(part)
        first_row += snapshot.count
    return [replace(book, snapshots=by_portfolio(snapshots)) for snapshots in partitions]


def _rows(snapshot: Snapshot, start: int, stop: int) -> Positions:
    return snapshot.content().take(np.arange(start, stop))


def survey(partition: Holdings) -> Survey:
    """The survey of one partition's holdings."""
    return {
        "factors": partition.factors.tolist(),
        "volatilities": {risk_class: places.tolist() for risk_class, places in partition.volatilities.items()},
        "fixings_used": sorted(partition.fixings_used),
        "carried_fixings": sorted(partition.carried_fixings),
        "matured": partition.matured_names,
        "suspects": partition.suspects,
    }


@dataclass(frozen=True, eq=False)
class _Request:
    """What is asked of every partition: its P&L on some scenarios, or without them its values.

    `days` and `maturities` are the arguments of `Holdings.portfolios_after`.
    """

    days: int
    maturities: tuple[int, ...]
    scenarios: Scenarios | None = None

    @property
    def key(self) -> str:
        """The name that workers store their answers under."""
        if self.scenarios is None:
            subject = "values"
        else:
            subject = hashlib.sha256(self.scenarios.factors.tobytes() + self.scenarios.moves.tobytes()).hexdigest()
        return f"{subject} {(self.days, self.maturities)}"

    def zeros(self, portfolio_count: int) -> Floats:
        """An answer of the right shape, with nothing in it."""
        states = 1 if self.scenarios is None else len(self.scenarios)
        return np.zeros((portfolio_count * (len(self.maturities) + 1), states))

    def answer(self, partition: Holdings) -> Floats:
        priced = partition.portfolios_after(self.days, self.maturities)
        return priced.values[:, None] if self.scenarios is None else priced.pnl(self.scenarios)


@dataclass(eq=False)
class _SumOfPartitions:
    """The `Priced` of a partitioned book."""

    holdings: "PartitionedHoldings"
    days: int
    maturities: tuple[int, ...]
    base: Market

    @property
    def values(self) -> Floats:
        return self.holdings.summed(_Request(self.days, self.maturities))[:, 0]

    def pnl(self, scenarios: Scenarios) -> Floats:
        return self.holdings.summed(_Request(self.days, self.maturities, scenarios))


class PartitionedHoldings(Holdings):
    """A large book's holdings, which keep no positions in memory and so give results by portfolio only.

    What workers have `priced`, with one mapping from each worker, is looked up. Anything else is priced here.
    """

    def __init__(
        self, book: Book, day: date, surveys: Sequence[Survey] = (), priced: Iterable[Mapping[str, Floats]] = ()
    ) -> None:
        self._choose_snapshots(book, day)
        self.partitions = partitions_of(book, day)
        self._known = _complete_sums(priced, len(self.partitions))
        if not surveys:
            surveys = [survey(Holdings(partition, day)) for partition in self.partitions]
        self._join_surveys(surveys)

    def _join_surveys(self, surveys: Sequence[Survey]) -> None:
        self.factors = _union(surveyed["factors"] for surveyed in surveys)
        if "model_factors" in surveys[0]:
            self.model_factors = _union(surveyed["model_factors"] for surveyed in surveys)
        self.fixings_used = set()
        self.carried_fixings = set()
        self.matured_names = []
        self.suspects = {}
        volatilities: dict[str, list[list[int]]] = {}
        for surveyed in surveys:
            self.fixings_used.update(surveyed["fixings_used"])
            self.carried_fixings.update(surveyed["carried_fixings"])
            self.matured_names += surveyed["matured"]
            for code, names in surveyed.get("suspects", {}).items():
                self.suspects.setdefault(code, []).extend(names)
            for risk_class, places in surveyed["volatilities"].items():
                volatilities.setdefault(risk_class, []).append(places)
        self.volatilities = {risk_class: _union(volatilities[risk_class]) for risk_class in sorted(volatilities)}

    def parts(self) -> Iterator[Holdings]:
        for book in self.partitions:
            yield Holdings(book, self.day)

    def portfolios_after(self, days: int, maturities: tuple[int, ...] = ()) -> Priced:
        return _SumOfPartitions(self, days, maturities, self.base)

    def summed(self, request: _Request) -> Floats:
        """The sum of the partitions' answers."""
        key = request.key
        if key in self._known:
            return self._known[key].copy()
        # Values are taken on the way, since setting a partition up is much of its cost.
        values_request = replace(request, scenarios=None)
        total = request.zeros(len(self.portfolios))
        values = values_request.zeros(len(self.portfolios))
        for partition in self.parts():
            total += self._answer(request, partition)
            values += self._answer(values_request, partition)
        self._known[values_request.key] = values
        return total

    def _answer(self, request: _Request, partition: Holdings) -> Floats:
        """One partition's answer, in the rows of the whole book's portfolios."""
        amounts = request.answer(partition)
        row_per_portfolio = amounts.reshape(len(partition.portfolios), -1)
        whole = np.zeros((len(self.portfolios), row_per_portfolio.shape[1]))
        whole[[self._place[name] for name in partition.portfolios]] = row_per_portfolio
        return whole.reshape(-1, amounts.shape[1])


def _complete_sums(priced: Iterable[Mapping[str, Floats]], partition_count: int) -> dict[str, Floats]:
    """The sums of the workers' answers, for the requests that every partition has answered."""
    sums: dict[str, Floats] = {}
    counts: Counter[str] = Counter()
    for answers in priced:
        for key, amounts in answers.items():
            sums[key] = sums.get(key, 0.0) + amounts
            counts[key] += 1
    return {key: total for key, total in sums.items() if counts[key] == partition_count}


def _union(lists_of_places: Iterable[list[int]]) -> Ints:
    union: set[int] = set()
    for places in lists_of_places:
        union.update(places)
    return np.array(sorted(union), np.int64)


class OnePartition(PartitionedHoldings):
    """Stands in for the whole book while it is measured, and prices one partition on its share of the requests.

    `share` is this worker's number and the number of workers, who take the requests in turn. The answers are kept in
    `priced`. The method itself is given zeros: which scenarios it asks for does not depend on their P&L.
    """

    def __init__(
        self, book: Book, day: date, surveys: Sequence[Survey], partition: int, share: tuple[int, int]
    ) -> None:
        super().__init__(book, day, surveys)
        self._partition = Holdings(self.partitions[partition], day)
        self._worker, self._worker_count = share
        self._keys_asked: set[str] = set()
        self.priced: dict[str, Floats] = {}

    def parts(self) -> Iterator[Holdings]:
        """None, since the stand-in's findings are thrown away."""
        return iter(())

    def summed(self, request: _Request) -> Floats:
        key = request.key
        if key not in self._keys_asked:
            is_our_turn = len(self._keys_asked) % self._worker_count == self._worker
            if is_our_turn:
                self.priced[key] = self._answer(request, self._partition)
            self._keys_asked.add(key)
        return request.zeros(len(self.portfolios))


def holdings_within_memory(book: Book, day: date, surveys: Sequence[Survey] = ()) -> Holdings:
    """The day's holdings, partitioned if they are many, for work that needs P&L by portfolio only."""
    if position_count(book, day) > MOST_POSITIONS:
        return PartitionedHoldings(book, day, surveys)
    return holdings_on(book, day)
