"""Factor levels on business days, and the historical scenarios between them."""

from dataclasses import dataclass

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags, Floats, Ints
from capital.engine.core.errors import Problems
from capital.engine.core.findings import Finding, Severity, listed
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.scenarios.moves import Scenarios

OLDEST_USABLE_QUOTE = 5
"""In business days. An older quote is stale."""


@dataclass(frozen=True, eq=False)
class History:
    """Factors x consecutive business days. A level is the last quote on or before its day."""

    book: Book
    factors: Ints
    days: Days
    levels: Floats
    quoted: Days

    @classmethod
    def of(cls, book: Book, factors: Ints, days: Days, *, proxies: bool = True) -> "History":
        levels = np.empty((len(factors), len(days)))
        quoted = np.empty(levels.shape, "datetime64[D]")
        for row, name in enumerate(book.factors.names[factors].tolist()):
            series = book.series(name) if proxies else book.quotes.get(name, NO_QUOTES)
            levels[row], quoted[row] = series.last_quotes(days)
        return cls(book, factors, days, levels / book.factors.quotes_per_level[factors, None], quoted)

    @classmethod
    def behind(cls, book: Book, factors: Ints, scenario_days: Days) -> "History":
        """The history that the given scenarios are made from: it starts one business day earlier."""
        return cls.of(book, factors, book.calendar.with_day_before(scenario_days))

    def _stale(self) -> Flags:
        oldest = np.busday_offset(self.days, -OLDEST_USABLE_QUOTE, busdaycal=self.book.calendar.rules)
        return ~(self.quoted >= oldest)  # True for NaT as well, where there is no quote at all.

    def _no_base_for_a_return(self) -> Flags:
        return self.book.factors.is_relative[self.factors, None] & (self.levels <= 0)

    def usable_scenarios(self) -> Flags:
        stale = np.any(self._stale(), axis=0)
        return ~(stale[:-1] | stale[1:] | np.any(self._no_base_for_a_return(), axis=0)[:-1])

    def require_usable(self, *, last_day_is_shocked: bool = False) -> "History":
        problems = Problems()
        names = self.book.factors.names[self.factors]
        stale, no_base = self._stale(), self._no_base_for_a_return()
        no_base[:, -1] &= last_day_is_shocked
        for row in np.flatnonzero(stale.any(axis=1)):
            column = stale[row].argmax()
            day, quoted = self.days[column], self.quoted[row, column]
            if np.isnat(quoted):
                problems.add(f"{names[row]} has no quote on or before {day}. Load its history, or name a proxy.")
            else:
                problems.add(
                    f"{names[row]} is stale on {day}: its last quote is of {quoted}, more than "
                    f"{OLDEST_USABLE_QUOTE} business days earlier. Load the missing quotes."
                )
        for row in np.flatnonzero(no_base.any(axis=1)):
            column = no_base[row].argmax()
            problems.add(
                f"{names[row]} is {self.levels[row, column]:g} on {self.days[column]}, and a relative move "
                "needs a positive level. Correct the quote, or set the factor's shock to absolute."
            )
        problems.raise_any()
        return self

    def scenarios(self) -> Scenarios:
        moves = np.diff(self.levels, axis=1)
        relative = self.book.factors.is_relative[self.factors]
        with np.errstate(divide="ignore", invalid="ignore"):  # Callers leave out the unusable scenarios.
            moves[relative] /= self.levels[relative, :-1]
        return Scenarios(self.days[1:], self.factors, relative, moves)

    def proxy_findings(self, where: str) -> list[Finding]:
        factors = (self.book.factors.all[place] for place in self.factors)
        proxied = [
            f"{factor.proxy} for {factor.name} before {first_quoted}"
            for factor in factors
            if factor.proxy and (first_quoted := self.book.quotes[factor.name].days[0]) > self.days[0]
        ]
        return [Finding("proxy", "warning", f"A proxy's moves stand in {where}: {listed(proxied)}.")] * bool(proxied)

    def carried_findings(self, where: str, severity: Severity) -> list[Finding]:
        counts = (self.quoted != self.days).sum(axis=1)
        names = self.book.factors.names[self.factors]
        rows = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        if not len(rows):
            return []
        if len(self.days) == 1:
            details = (f"{names[row]} (of {self.quoted[row, 0]})" for row in rows)
        else:
            details = (f"{names[row]} ({counts[row]} of {len(self.days)} days)" for row in rows)
        return [Finding("carried_quote", severity, f"Earlier quotes were carried {where}: {listed(details)}.")]
