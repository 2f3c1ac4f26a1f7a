"""Works out an entity's latest headline figures on two sets of inputs: before a change, and after it.

Gathering the inputs needs the database, and is quick. Measuring them is slow, and holds no lock.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from capital.engine.book.book import Book
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.corrections import under_version
from capital.engine.core.dated import Dated
from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted
from capital.engine.core.records import Records
from capital.engine.regimes.daily import regimes_with_other_inputs
from capital.engine.regimes.large import measure_as_a_close_does
from capital.engine.regimes.registry import REGIMES
from capital.engine.risk.daily import DayDetails, DaySummary
from capital.engine.risk.fingerprint import fingerprint
from capital.engine.risk.partitions import position_count
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.runs.pinning import pinned_book
from capital.runs.planning import search_missing_windows
from capital.runs.results import factor_names
from capital.runs.selectors import results_between
from reports.kinds.controls import MovedFigure, StoredEffect
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.one_year.content import book_hashes, history_days, tables_hash
from reports.kinds.registry import daily_reports, one_year_reports
from reports.models import Statement
from reports.selectors.effects import PinnedFigures
from reports.selectors.statement_inputs import statement_inputs

MOST_POSITION_DAYS = 250_000
"""A book of a thousand positions has a year of days measured again. A larger one has fewer, and at least one."""
NOTHING_MOVES = "It changes nothing that the latest figures rest on."


class MeasuredDay(NamedTuple):
    """A day's figures, and the factors that they used. Only a statement's own day needs its details."""

    summary: DaySummary
    factors: Sequence[str]
    details: DayDetails | None = None

    def fits(self, book: Book) -> bool:
        """Whether the book gives the day the very inputs that it was measured on."""
        summary = self.summary
        if fingerprint(book, summary.day, self.factors, stressed=summary.has_stressed_var) != summary.fingerprint:
            return False
        return not regimes_with_other_inputs(summary, book, self.factors)


@dataclass(frozen=True)
class LatestInputs:
    """What the latest figures rest on, in memory, so that it outlasts a trial that is taken back."""

    pinned: PinnedFigures
    book: Book
    daily: list[StatementInputs]
    closed: dict[date, MeasuredDay]
    """The stored results that the daily statements read."""
    one_year: list[tuple[Statement, Records]]


def gather(entity: LegalEntity, pinned: PinnedFigures) -> LatestInputs:
    """Reads what is pinned."""
    sources = pinned["sources"]
    daily = []
    closed = {}
    for statement in pinned["daily"]:
        day = date.fromisoformat(statement["day"])
        regime = daily_reports()[statement["kind"]].regime
        first_read = regime.first_day_read(pinned_book(sources["book"]).calendar, day)
        results = results_between(entity, first_read, day, sources["last_result"])
        if regime.needs_var and not results[day].has_var:
            raise InputError(f"The {regime.label} needs a history of VaR, and none was measured on {day}.")
        daily.append(statement_inputs(entity, statement["kind"], day, sources, statement["context"]))
        for result in results.values():
            details = daily[-1].details if result.day == day else None
            closed[result.day] = MeasuredDay(result.closed, factor_names(result.factors_id), details)
    one_year = []
    for year in pinned["one_year"]:
        one_year.append((Statement.objects.get(pk=year["statement"]), blobs.read_json(year["records"])))
    return LatestInputs(pinned, pinned_book(sources["book"]), daily, closed, one_year)


def _in_memory(snapshot: Snapshot) -> Snapshot:
    content = snapshot.content()
    return replace(snapshot, content=lambda: content)


def with_new_snapshots_in_memory(after: LatestInputs, before: LatestInputs) -> LatestInputs:
    """Snapshots are read only when they are needed, and by then those that a trial stored are gone."""
    fields: dict[str, Any] = {}
    for name in ("snapshots", "cascades"):
        fields[name] = {}
        for key, snapshots in getattr(after.book, name).items():
            earlier = getattr(before.book, name).get(key, Dated())
            stored = {snapshot.digest for _, snapshot in earlier.entries}
            entries = []
            for day, snapshot in snapshots.entries:
                entries.append((day, snapshot if snapshot.digest in stored else _in_memory(snapshot)))
            fields[name][key] = Dated(entries)
    return replace(after, book=replace(after.book, **fields))


def _with_stress_windows(book: Book, day: date) -> Book:
    """The book with the windows that the day's close would search for."""
    for name, windows in search_missing_windows(book, [day]).items():
        searched = [(date.fromisoformat(first_day), date.fromisoformat(start)) for first_day, start in windows]
        entries: Any = Dated([*getattr(book, name).entries, *searched])
        book = replace(book, **{name: entries})
    return book


def _inputs_of_day(book: Book, stored: MeasuredDay) -> object:
    """A value that is equal for two books if they give the day the same inputs."""
    day = stored.summary.day
    regimes = [REGIMES[name] for name in book.parameters_on(day).regimes]
    own = [regime.fingerprint(book, day, stored.factors) for regime in regimes if regime.has_own_measures]
    return fingerprint(book, day, stored.factors, stressed=stored.summary.has_stressed_var), own


def _days_moved(before: LatestInputs, after: LatestInputs) -> list[date]:
    """The closed days to which the change gives other inputs, the latest first."""
    if before.pinned["sources"]["book"] == after.pinned["sources"]["book"]:
        return []
    closed = before.closed | after.closed
    moved = []
    for day in sorted(closed, reverse=True):
        if _inputs_of_day(before.book, closed[day]) != _inputs_of_day(after.book, closed[day]):
            moved.append(day)
    return moved


def _measure(book: Book, stored: MeasuredDay, known: Sequence[MeasuredDay]) -> MeasuredDay:
    """The day on this book. It is measured only if neither the stored result nor a known one fits."""
    day = stored.summary.day
    stressed = stored.summary.has_stressed_var
    for candidate in (stored, *known):
        is_alike = candidate.summary.day == day and candidate.summary.has_stressed_var == stressed
        if is_alike and candidate.summary.engine_version == stored.summary.engine_version and candidate.fits(book):
            return candidate
    # Under the day's own engine, so that an upgrade is not taken for the change's effect.
    with under_version(stored.summary.engine_version):
        risk = measure_as_a_close_does(book, day, stressed=stressed)
    return MeasuredDay(risk.figures, risk.factors, risk.details)


def _daily_headlines(
    latest: LatestInputs, days: Iterable[date], known: Sequence[MeasuredDay]
) -> dict[str, Mapping[str, Any]]:
    """The latest day's headline under each of its regimes, with these days brought up to date."""
    last_day = latest.daily[0].day
    book = _with_stress_windows(latest.book, last_day)
    measured = {day: _measure(book, latest.closed[day], known) for day in {*days, last_day} if day in latest.closed}
    headlines: dict[str, Mapping[str, Any]] = {}
    for inputs in latest.daily:
        closed = {day: measured[day].summary if day in measured else summary for day, summary in inputs.closed.items()}
        details = measured[last_day].details or inputs.details
        report = daily_reports()[inputs.regime.report]
        try:
            content = report.build(replace(inputs, book=book, closed=closed, details=details), with_tests=False)
        except InputError:
            if inputs is latest.daily[0]:
                raise
            continue  # As in a close, a fault in the parallel run does not stop the official one.
        headlines[report.kind] = report.headline(content)
    return headlines


def _moved_figures(report: Any, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[MovedFigure]:
    return [
        MovedFigure(label=figure.label, style=figure.style, before=before[name], after=after[name])
        for name, figure in report.figures.items()
    ]


def _compare_days(before: Mapping[str, Mapping[str, Any]], after: Mapping[str, Mapping[str, Any]]) -> StoredEffect:
    """The official regime's figures, or the parallel one's if only those move."""
    old_report = daily_reports()[next(iter(before))]
    new_report = daily_reports()[next(iter(after))]
    day = before[old_report.kind]["date"]
    if old_report is not new_report:
        requirement = MovedFigure(
            label="Requirement",
            style="amount",
            before=before[old_report.kind][old_report.main_figure],
            after=after[new_report.kind][new_report.main_figure],
        )
        note = f"The regime changes from the {old_report.regime.label} to the {new_report.regime.label}."
        return StoredEffect(statement=f"The close of {day}", figures=[requirement], note=note)
    moved_kinds = [kind for kind in before if kind in after and before[kind] != after[kind]]
    report = daily_reports()[moved_kinds[0]] if moved_kinds else old_report
    figures = _moved_figures(report, before[report.kind], after[report.kind])
    return StoredEffect(statement=f"{report.title} for {day}", figures=figures, note="")


def _daily_effect(before: LatestInputs, after: LatestInputs, known: Sequence[MeasuredDay]) -> StoredEffect | None:
    if not (before.daily and after.daily):
        return None
    is_pinned_alike = before.pinned["sources"] == after.pinned["sources"]
    if is_pinned_alike and before.pinned["daily"] == after.pinned["daily"]:
        return None
    moved = _days_moved(before, after)
    most_days = max(1, MOST_POSITION_DAYS // max(1, position_count(after.book, after.daily[0].day)))
    days = moved[:most_days]
    try:
        headlines_before = _daily_headlines(before, days, known)
    except InputError as error:
        return without_figures(f"There are no figures to compare with, since a close fails without it. {error}")
    effect = _compare_days(headlines_before, _daily_headlines(after, days, known))
    if len(moved) > most_days:
        effect["note"] = (
            f"It bears on {counted(len(moved), 'closed day')}. The book is large, so only the latest {most_days} were"
            " measured again, and averages and exceptions may move further."
        )
    return effect


def _year_inputs(statement: Statement, book: Book, records: Records) -> dict[str, str]:
    content = statement.data
    hashes = book_hashes(book, statement.day, content["factors"], history_days(content))
    return hashes | {"tables": tables_hash(records)}


def _year_headline(statement: Statement, book: Book, records: Records) -> Mapping[str, Any]:
    content = statement.data
    if _year_inputs(statement, book, records).items() <= content["inputs"].items():
        return statement.report.headline(content)
    report = one_year_reports()[statement.kind]
    with under_version(content["engine_version"]):
        simulation = report.simulation(book, statement.day, records)
        return report.headline(simulation.content(simulation.losses(lambda done, total: None), content["context"]))


def _year_effect(before: LatestInputs, after: LatestInputs) -> StoredEffect | None:
    for (statement, old_records), (_, new_records) in zip(before.one_year, after.one_year, strict=True):
        if _year_inputs(statement, before.book, old_records) == _year_inputs(statement, after.book, new_records):
            continue
        try:
            headline_before = _year_headline(statement, before.book, old_records)
        except InputError as error:
            return without_figures(f"There are no figures to compare with, since a run fails without it. {error}")
        figures = _moved_figures(statement.report, headline_before, _year_headline(statement, after.book, new_records))
        return StoredEffect(statement=f"{statement.report.title} for {statement.day}", figures=figures, note="")
    return None


def without_figures(why: str) -> StoredEffect:
    return StoredEffect(statement="", figures=[], note=why)


def measure_effect(before: LatestInputs, after: LatestInputs, known: Sequence[MeasuredDay] = ()) -> StoredEffect:
    """The effect on the latest daily statement or, if it moves none of its figures, on a one-year statement.

    `known` are days that have been measured and not yet stored. It raises InputError if the inputs after the change
    cannot be measured.
    """
    daily = _daily_effect(before, after, known)
    if daily and any(figure["before"] != figure["after"] for figure in daily["figures"]):
        return daily
    return _year_effect(before, after) or daily or without_figures(NOTHING_MOVES)
