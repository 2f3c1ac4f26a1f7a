"""Factor levels on business days, and the historical scenarios between them."""

from dataclasses import dataclass

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags, Floats, Ints
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import Problems
from capital.engine.core.findings import Finding, Severity, listed, subject_of
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.scenarios.moves import Scenarios

OLDEST_USABLE_QUOTE = 5
"""The age in business days up to which a quote is carried forward. An older quote is stale."""


@dataclass(frozen=True, eq=False)
class History:
    """The levels of some factors on consecutive business days."""

    book: Book
    factors: Ints
    days: Days
    levels: Floats
    """Factors x days: the last quote on or before the day, in the unit that pricing uses."""
    quoted: Days
    """Factors x days: the date of that quote."""

    @classmethod
    def of(cls, book: Book, factors: Ints, days: Days, *, proxies: bool = True) -> "History":
        """Looks up the levels. With `proxies`, a proxy's moves fill the days before a factor's first quote."""
        quotes = np.empty((len(factors), len(days)))
        quoted = np.empty(quotes.shape, "datetime64[D]")
        for row, name in enumerate(book.factors.names[factors].tolist()):
            series = book.series(name) if proxies else book.quotes.get(name, NO_QUOTES)
            quotes[row], quoted[row] = series.last_quotes(days)
        levels = book.factors.levels_of(factors, quotes)
        return cls(book, factors, days, levels, quoted)

    @classmethod
    def behind(cls, book: Book, factors: Ints, scenario_days: Days) -> "History":
        """The history that the given scenarios are made from: it starts one business day earlier."""
        return cls.of(book, factors, book.calendar.with_day_before(scenario_days))

    def _name(self, row: int | np.integer) -> str:
        return self.book.factors.all[self.factors[row]].name

    def _quoting_days(self, days_back: int) -> Days:
        """Factors x days: the day that lies `days_back` days of the factor's own calendar before each day.

        On one of that calendar's holidays, the count starts from its last business day.
        """
        by_calendar: dict[Calendar, Days] = {}

        def on_calendar_of(name: str) -> Days:
            calendar = self.book.calendar_of(name)
            if calendar not in by_calendar:
                by_calendar[calendar] = np.busday_offset(self.days, -days_back, "backward", busdaycal=calendar.rules)
            return by_calendar[calendar]

        quoting_days = np.empty_like(self.quoted)
        for row, place in enumerate(self.factors.tolist()):
            factor = self.book.factors.all[place]
            quoting_days[row] = on_calendar_of(factor.name)
            own_days = self.book.quotes.get(factor.name, NO_QUOTES).days
            if factor.proxy and len(own_days):
                is_proxied = self.days < own_days[0]
                quoting_days[row, is_proxied] = on_calendar_of(factor.proxy)[is_proxied]
        return quoting_days

    def _stale(self) -> Flags:
        oldest = self._quoting_days(OLDEST_USABLE_QUOTE)
        return ~(self.quoted >= oldest)  # True for NaT as well, where there is no quote at all.

    def _no_base_for_a_return(self) -> Flags:
        return self.book.factors.is_relative[self.factors, None] & (self.levels <= 0)

    def usable_scenarios(self) -> Flags:
        """Which scenarios have fresh quotes at both ends, and a positive level to start every return from."""
        is_stale = np.any(self._stale(), axis=0)
        lacks_base = np.any(self._no_base_for_a_return(), axis=0)
        return ~(is_stale[:-1] | is_stale[1:] | lacks_base[:-1])

    def require_usable(self, *, last_day_is_shocked: bool = False) -> "History":
        """Refuses stale quotes, and levels that no return can start from. It names each factor's first such day.

        A return starts from the last day's level only if scenarios are applied to it: `last_day_is_shocked`.
        """
        problems = Problems()
        stale = self._stale()
        for row in np.flatnonzero(stale.any(axis=1)):
            problems.add(self._stale_quote_problem(row, stale[row].argmax()))

        no_base = self._no_base_for_a_return()
        if not last_day_is_shocked:
            no_base[:, -1] = False
        for row in np.flatnonzero(no_base.any(axis=1)):
            column = no_base[row].argmax()
            problems.add(
                f"{self._name(row)} is {self.levels[row, column]:g} on {self.days[column]}, and a relative move "
                "needs a positive level. Correct the quote, or set the factor's shock to absolute."
            )
        problems.raise_any()
        return self

    def _stale_quote_problem(self, row: np.integer, column: np.integer) -> str:
        day = self.days[column]
        quoted = self.quoted[row, column]
        if np.isnat(quoted):
            return f"{self._name(row)} has no quote on or before {day}. Load its history, or name a proxy."
        return (
            f"{self._name(row)} is stale on {day}: its last quote is of {quoted}, more than "
            f"{OLDEST_USABLE_QUOTE} business days earlier. Load the missing quotes or, if its market was closed, "
            "name that market in the factors' column calendar."
        )

    def scenarios(self) -> Scenarios:
        """The moves from each day to the next. A scenario bears the date on which its move ends."""
        moves = np.diff(self.levels, axis=1)
        is_relative = self.book.factors.is_relative[self.factors]
        with np.errstate(divide="ignore", invalid="ignore"):  # Callers leave out the unusable scenarios.
            moves[is_relative] /= self.levels[is_relative, :-1]
        return Scenarios(self.days[1:], self.factors, is_relative, moves)

    def proxy_findings(self, where: str) -> list[Finding]:
        """A finding if a proxy stands in on any day. `where` names the days, such as "in the VaR window"."""
        stand_ins = []
        for place in self.factors:
            factor = self.book.factors.all[place]
            if not factor.proxy:
                continue
            first_quoted = self.book.quotes[factor.name].days[0]
            if first_quoted > self.days[0]:
                stand_ins.append(f"{factor.proxy} for {factor.name} before {first_quoted}")
        if not stand_ins:
            return []
        message = f"A proxy's moves stand in {where}: {listed(stand_ins)}."
        return [Finding("proxy", "warning", message, subject_of([where, *stand_ins]))]

    def carried_findings(self, where: str, severity: Severity) -> list[Finding]:
        """A finding if a quote was carried, other than over the factor's own holidays. The most carried come first."""
        days_carried = (~(self.quoted >= self._quoting_days(0))).sum(axis=1)
        most_carried_first = np.argsort(-days_carried, kind="stable")
        carried = []
        for row in most_carried_first[: np.count_nonzero(days_carried)]:
            if len(self.days) == 1:
                carried.append(f"{self._name(row)} (of {self.quoted[row, 0]})")
            else:
                carried.append(f"{self._name(row)} ({days_carried[row]} of {len(self.days)} days)")
        if not carried:
            return []
        subject = subject_of(self._name(row) for row in np.flatnonzero(days_carried))
        return [Finding("carried_quote", severity, f"Earlier quotes were carried {where}: {listed(carried)}.", subject)]
