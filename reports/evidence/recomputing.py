"""Recomputes a statement from the inputs in its evidence pack."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from capital.engine.book.adjustments import InputAdjustment, adjusted_book, adjusted_pnl
from capital.engine.book.book import Book
from capital.engine.core.calendars import with_calendars
from capital.engine.core.corrections import Correction, under_version
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted, listed
from capital.engine.regimes.daily import has_other_inputs
from capital.engine.regimes.large import measure_as_a_close_does
from capital.engine.regimes.regime import Regime
from capital.engine.risk.daily import DayDetails, DayFigures, DaySummary
from capital.engine.risk.fingerprint import fingerprint
from capital.readers.book import BookTables, Files, as_book, read_book
from reports import evidence
from reports.evidence.calendars import read_calendars
from reports.evidence.comparison import differences
from reports.evidence.later_corrections import later_corrections
from reports.kinds.daily.adjusted import AsLoaded, bearing_on, before_and_after, measure_unadjusted, moves_measures
from reports.kinds.daily.bridges import measure_bridge
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.report import DailyReport
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.registry import daily_reports, one_year_reports

# The context is what people decided, and findings are wording, which may improve from one release to the next.
# The figures before and after adjustments are compared apart from who made them.
# The controls are a record of the moment of drafting.
NOT_RECOMPUTED = ("schema", "engine_version", "context", "findings", "adjusted", "controls")
ROUNDING_PER_UNIT_OF_VALUE = 1e-13
ROUNDING_PER_UNIT_OF_LOSS = 1e-11
Progress = Callable[[int, int], None]
"""It is told how much of the work is done, and how much there is."""


@dataclass(frozen=True)
class Recomputed:
    """How many days were measured again, what that checked, and what it had to take on trust."""

    days: int
    checked: list[str]
    trusted: list[str]
    later_corrections: list[Finding]
    """A finding for each correction since the pack's engine that would change its figures."""


def _read_inputs(files: Files) -> tuple[Book, BookTables]:
    folder = {}
    for name, content in files.items():
        if name.startswith(evidence.INPUTS):
            folder[name.removeprefix(evidence.INPUTS)] = content
    settings, tables = read_book(folder)
    return as_book(settings, tables), tables


def _adjustments(files: Files) -> list[InputAdjustment]:
    return [InputAdjustment.from_json(stored) for stored in json.loads(files.get(evidence.ADJUSTMENTS, b"[]"))]


def _closed_days(files: Files, book: Book, regime: Regime) -> dict[date, DaySummary]:
    """The history's figures, once the pack's inputs are shown to be the ones that each day used."""
    results = json.loads(files[evidence.RESULTS])
    closed = {}
    days_with_other: dict[str, list[date]] = {}
    for entry in results["days"]:
        summary = DaySummary.from_json(entry["figures"])
        closed[summary.day] = summary
        names = results["factor_sets"][entry["factors"]]
        in_pack = fingerprint(book, summary.day, names, stressed=summary.has_stressed_var)
        for inputs, digest in vars(in_pack).items():
            if digest != getattr(summary.fingerprint, inputs):
                days_with_other.setdefault(inputs, []).append(summary.day)
        if has_other_inputs(regime, summary, book, names):
            days_with_other.setdefault(regime.label, []).append(summary.day)
    problems = [
        f"The {inputs} inputs in the pack are not those used for {listed(days, 3)}."
        for inputs, days in days_with_other.items()
    ]
    if problems:
        raise InputError(*problems)
    return closed


def _require_agreement(
    content: Mapping[str, Any], computed: Mapping[str, Any], keys: Iterable[str], noise: float, book: Book
) -> None:
    problems = list(differences({key: content[key] for key in sorted(keys)}, computed, noise))
    if content["context"]["entity"]["currency"] != book.currency:
        problems.append(f"The statement's currency is not that of its inputs, {book.currency}.")
    if problems:
        raise InputError(*problems)


def _rounding_of_pnl(details: DayDetails) -> float:
    """P&L is a difference of values, and so its rounding error grows with them."""
    size = sum(abs(node["value"] or 0) + abs(node["var_10d"]) for node in details["nodes"])
    return ROUNDING_PER_UNIT_OF_VALUE * size


class _Close:
    """A daily statement's pack, read and checked, from which the statement can be built again."""

    def __init__(self, report: DailyReport[Any], files: Files, content: Any, deep: bool) -> None:
        self.report = report
        self.content = content
        self.day = date.fromisoformat(content["date"])
        self.loaded_book, tables = _read_inputs(files)
        self.loaded_figures = {key: amount for key, amount in tables.supplied.items() if amount is not None}
        self.adjustments = _adjustments(files)
        self.book = adjusted_book(self.loaded_book, self.adjustments)
        self.closed = _closed_days(files, self.book, report.regime)
        earlier_days = [earlier for earlier in self.closed if earlier != self.day] if deep else []
        # The statement's own day comes last, and its details are the ones that are kept.
        self.days_measured = [*earlier_days, self.day]
        self.passed_over: set[Correction] = set()

    def build(self, progress: Progress, also: Collection[Correction] = ()) -> tuple[Any, StatementInputs]:
        """Measures each day under the engine that first measured it, and builds the statement under its own."""
        closed = dict(self.closed)
        for done, day in enumerate(self.days_measured, start=1):
            with under_version(closed[day].engine_version, also) as engine:
                risk = measure_as_a_close_does(self.book, day, stressed=closed[day].has_stressed_var)
            self.passed_over |= engine.passed_over
            closed[day] = risk.figures
            progress(done, len(self.days_measured))

        with_var = [summary for summary in closed.values() if isinstance(summary, DayFigures)]
        has_stressed_var = {summary.day: summary.has_stressed_var for summary in with_var}
        bridge_names = self.report.bridges_needed(self.book.calendar, self.day, has_stressed_var)
        with under_version(self.content["engine_version"], also) as engine:
            inputs = StatementInputs(
                regime=self.report.regime,
                day=self.day,
                book=self.book,
                closed=closed,
                details=risk.details,
                supplied=adjusted_pnl(self.loaded_figures, self.adjustments),
                context=self.content["context"],
                bridges={name: measure_bridge(self.book, name) for name in bridge_names},
            )
            computed = self.report.build(inputs)
        self.passed_over |= engine.passed_over
        return computed, inputs

    def require_figures_before(self, computed: Any, inputs: StatementInputs, noise: float) -> None:
        """Checks that the statement owns up to its adjustments, and recomputes its figures without them."""
        adjustments = bearing_on(self.book, self.report.regime, self.day, self.adjustments)
        stated = self.content.get("adjusted", {"adjustments": [], "figures": []})
        if len(stated["adjustments"]) != len(adjustments):
            raise InputError(f"The statement does not list the {counted(len(adjustments), 'adjustment')} in its pack.")
        if not adjustments:
            return
        with under_version(self.content["engine_version"]):
            day = None
            if moves_measures(adjustments):
                day = measure_unadjusted(self.loaded_book, self.day, stressed=self.closed[self.day].has_stressed_var)
            try:
                loaded = AsLoaded(self.loaded_book, self.loaded_figures, day)
                figures = before_and_after(self.report, computed, inputs, loaded)
            except InputError:
                figures = []
        if problems := list(differences(stated["figures"], figures, noise, ("adjusted",))):
            raise InputError(*problems)


def _recompute_close(
    report: DailyReport[Any], files: Files, content: Any, deep: bool, progress: Progress
) -> Recomputed:
    close = _Close(report, files, content, deep)
    computed, inputs = close.build(progress)
    noise = _rounding_of_pnl(inputs.details)
    _require_agreement(content, computed, content.keys() - NOT_RECOMPUTED, noise, close.book)
    close.require_figures_before(computed, inputs, noise)
    days = len(close.days_measured)
    trusted = [
        "that the positions and market data are the bank's true and complete ones",
        *report.taken_on_trust(content, unchecked_days=len(close.closed) - days),
    ]
    checked = report.recomputed(days)
    if "adjusted" in content:
        checked.append("the figures before and after the adjustments, from the inputs as they were loaded")
        trusted.append("the approval of the adjustments to trades, quotes and P&L")
    later = later_corrections(report, computed, set(close.passed_over), lambda also: close.build(progress, [also])[0])
    return Recomputed(days, checked, trusted, later)


def _recompute_year(report: OneYearReport[Any], files: Files, content: Any, progress: Progress) -> Recomputed:
    loaded_book, tables = _read_inputs(files)
    book = adjusted_book(loaded_book, _adjustments(files))
    day = date.fromisoformat(content["date"])

    def build_with(correction: Correction) -> Any:
        with under_version(content["engine_version"], [correction]):
            corrected = report.simulation(book, day, tables.records)
            return corrected.content(corrected.losses(progress), content["context"])

    with under_version(content["engine_version"]) as engine:
        simulation = report.simulation(book, day, tables.records)
        losses = simulation.losses(progress)
        computed = simulation.content(losses, content["context"])
    largest_amount = float(abs(losses.losses).max()) if losses else report.headline(content)[report.main_figure]
    noise = ROUNDING_PER_UNIT_OF_LOSS * largest_amount
    _require_agreement(content, computed, ("inputs", "result"), noise, book)
    checked = "every figure, by computing it again"
    if simulation.year:
        checked = f"every figure, by simulating its {counted(simulation.year.settings.scenarios, 'year')} again"
    trusted = [
        "that the positions, market data and tables are the firm's true and complete ones",
        "the choice of settings and correlations",
    ]
    if content["context"]["regulatory"]:
        trusted.append("the regulatory capital shown beside it")
    if "previous" in content["context"]:
        trusted.append("the previous period's figures, which that period's own pack verifies")
    later = later_corrections(report, computed, engine.passed_over, build_with)
    return Recomputed(1, [checked], trusted, later)


def recompute(files: Files, content: Any, deep: bool, progress: Progress) -> Recomputed:
    """Builds the statement again from the pack's inputs, and raises InputError with each figure that differs."""
    kind = content["kind"]
    with with_calendars(read_calendars(files[evidence.CALENDAR])):
        if kind in one_year_reports():
            return _recompute_year(one_year_reports()[kind], files, content, progress)
        if kind in daily_reports():
            return _recompute_close(daily_reports()[kind], files, content, deep, progress)
    raise InputError(f"The statement is of the kind {kind}, which this release does not know. Upgrade AtRisk.")
