"""What looks wrong in market data. A check only reports: it changes no quote and no figure.

A move is the step from one quote to the next, so move `i` leads from quote `i` to quote `i + 1`.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags
from capital.engine.core.calendars import Calendar, calendar_named
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES, Quotes, Series
from capital.engine.market.ranges import missing_value_codes
from capital.engine.risk.doubtful_terms import doubtful_terms
from capital.engine.scenarios.history import OLDEST_USABLE_QUOTE
from capital.marketdata.jumps import odd_moves
from capital.marketdata.levels import implausible_level

SHORTEST_FLAT_RUN = 10
FEWEST_SUNDAYS = 2
SUNDAYS_ONLY = "0000001"

STEPWISE_KINDS = ("fixing", "dividend_yield")
"""These factors are set now and then, so they may stand still or have no quote for weeks."""

JUMP_CODES = ("unit_change", "possible_split", "outlier")
"""A quote that has been marked as checked gets none of these warnings."""

MESSAGES = {
    "missing_value_code": "These quotes look like a code for a missing value, and were used: {}. Load the true quotes.",
    "implausible_level": "These quotes look to be in another unit than their factor's: {}. Correct the unit.",
    "weekend_quote": (
        "These are quoted on Sundays and not on Fridays: {}. If their times are in UTC, each quote is a day early: "
        "load them under their local dates. If the market does open on Sundays, give the factor its calendar."
    ),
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
    subject: str
    """The factor, and for a single event its day. It stays the same as a window moves on."""


def quote_subject(factor_name: str, day: object) -> str:
    """The subject of an oddity of one quote."""
    return f"{factor_name} on {day}"


def _own_calendar(factor: Factor, entity_calendar: Calendar) -> Calendar:
    return calendar_named(factor.calendar) if factor.calendar else entity_calendar


def _ends_month(days: Days) -> Flags:
    return (days + 1).astype("datetime64[M]") != days.astype("datetime64[M]")


def _is_monthly(days: Days, calendar: Calendar) -> bool:
    """Whether every quote is of its month's last day or last business day, as an insurer's curve is."""
    next_business_days = np.busday_offset(days, 1, "backward", busdaycal=calendar.rules)
    return bool((next_business_days.astype("datetime64[M]") != days.astype("datetime64[M]")).all())


@dataclass(frozen=True, eq=False)
class Quotation:
    """A factor's quotes, to be checked. Only what involves one of the quotes in question is reported."""

    factor: Factor
    series: Series
    in_question: Flags
    """One flag for each quote. The other quotes only show what is usual."""

    def oddities(self, calendar: Calendar) -> Iterator[Oddity]:
        """Everything that looks wrong with the quotes in question."""
        is_code = np.isin(self.series.values, missing_value_codes(self.series.values))
        yield from self._codes(is_code)
        # The jumps to a code and back are no further oddities.
        without_codes = Quotation(self.factor, self.series.where(~is_code), self.in_question[~is_code])
        yield from without_codes._odd_values()
        if len(self.series) > 1 and self.factor.kind not in STEPWISE_KINDS:
            yield from self._gaps(_own_calendar(self.factor, calendar))

    def _odd_values(self) -> Iterator[Oddity]:
        if self.factor.shock == "relative":
            yield from self._non_positive_levels()
        yield from self.implausible_levels()
        if len(self.series) < 2:
            return
        yield from self._jumps()
        if self.factor.kind not in STEPWISE_KINDS:
            yield from self._flat_runs()

    def implausible_levels(self) -> Iterator[Oddity]:
        """Quotes outside the plausible range of their kind."""
        if detail := implausible_level(self.factor, self.series, self.in_question):
            yield Oddity("implausible_level", detail, self.factor.name)

    def _on_day(self, code: str, detail: str, index: int | np.integer) -> Oddity:
        """An oddity of the quote at this index."""
        name = self.factor.name
        return Oddity(code, f"{name} {detail}", quote_subject(name, self.series.days[index]))

    def _codes(self, is_code: Flags) -> Iterator[Oddity]:
        for index in np.flatnonzero(is_code & self.in_question):
            detail = f"{self.factor.name} at {self.series.values[index]:g} on {self.series.days[index]}"
            yield Oddity("missing_value_code", detail, self.factor.name)

    def sundays(self, calendar: Calendar) -> Iterator[Oddity]:
        """Midnight east of Greenwich is the evening before in UTC, so that a week runs from Sunday to Thursday."""
        own_calendar = _own_calendar(self.factor, calendar)
        is_working_day = np.is_busday(self.series.days, own_calendar.weekmask) | own_calendar.counts(self.series.days)
        is_sunday = np.is_busday(self.series.days, SUNDAYS_ONLY) & ~is_working_day
        if not (is_sunday & self.in_question).any():
            return
        sundays = self.series.days[is_sunday]
        # A month may end on a Sunday, and a market that never closes has its Fridays too.
        is_early = ~_ends_month(sundays) & ~np.isin(sundays - 2, self.series.days)
        is_early &= np.isin(sundays + 1, self.series.days) | np.isin(sundays - 3, self.series.days)
        if is_early.sum() >= max(FEWEST_SUNDAYS, len(sundays) / 2):
            yield Oddity("weekend_quote", self.factor.name, self.factor.name)

    @property
    def _moves_in_question(self) -> Flags:
        return self.in_question[1:] | self.in_question[:-1]

    def _non_positive_levels(self) -> Iterator[Oddity]:
        values = self.series.values
        for index in np.flatnonzero((values <= 0) & self.in_question):
            yield self._on_day("non_positive_level", f"at {values[index]:g} on {self.series.days[index]}", index)

    def _jumps(self) -> Iterator[Oddity]:
        values = self.series.values
        for code, move in odd_moves(self.factor, values, self._moves_in_question):
            detail = f"from {values[move]:g} to {values[move + 1]:g} on {self.series.days[move + 1]}"
            yield self._on_day(code, detail, move + 1)

    def _gaps(self, calendar: Calendar) -> Iterator[Oddity]:
        """Gaps that are too long for the last quote to be carried over them."""
        days = self.series.days
        missing_days = np.busday_count(days[:-1] + 1, days[1:], busdaycal=calendar.rules)
        is_gap = (missing_days > OLDEST_USABLE_QUOTE) & self._moves_in_question
        if not is_gap.any() or _is_monthly(days, calendar):
            return
        for move in np.flatnonzero(is_gap):
            yield self._on_day("quote_gap", f"between {days[move]} and {days[move + 1]}", move + 1)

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
                yield Oddity("flat_run", f"{self.factor.name} at {values[start]:g} {period}", self.factor.name)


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
    yield Oddity("revised_quote", detail, f"{name} on {later.days[largest]}")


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
            # A Sunday's quote is on no business day, so it is not among the used ones.
            spanned = series.where((series.days >= window[0]) & (series.days <= window[-1]))
            yield from Quotation(factor, spanned, in_question=np.ones(len(spanned), bool)).sundays(book.calendar)
            yield from revisions(factor.name, originals.get(factor.name, NO_QUOTES), used)


def as_findings(oddities: Iterable[Oddity]) -> list[Finding]:
    """Makes one finding of all the oddities of each kind, so that an approver is not buried in them."""
    oddities_by_code: dict[str, list[Oddity]] = {code: [] for code in MESSAGES}
    for oddity in oddities:
        oddities_by_code[oddity.code].append(oddity)
    findings = []
    for code, alike in oddities_by_code.items():
        if alike:
            details = dict.fromkeys(oddity.detail for oddity in alike)
            subject = subject_of(oddity.subject for oddity in alike)
            findings.append(Finding(code, "warning", MESSAGES[code].format(listed(details)), subject))
    return findings


def input_findings(
    book: Book, day: date, factor_names: Iterable[str], days: Days, originals: Quotes, checked: Collection[str] = ()
) -> list[Finding]:
    """What looks wrong in the positions of a day, and in the quotes of the `days` that its figures use.

    `checked` has the subjects of the quotes that are marked as checked. A jump to one of those is only noted.
    """
    names = set(factor_names)
    doubtful = []
    checked_jumps = []
    for oddity in used_oddities(book, names, days, originals):
        if oddity.code in JUMP_CODES and oddity.subject in checked:
            checked_jumps.append(oddity.detail)
        else:
            doubtful.append(oddity)
    findings = doubtful_terms(book, day, names) + as_findings(doubtful)
    if checked_jumps:
        message = f"These large moves were checked, and are right: {listed(dict.fromkeys(checked_jumps))}."
        findings.append(Finding("checked_quote", "info", message))
    return findings
