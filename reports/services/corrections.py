"""Marks the statements that a change of inputs has made outdated, the later ones in its windows too."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Q

from capital.engine.book.book import Book
from capital.engine.core.corrections import under_version
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.engine.regimes.regime import Regime
from capital.governance import audit
from capital.governance.models import Event, LegalEntity
from capital.governance.models.approvals import IN_FORCE
from capital.runs.pinning import pinned_book
from capital.runs.planning import ChangedInputs, changed_inputs
from capital.runs.records import approved_records
from capital.runs.selectors import results_between
from reports.kinds.one_year.content import book_hashes, history_days, tables_hash
from reports.kinds.registry import daily_reports, one_year_reports
from reports.models import Outdated, Statement
from reports.selectors.statement_inputs import Sources, current_sources, statement_inputs
from reports.selectors.statements import standing_statements
from reports.services.controls import unseen_control_totals
from reports.services.input_review import unseen_reading_warnings

INPUT_NAMES = {
    "market": "market data",
    "positions": "positions or units",
    "parameters": "parameters",
    "tables": "tables",
}
OTHER_REGIME = "The entity's regime for that day has changed."
LATE_TOTALS = "Control totals came after it was drafted, and do not agree with it."


def _set_mark(statement: Statement, reason: str) -> None:
    """Marks the statement as outdated for the reason, or lifts its mark if there is no reason."""
    is_marked = hasattr(statement, "outdated")
    if is_marked == bool(reason):
        return
    if reason:
        Outdated.objects.create(statement=statement, reason=reason)
    else:
        Outdated.objects.filter(statement=statement).delete()
    summary = f"{statement}: {reason or 'its inputs are again those it was drafted from.'}"
    audit.record(Event.STATEMENT_OUTDATED, summary, user=None, entity=statement.entity, statement=statement.pk)


def _changed_for_year(statement: Statement, book: Book) -> str:
    content: Any = statement.data
    hashes = book_hashes(book, statement.day, content["factors"], history_days(content))
    # Tables have no date: loading next quarter's outdates a draft, and leaves an approved statement alone.
    if not statement.approval.in_force:
        tables = one_year_reports()[statement.kind].tables
        hashes["tables"] = tables_hash(approved_records(statement.entity, tables))
    changed = [INPUT_NAMES[name] for name, digest in hashes.items() if digest != content["inputs"][name]]
    return f"The {' and '.join(changed)} behind it have changed." if changed else ""


def _mark_one_year_statements(entity: LegalEntity, since: date) -> None:
    concerned = Q(day__gte=since) | ~Q(approval__status__in=IN_FORCE)
    statements: list[Statement] = []
    for kind in one_year_reports():
        statements += standing_statements(entity, kind).filter(concerned)
    if not statements:
        return
    book = pinned_book(current_sources(entity)["book"])
    for statement in statements:
        _set_mark(statement, _changed_for_year(statement, book))


def _changed_closes(regime: Regime, first: date, last: date, changes: Mapping[date, ChangedInputs]) -> str:
    """Says which of the closes from `first` to `last` were measured on inputs that have since changed."""
    days = []
    inputs = set()
    for day, changed in changes.items():
        names = {INPUT_NAMES[name] for name in changed.shared}
        if regime in changed.regimes:
            names.add(f"{regime.label}'s inputs")
        if names and first <= day <= last:
            days.append(day)
            inputs |= names
    return f"The {' and '.join(sorted(inputs))} behind the close of {listed(days, 3)} have changed." if days else ""


def _changed_figures(statement: Statement, sources: Sources) -> str:
    """Builds the statement again. Explanations and the entity's name may change; figures may not."""
    report = daily_reports()[statement.kind]
    try:
        inputs = statement_inputs(statement.entity, statement.kind, statement.day, sources)
        with under_version(statement.data["engine_version"]):
            current = report.build(inputs, with_tests=False)
    except InputError as error:
        return str(error)
    if current["context"]["is_parallel"] != statement.data["context"].get("is_parallel"):
        return OTHER_REGIME
    return report.what_changed(statement.data, current)


def _mark_daily_statements(entity: LegalEntity, since: date) -> None:
    reports = daily_reports()
    statements: list[Statement] = []
    for kind in reports:
        statements += standing_statements(entity, kind).filter(day__gte=since).order_by("day")
    if not statements:
        return
    sources = current_sources(entity)
    book = pinned_book(sources["book"])
    first_days = {each: reports[each.kind].regime.first_day_used(book.calendar, each.day) for each in statements}
    results = results_between(entity, min(first_days.values()), max(statement.day for statement in statements))
    changes = {day: changed_inputs(result, sources["book"]) for day, result in results.items()}
    for statement in statements:
        regime = reports[statement.kind].regime
        if regime.name not in book.parameters_on(statement.day).regimes:
            _set_mark(statement, OTHER_REGIME)
            continue
        reason = _changed_closes(regime, first_days[statement], statement.day, changes)
        reason = reason or _changed_figures(statement, sources)
        if not (reason or statement.approval.in_force) and unseen_control_totals(statement):
            reason = LATE_TOTALS
        _set_mark(statement, reason or unseen_reading_warnings(statement, sources))


def mark_outdated(*, entity: LegalEntity, since: date, **_: Any) -> None:
    """Checks the statements from `since` on against the inputs as they stand, and sets or lifts their marks."""
    with audit.audited():
        _mark_one_year_statements(entity, since)
        _mark_daily_statements(entity, since)
