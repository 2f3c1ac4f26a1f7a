"""Measures a day of a book in pieces. Workers each do one of these steps, and `verify` does them all in turn.

1. Each piece is surveyed, since the scenarios are of the factors that any piece uses.
2. Each piece is priced, on all the scenarios or on a share of them.
3. Each piece's positions are priced on the whole book's tail.
4. The sums are measured as those of any other day.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.snapshots import VECTORS
from capital.engine.core.arrays import Floats
from capital.engine.regimes.daily import DayRisk, Overnight, day_measurement, day_positions, day_risk, measure_day
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.partitions import OnePartition, PartitionedHoldings, Survey, partitions_of, survey
from capital.engine.risk.position_risk import PositionRisk


def surveyed(piece: Book, day: date, *, overnight: bool) -> Survey:
    holdings = Holdings(piece, day)
    found = survey(holdings) | {"model_factors": holdings.model_factors.tolist()}
    return found | ({"overnight": asdict(Overnight.of(holdings))} if overnight else {})


def priced(
    book: Book, day: date, surveys: Sequence[Survey], piece: int, share: tuple[int, int], *, stressed: bool
) -> dict[str, Floats]:
    one = OnePartition(book, day, surveys, piece, share)
    day_risk(day_measurement(one), Overnight(), stressed=stressed)
    return one.priced


def allocated(whole: PartitionedHoldings, piece: int) -> PositionRisk:
    return day_positions(day_measurement(whole), Holdings(whole.pieces[piece], whole.day))


def joined(whole: PartitionedHoldings, before: Sequence[Survey], *, stressed: bool) -> DayRisk:
    """`before` are the previous close's surveys."""
    previous, pieces = whole.book.calendar.shift(whole.day, -1), [Overnight(**each["overnight"]) for each in before]
    pnls = [each.hypothetical or {} for each in pieces]
    # A portfolio with supplied vectors has none, even if it has positions in another piece too.
    supplied = {
        s.portfolio for s in whole.book.snapshots_on(previous) if s.kind == VECTORS and s.holds_anything_on(previous)
    }
    hypothetical = {
        name: sum(pnl.get(name, 0.0) for pnl in pnls) for name in sorted(set[str]().union(*pnls) - supplied)
    }
    overnight = Overnight(hypothetical if pieces else None, {name for each in pieces for name in each.factors})
    return day_risk(day_measurement(whole), overnight, stressed=stressed)


def measure_as_a_close_does(book: Book, day: date, *, stressed: bool) -> DayRisk:
    """In the workers' order of summing, since a fitted method can turn rounding into the ninth digit."""
    pieces, previous = partitions_of(book, day), book.calendar.shift(day, -1)
    if len(pieces) == 1:
        return measure_day(book, day, stressed=stressed)
    before = [surveyed(each, previous, overnight=True) for each in partitions_of(book, previous) if each.snapshots]
    surveys = [surveyed(each, day, overnight=False) for each in pieces]
    parts = (priced(book, day, surveys, piece, (0, 1), stressed=stressed) for piece in range(len(pieces)))
    return joined(PartitionedHoldings(book, day, surveys, parts), before, stressed=stressed)
