"""Measures a day of a large book in partitions. Workers each do one of these steps, and `verify` does them in turn.

1. Each partition is surveyed, since the scenarios are of the factors that any partition uses.
2. Each partition is priced, on all the scenarios or on a share of them.
3. Each partition's positions are priced on the whole book's tail.
4. The sums are measured as those of any other day.
"""

from collections.abc import Sequence
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.snapshots import VECTORS
from capital.engine.core.arrays import Floats
from capital.engine.regimes.daily import day_risk, measure_day
from capital.engine.regimes.registry import needs_var
from capital.engine.risk.daily import DayRisk, Overnight, day_measurement, day_positions, hypothetical_pnl
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.partitions import OnePartition, PartitionedHoldings, Survey, partitions_of, survey
from capital.engine.risk.position_risk import PositionRisk

WHOLE_SHARE = (0, 1)
"""The first of one share: all the scenarios."""


def survey_partition(partition: Book, day: date, *, overnight: bool) -> Survey:
    """Step 1. With `overnight` it also gives the next day's hypothetical P&L of the partition."""
    holdings = Holdings(partition, day)
    surveyed = survey(holdings)
    surveyed["model_factors"] = holdings.model_factors.tolist()
    if overnight:
        surveyed["overnight"] = {"hypothetical": hypothetical_pnl(holdings), "factors": sorted(holdings.factor_names)}
    return surveyed


def price_partition(
    book: Book, day: date, surveys: Sequence[Survey], partition: int, share: tuple[int, int], *, stressed: bool
) -> dict[str, Floats]:
    """Step 2. The day is measured on a stand-in, which prices one partition on whatever scenarios are asked for."""
    stand_in = OnePartition(book, day, surveys, partition, share)
    day_risk(day_measurement(stand_in), Overnight(), stressed=stressed)
    return stand_in.priced


def allocate_partition(whole: PartitionedHoldings, partition: int) -> PositionRisk:
    """Step 3."""
    holdings = Holdings(partitions_of(whole.book, whole.day)[partition], whole.day)
    return day_positions(day_measurement(whole), holdings)


def _overnight(book: Book, day: date, previous_surveys: Sequence[Survey]) -> Overnight:
    """Sums the partitions' hypothetical P&L."""
    if not previous_surveys:
        return Overnight()
    totals: dict[str, float] = {}
    factors: set[str] = set()
    for surveyed in previous_surveys:
        factors.update(surveyed["overnight"]["factors"])
        for portfolio, pnl in (surveyed["overnight"]["hypothetical"] or {}).items():
            totals[portfolio] = totals.get(portfolio, 0.0) + pnl
    # A portfolio with supplied vectors has none, even if it has positions in another partition too.
    previous = book.calendar.shift(day, -1)
    for snapshot in book.snapshots_on(previous):
        if snapshot.kind == VECTORS and snapshot.holds_anything_on(previous):
            totals.pop(snapshot.portfolio, None)
    return Overnight(dict(sorted(totals.items())), factors)


def join_partitions(whole: PartitionedHoldings, previous_surveys: Sequence[Survey], *, stressed: bool) -> DayRisk:
    """Step 4. `previous_surveys` are those of the close before."""
    overnight = _overnight(whole.book, whole.day, previous_surveys)
    return day_risk(day_measurement(whole), overnight, stressed=stressed)


def measure_as_a_close_does(book: Book, day: date, *, stressed: bool) -> DayRisk:
    """Measures in the workers' order of summing, since a fitted method can turn rounding into the ninth digit."""
    partitions = partitions_of(book, day)
    if len(partitions) == 1:
        return measure_day(book, day, stressed=stressed)
    previous = book.calendar.shift(day, -1)
    previous_surveys = []
    if needs_var(book.parameters_on(day)) and book.snapshots_on(previous):
        previous_surveys = [survey_partition(part, previous, overnight=True) for part in partitions_of(book, previous)]
    surveys = [survey_partition(part, day, overnight=False) for part in partitions]
    # A generator, so that one partition's P&L is in memory at a time.
    priced = (
        price_partition(book, day, surveys, number, WHOLE_SHARE, stressed=stressed) for number in range(len(partitions))
    )
    return join_partitions(PartitionedHoldings(book, day, surveys, priced), previous_surveys, stressed=stressed)
