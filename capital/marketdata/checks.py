"""What looks wrong in market data. A check only reports: it changes no quote and no figure.

A move is the step from one quote to the next, so move `i` leads from quote `i` to quote `i + 1`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.calendars import Calendar
from capital.engine.core.findings import Finding, listed
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES, Quotes, Series
from capital.engine.scenarios.history import OLDEST_USABLE_QUOTE

SHORTEST_FLAT_RUN = 10
OUTLIER_MULTIPLE = 15
"""An outlier is this many times the mean size of the moves around it: twelve standard deviations, if normal."""
NEIGHBOURS = 30
"""How many moves on each side count as being around a move."""
FEWEST_NEIGHBOURS = 10
LARGE_LOG_RATIO = 0.5
"""A price that rises by 65% or falls by 39% has made a large move, whatever its history."""

# The tolerances apply to the logarithms of the ratios.
SPLIT_RATIOS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
SPLIT_TOLERANCE = 0.05
UNIT_RATIOS = np.array([10, 100, 1_000, 10_000, 1_000_000])
UNIT_TOLERANCE = 0.2

STEPWISE_KINDS = ("fixing", "dividend_yield")
"""These factors are set now and then, so they may stand still or have no quote for weeks."""

MESSAGES = {
    "unit_change": "These jumps look like a change of unit: {}. Load each series in one unit.",
    "possible_split": "These jumps look like a split: {}. If so, load prices that are adjusted for it.",
    "non_positive_level": "A relative move from these levels would stop a run: {}. Consider an absolute shock.",
    "outlier": "These moves are far larger than those around them: {}. Check the quotes.",
    "flat_run": "These quotes do not move, which hides risk if they are stale: {}.",
    "quote_gap": "A run that needs a day late in these gaps stops: {}. Load the missing quotes.",
    "revised_quote": "Earlier quotes were revised: {}.",
}


class Oddity(NamedTuple):
    """One thing that looks wrong: the code of its finding, and the words that say where it is."""

    code: str
    detail: str


def _usual_sizes(sizes: Floats) -> Floats:
    """For each move, the mean size of the non-zero moves around it, or NaN if there are too few.

    The move itself and the two beside it are left out, since one bad quote makes two bad moves.
    """
    weights = np.ones(2 * NEIGHBOURS + 1)
    weights[NEIGHBOURS - 1 : NEIGHBOURS + 2] = 0
    total = np.convolve(sizes, weights)[NEIGHBOURS:-NEIGHBOURS]
    count = np.convolve(sizes > 0, weights)[NEIGHBOURS:-NEIGHBOURS]
    return np.where(count >= FEWEST_NEIGHBOURS, total / count, np.nan)


def _is_near(log_ratio: float, ratios: Floats, tolerance: float) -> bool:
    return bool((np.abs(log_ratio - np.log(ratios)) < tolerance).any())


@dataclass(frozen=True, eq=False)
class Quotation:
    """A factor's quotes, to be checked. Only what involves one of the quotes in question is reported."""

    factor: Factor
    series: Series
    in_question: Flags
    """One flag for each quote. The other quotes only show what is usual."""

    def oddities(self, calendar: Calendar) -> Iterator[Oddity]:
        """Everything that looks wrong with the quotes in question."""
        if self.factor.shock == "relative":
            yield from self._non_positive_levels()
        if len(self.series) < 2:
            return
        yield from self._jumps()
        if self.factor.kind not in STEPWISE_KINDS:
            yield from self._gaps(calendar)
            yield from self._flat_runs()

    @property
    def _moves_in_question(self) -> Flags:
        return self.in_question[1:] | self.in_question[:-1]

    def _non_positive_levels(self) -> Iterator[Oddity]:
        values = self.series.values
        for index in np.flatnonzero((values <= 0) & self.in_question):
            yield Oddity("non_positive_level", f"{self.factor.name} at {values[index]:g} on {self.series.days[index]}")

    def _jumps(self) -> Iterator[Oddity]:
        """Splits, changes of unit and outliers."""
        values = self.series.values
        is_relative = self.factor.shock == "relative"
        is_equity = self.factor.kind == "equity"
        with np.errstate(all="ignore"):
            log_ratios = np.abs(np.log(values[1:] / values[:-1]))
            sizes = np.nan_to_num(log_ratios if is_relative else np.abs(np.diff(values)), posinf=0)
            usual = _usual_sizes(sizes)
            # Without enough history only a price is judged, since a rate near zero moves by any ratio.
            is_large = is_relative & (sizes > LARGE_LOG_RATIO)
            stands_out = np.where(np.isnan(usual), is_large, sizes > OUTLIER_MULTIPLE * usual)
        # The split of a volatile share may not stand out from its other moves.
        is_suspect = stands_out | is_large if is_equity else stands_out
        for move in np.flatnonzero(is_suspect & self._moves_in_question).tolist():
            if is_equity and _is_near(log_ratios[move], SPLIT_RATIOS, SPLIT_TOLERANCE):
                yield self._odd_move("possible_split", move)
            elif _is_near(log_ratios[move], UNIT_RATIOS, UNIT_TOLERANCE):
                yield self._odd_move("unit_change", move)
            elif stands_out[move]:
                yield self._odd_move("outlier", move)

    def _odd_move(self, code: str, move: int) -> Oddity:
        before, after = self.series.values[move : move + 2]
        return Oddity(code, f"{self.factor.name} from {before:g} to {after:g} on {self.series.days[move + 1]}")

    def _gaps(self, calendar: Calendar) -> Iterator[Oddity]:
        """Gaps that are too long for the last quote to be carried over them."""
        days = self.series.days
        missing_days = np.busday_count(days[:-1] + 1, days[1:], busdaycal=calendar.rules)
        for move in np.flatnonzero((missing_days > OLDEST_USABLE_QUOTE) & self._moves_in_question):
            yield Oddity("quote_gap", f"{self.factor.name} between {days[move]} and {days[move + 1]}")

    def _flat_runs(self) -> Iterator[Oddity]:
        """Long runs of equal quotes."""
        days = self.series.days
        values = self.series.values
        starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        lengths = np.diff(starts, append=len(values))
        is_long = lengths >= SHORTEST_FLAT_RUN
        for start, length in zip(starts[is_long], lengths[is_long], strict=True):
            end = start + length
            if self.in_question[start:end].any():
                period = f"from {days[start]} to {days[end - 1]}"
                yield Oddity("flat_run", f"{self.factor.name} at {values[start]:g} {period}")


def revisions(name: str, earlier: Series, later: Series) -> Iterator[Oddity]:
    """The largest change that `later` makes to a quote of `earlier`, if it changes any."""
    earlier_values, earlier_days = earlier.last_quotes(later.days)
    revised = np.flatnonzero((earlier_days == later.days) & (earlier_values != later.values))
    if len(revised) == 0:
        return
    with np.errstate(over="ignore"):
        changes = np.abs(later.values - earlier_values)
    largest = revised[changes[revised].argmax()]
    detail = f"{name} on {later.days[largest]} from {earlier_values[largest]:.10g} to {later.values[largest]:.10g}"
    if len(revised) > 1:
        detail += f" (the largest of {len(revised):,} changes)"
    yield Oddity("revised_quote", detail)


def _unbroken_windows(days: Days, calendar: Calendar) -> list[Days]:
    """The days in order, divided wherever a business day is skipped."""
    days = np.unique(days)
    distances = np.busday_count(days[:-1], days[1:], busdaycal=calendar.rules)
    return np.split(days, np.flatnonzero(distances > 1) + 1)


def used_oddities(book: Book, factor_names: Iterable[str], days: Days, originals: Quotes) -> Iterator[Oddity]:
    """What looks wrong in the quotes that these days use. Loading other quotes therefore changes no statement.

    `originals` are the quotes as they were before any correction.
    """
    windows = _unbroken_windows(days, book.calendar)
    for factor in book.factors.bearing_on(factor_names):
        series = book.quotes.get(factor.name, NO_QUOTES)
        for window in windows:
            _values, quote_days = series.last_quotes(window)
            used = series.where(np.isin(series.days, quote_days))
            yield from Quotation(factor, used, in_question=np.ones(len(used), bool)).oddities(book.calendar)
            yield from revisions(factor.name, originals.get(factor.name, NO_QUOTES), used)


def as_findings(oddities: Iterable[Oddity]) -> list[Finding]:
    """Makes one finding of all the oddities of each kind, so that an approver is not buried in them."""
    details_by_code: dict[str, list[str]] = {code: [] for code in MESSAGES}
    for oddity in oddities:
        details_by_code[oddity.code].append(oddity.detail)
    findings = []
    for code, details in details_by_code.items():
        if details:
            distinct_details = dict.fromkeys(details)
            findings.append(Finding(code, "warning", MESSAGES[code].format(listed(distinct_details))))
    return findings
