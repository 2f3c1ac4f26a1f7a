"""Marks the statements that a change of inputs has made outdated, the later ones in its windows too."""

from datetime import date
from typing import Any

from django.db.models import Q

from backtesting.statistics.ledger import first_day_used
from capital.engine.book.book import Book
from capital.engine.book.parameters import FRTB
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit
from capital.governance.models import Event, LegalEntity
from capital.governance.models.approvals import IN_FORCE
from capital.runs.pinning import pinned_book
from capital.runs.records import approved_records
from capital.runs.results import changed_inputs
from capital.runs.selectors import results_between
from reports.kinds import REGIME_OF_KIND, YEARLY_KINDS
from reports.kinds.daily.content import build_content
from reports.kinds.one_year.content import TABLES, book_hashes, tables_hash
from reports.models import Outdated, Statement
from reports.selectors.statements import Sources, current_sources, standing_statements, statement_inputs

INPUT_NAMES = {
    "market": "market data",
    "positions": "positions or units",
    "parameters": "parameters",
    "tables": "tables",
    FRTB: "FRTB's inputs",
}


def _changed_figures(statement: Statement, sources: Sources) -> str:
    """Explanations and the entity's name may change without outdating anything; figures may not."""
    try:
        now, then = (
            build_content(statement_inputs(statement.entity, statement.kind, statement.day, sources), with_tests=False),
            statement.data,
        )
    except InputError as error:
        return str(error)
    if now["context"]["is_parallel"] != then["context"]["is_parallel"]:
        return "The entity's regime for that day has changed."
    before = {line["date"]: line for line in then["days"]}
    if days := [line["date"] for line in now["days"] if before.get(line["date"]) != line]:
        return f"The VaR or P&L of {listed(days, 3)} has changed."
    if now["inputs"] != then["inputs"]:
        return "Days in its history were closed again on corrected inputs."
    if now["backtest"] != then["backtest"]:
        return "Its exceptions have changed."
    if now["capital"] != then["capital"] or now["context"]["adjustments"] != then["context"]["adjustments"]:
        return "A multiplier, a supplied charge or an adjustment has changed."
    if now.get("frtb") != then.get("frtb"):
        return "The P&L of a desk, or a supplied figure, has changed."
    if now.get("disclosure") != then.get("disclosure") and now["ends_quarter"]:
        return "The supplied charges of its disclosure period have changed."
    if now["context"]["previous_quarter"] != then["context"]["previous_quarter"]:
        return "The previous quarter's statement, where its flow statement starts, has since been approved or restated."
    return ""


def _set_mark(statement: Statement, reason: str) -> None:
    if bool(reason) == hasattr(statement, "outdated"):
        return
    if reason:
        Outdated.objects.create(statement=statement, reason=reason)
    else:
        Outdated.objects.filter(statement=statement).delete()
    summary = f"{statement}: {reason or 'its inputs are again those it was drafted from.'}"
    audit.record(Event.STATEMENT_OUTDATED, summary, user=None, entity=statement.entity, statement=statement.pk)


def _changed_for_year(statement: Statement, book: Book) -> str:
    """Tables have no date: loading next quarter's outdates a draft, and leaves an approved statement alone."""
    content = statement.data
    now = book_hashes(book, statement.day, content["factors"], content["result"]["settings"]["market_history"])
    if not statement.approval.in_force:
        now["tables"] = tables_hash(approved_records(statement.entity, TABLES[statement.kind]))
    changed = [INPUT_NAMES[name] for name, digest in now.items() if digest != content["inputs"][name]]
    return f"The {' and '.join(changed)} behind it have changed." * bool(changed)


def _mark_yearly(entity: LegalEntity, since: date) -> None:
    concerned = Q(day__gte=since) | ~Q(approval__status__in=IN_FORCE)
    if statements := [each for kind in YEARLY_KINDS for each in standing_statements(entity, kind).filter(concerned)]:
        book = pinned_book(current_sources(entity)["book"])
        for statement in statements:
            _set_mark(statement, _changed_for_year(statement, book))


def _mark_daily(entity: LegalEntity, since: date) -> None:
    statements = [
        each
        for kind in REGIME_OF_KIND
        for each in standing_statements(entity, kind).filter(day__gte=since).order_by("day")
    ]
    if not statements:
        return
    sources = current_sources(entity)
    book = pinned_book(sources["book"])
    firsts = [first_day_used(book.calendar, each.day, REGIME_OF_KIND[each.kind]) for each in statements]
    results = results_between(entity, min(firsts), max(each.day for each in statements))
    changes = {day: set(changed_inputs(result, sources["book"])) for day, result in results.items()}
    for statement, first in zip(statements, firsts, strict=True):
        regime = REGIME_OF_KIND[statement.kind]
        bearing = {
            day: own
            for day, names in changes.items()
            if first <= day <= statement.day and (own := names - ({FRTB} - {regime}))
        }
        if regime not in book.parameters_on(statement.day).regimes:
            _set_mark(statement, "The entity's regime for that day has changed.")
        elif bearing:
            inputs = " and ".join(sorted({INPUT_NAMES[name] for names in bearing.values() for name in names}))
            _set_mark(statement, f"The {inputs} behind the close of {listed(bearing, 3)} have changed.")
        else:
            _set_mark(statement, _changed_figures(statement, sources))


def mark_outdated(*, entity: LegalEntity, since: date, **_: Any) -> None:
    with audit.audited():
        _mark_yearly(entity, since)
        _mark_daily(entity, since)
