"""What looks wrong in market data. A check only reports: it changes no quote and no figure."""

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
"""Of the mean size of the moves around it. For normal moves that is twelve standard deviations."""
NEIGHBOURS, FEWEST_NEIGHBOURS = 30, 10
SPLITS, SPLIT_TOLERANCE = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50]), 0.05
UNIT_CHANGES, UNIT_TOLERANCE = np.array([10, 100, 1_000, 10_000, 1_000_000]), 0.2
# These are set now and then, so they may stand still or have no quote for weeks.
STEPWISE_KINDS = ("fixing", "dividend_yield")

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
    code: str
    detail: str


@dataclass(frozen=True, eq=False)
class Quotation:
    """A factor's quotes. Only what involves one of the quotes in question is reported."""

    factor: Factor
    series: Series
    in_question: Flags

    def _move(self, code: str, move: int) -> Oddity:
        before, after = self.series.values[move : move + 2]
        return Oddity(code, f"{self.factor.name} from {before:g} to {after:g} on {self.series.days[move + 1]}")

    @property
    def _moves_in_question(self) -> Flags:
        return self.in_question[1:] | self.in_question[:-1]

    def _gaps(self, calendar: Calendar) -> Iterator[Oddity]:
        days = self.series.days
        missing = np.busday_count(days[:-1] + 1, days[1:], busdaycal=calendar.rules)
        for move in np.flatnonzero((missing > OLDEST_USABLE_QUOTE) & self._moves_in_question):
            yield Oddity("quote_gap", f"{self.factor.name} between {days[move]} and {days[move + 1]}")

    def _flat_runs(self) -> Iterator[Oddity]:
        days, values = self.series.days, self.series.values
        starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        lengths = np.diff(starts, append=len(values))
        for start, length in zip(
            starts[lengths >= SHORTEST_FLAT_RUN], lengths[lengths >= SHORTEST_FLAT_RUN], strict=True
        ):
            if self.in_question[start : start + length].any():
                span = f"from {days[start]} to {days[start + length - 1]}"
                yield Oddity("flat_run", f"{self.factor.name} at {values[start]:g} {span}")

    def _jumps(self) -> Iterator[Oddity]:
        values, is_relative = self.series.values, self.factor.shock == "relative"
        with np.errstate(all="ignore"):
            log_ratios = np.abs(np.log(values[1:] / values[:-1]))
            sizes = np.nan_to_num(log_ratios if is_relative else np.abs(np.diff(values)), posinf=0)
            usual = _usual_sizes(sizes)
            # Without enough history only a price is judged, since a rate near zero moves by any ratio.
            stands_out = np.where(np.isnan(usual), is_relative & (sizes > 0.5), sizes > OUTLIER_MULTIPLE * usual)
        is_large_for_a_share = (sizes > 0.5) & is_relative & (self.factor.kind == "equity")
        for move in np.flatnonzero((stands_out | is_large_for_a_share) & self._moves_in_question).tolist():
            if self.factor.kind == "equity" and (np.abs(log_ratios[move] - np.log(SPLITS)) < SPLIT_TOLERANCE).any():
                yield self._move("possible_split", move)
            elif (np.abs(log_ratios[move] - np.log(UNIT_CHANGES)) < UNIT_TOLERANCE).any():
                yield self._move("unit_change", move)
            elif stands_out[move]:
                yield self._move("outlier", move)

    def oddities(self, calendar: Calendar) -> Iterator[Oddity]:
        days, values = self.series.days, self.series.values
        if self.factor.shock == "relative":
            for place in np.flatnonzero((values <= 0) & self.in_question):
                yield Oddity("non_positive_level", f"{self.factor.name} at {values[place]:g} on {days[place]}")
        if len(values) > 1:
            yield from self._jumps()
            if self.factor.kind not in STEPWISE_KINDS:
                yield from self._gaps(calendar)
                yield from self._flat_runs()


def _usual_sizes(sizes: Floats) -> Floats:
    """The mean size of the other moves nearby, or NaN. The next and the last are left out: a bad quote makes two."""
    weights = np.ones(2 * NEIGHBOURS + 1)
    weights[NEIGHBOURS - 1 : NEIGHBOURS + 2] = 0
    total, count = (np.convolve(each, weights)[NEIGHBOURS:-NEIGHBOURS] for each in (sizes, sizes > 0))
    return np.where(count >= FEWEST_NEIGHBOURS, total / count, np.nan)


def revisions(name: str, earlier: Series, later: Series) -> Iterator[Oddity]:
    values, quoted = earlier.last_quotes(later.days)
    revised = np.flatnonzero((quoted == later.days) & (values != later.values))
    if len(revised):
        with np.errstate(over="ignore"):
            most = revised[np.abs(later.values - values)[revised].argmax()]
        among = f" (the largest of {len(revised):,} changes)" * (len(revised) > 1)
        change = f"from {values[most]:.10g} to {later.values[most]:.10g}"
        yield Oddity("revised_quote", f"{name} on {later.days[most]} {change}{among}")


def used_oddities(book: Book, factor_names: Iterable[str], days: Days, originals: Quotes) -> Iterator[Oddity]:
    """Of the quotes behind these days alone, so that loading others changes no statement."""
    days = np.unique(days)
    steps = np.busday_count(days[:-1], days[1:], busdaycal=book.calendar.rules)
    for factor in book.factors.bearing_on(factor_names):
        series = book.quotes.get(factor.name, NO_QUOTES)
        for window in np.split(days, np.flatnonzero(steps > 1) + 1):
            used = series.where(np.isin(series.days, series.last_quotes(window)[1]))
            yield from Quotation(factor, used, np.ones(len(used), bool)).oddities(book.calendar)
            yield from revisions(factor.name, originals.get(factor.name, NO_QUOTES), used)


def as_findings(oddities: Iterable[Oddity]) -> list[Finding]:
    """One for each kind, so that an approver is not buried in them."""
    details: dict[str, dict[str, None]] = {code: {} for code in MESSAGES}
    for code, detail in oddities:
        details[code][detail] = None
    return [Finding(code, "warning", MESSAGES[code].format(listed(of))) for code, of in details.items() if of]
