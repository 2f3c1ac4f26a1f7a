"""Gathers from the database what a daily statement is made from."""

from datetime import date
from typing import Any, TypedDict, cast

from django.db.models import Max

from backtesting.selectors import exclusions_between, last_supplied_id, notes_between, supplied_between
from capital.engine.book.adjustments import adjusted_pnl
from capital.engine.book.book import Book
from capital.engine.book.supplied import Supplied
from capital.engine.core.dated import ALWAYS
from capital.engine.regimes.regime import Regime
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.governance.models.approvals import IN_FORCE
from capital.runs.pinning import current_pin, pinned_adjustments, pinned_book
from capital.runs.selectors import first_closed_day, results_between
from reports.kinds.daily.bridges import Bridges, previous_quarter_end
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.report import DailyReport
from reports.kinds.daily.schema import DailyContext, PreviousQuarter, StoredAdjustment
from reports.kinds.registry import daily_reports
from reports.models import Adjustment
from reports.selectors.statements import statements_of


class Sources(TypedDict):
    """Pins the stored inputs and results behind a daily statement."""

    book: str
    """The hash of the book's pin."""
    last_result: int
    last_supplied: int


def current_sources(entity: LegalEntity) -> Sources:
    """Pins the inputs and results as they stand. Call it in an audited transaction."""
    return Sources(
        book=blobs.store_json(current_pin(entity)),
        last_result=entity.results.aggregate(last=Max("pk"))["last"] or 0,
        last_supplied=last_supplied_id(entity),
    )


def _previous_quarter(entity: LegalEntity, report: DailyReport[Any], day: date, book: Book) -> PreviousQuarter | None:
    """Only a quarter's last statement is disclosed, so only it depends on the quarter before."""
    if not (report.starts_from_previous_quarter and book.calendar.ends_quarter(day)):
        return None
    quarter_end = previous_quarter_end(book.calendar, day)
    approved = statements_of(entity, report.kind).filter(day=quarter_end, approval__status__in=IN_FORCE).first()
    if approved is None:
        return None
    terms = report.quarter_terms(approved.data)
    return PreviousQuarter(date=quarter_end.isoformat(), hash=approved.approval.content_id, terms=terms)


def _adjustments_on(entity: LegalEntity, day: date) -> list[StoredAdjustment]:
    adjustments = Adjustment.objects.in_force().filter(entity=entity, first_day__lte=day, last_day__gte=day)
    return [cast(StoredAdjustment, each.content()) for each in adjustments.select_related("entity").order_by("pk")]


def _stress_window_fixed(report: DailyReport[Any], day: date, book: Book, first_closed: date) -> str | None:
    if report.regime.stress_window is None:
        return None
    fixed = report.regime.stress_window.fixed_on(book, day)
    return (first_closed if fixed == ALWAYS else fixed).isoformat()


def current_context(entity: LegalEntity, report: DailyReport[Any], day: date, book: Book) -> DailyContext:
    """What people have decided so far that bears on the day's statement."""
    first_read = report.regime.first_day_read(book.calendar, day)
    first_closed = first_closed_day(entity) or day
    is_parallel = book.parameters_on(day).regime != report.regime.name
    particulars = entity.particulars()
    particulars["calendar"] = book.calendar.as_on(day).name
    return DailyContext(
        entity=particulars,
        is_parallel=is_parallel,
        # Closes before the first day that is read make no difference, so the statement does not record them.
        first_closed=max(first_read, first_closed).isoformat(),
        stress_window_fixed=_stress_window_fixed(report, day, book, first_closed),
        previous_quarter=_previous_quarter(entity, report, day, book),
        exclusions=exclusions_between(entity, first_read, day),
        explanations=notes_between(entity, first_read, day),
        adjustments=[] if is_parallel else _adjustments_on(entity, day),
    )


def supplied_as_loaded(entity: LegalEntity, regime: Regime, day: date, sources: Sources) -> Supplied:
    """The supplied figures that the day's statement reads, before any adjustment."""
    first_read = regime.first_day_read(pinned_book(sources["book"]).calendar, day)
    return supplied_between(entity, first_read, day, sources["last_supplied"])


def statement_inputs(
    entity: LegalEntity,
    kind: str,
    day: date,
    sources: Sources,
    context: DailyContext | None = None,
    bridges: Bridges | None = None,
) -> StatementInputs:
    """The inputs that the sources pin. Without a context, it takes the decisions as they stand now."""
    report = daily_reports()[kind]
    book = pinned_book(sources["book"])
    first_read = report.regime.first_day_read(book.calendar, day)
    results = results_between(entity, first_read, day, sources["last_result"])
    if report.regime.needs_var:
        # A day that was closed under a regime without VaR counts as a missing one.
        results = {closed: result for closed, result in results.items() if result.has_var}
    supplied = supplied_as_loaded(entity, report.regime, day, sources)
    return StatementInputs(
        regime=report.regime,
        day=day,
        book=book,
        closed={closed: result.closed for closed, result in results.items()},
        details=blobs.read_json(results[day].details_id),
        supplied=adjusted_pnl(supplied, pinned_adjustments(sources["book"])),
        context=context or current_context(entity, report, day, book),
        bridges=bridges or {},
    )
