"""Puts the adjustments to trades, quotes and P&L on the statements that rest on them."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

from capital.engine.book.adjustments import CORRECT_PNL, OVERRIDE_QUOTE, InputAdjustment
from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.regimes.registry import regimes_of
from capital.governance.models import LegalEntity, Verb
from capital.runs.models import DataAdjustment, Step
from capital.runs.pinning import pinned_adjustments, pinned_book, pinned_book_as_loaded
from capital.runs.steps import Outcome, Work, action
from reports.kinds.daily.adjusted import (
    AsLoaded,
    UnadjustedDay,
    bearing_on,
    before_and_after,
    measure_unadjusted,
    moves_measures,
)
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.registry import daily_reports
from reports.kinds.schema import Adjusted, AdjustedFigure, AppliedAdjustment, StatementContent, warnings_first
from reports.selectors.statement_inputs import Sources, supplied_as_loaded

Content = TypeVar("Content", bound=StatementContent)


def unadjusted_work(book_digest: str, day: date, *, stressed: bool) -> list[Work]:
    """The step that measures the day as it was loaded, if its trades or quotes are adjusted."""
    book = pinned_book(book_digest)
    adjustments = pinned_adjustments(book_digest)
    regimes = regimes_of(book.parameters_on(day))
    if not any(moves_measures(bearing_on(book, regime, day, adjustments)) for regime in regimes):
        return []
    arguments = {"book": book_digest, "day": day.isoformat(), "stressed": stressed}
    return [Work("Measure the day without its adjustments", measure_as_loaded, arguments)]


@action
def measure_as_loaded(step: Step) -> Outcome:
    loaded = pinned_book_as_loaded(step.arguments["book"])
    day = date.fromisoformat(step.arguments["day"])
    return Outcome(output=encode_json(measure_unadjusted(loaded, day, stressed=step.arguments["stressed"])))


def _applied(row: DataAdjustment) -> AppliedAdjustment:
    decisions = list(row.approval.decisions.all())
    return AppliedAdjustment(
        title=str(row),
        changes=row.shown,
        reason=row.reason,
        prepared_by=decisions[0].signed_as,
        approved_by=", ".join(decision.signed_as for decision in decisions if decision.verb == Verb.APPROVE),
    )


def _with_section(
    content: Content, adjustments: Sequence[InputAdjustment], figures: list[AdjustedFigure], why: str
) -> Content:
    numbers = [adjustment.number for adjustment in adjustments]
    rows = DataAdjustment.objects.filter(pk__in=numbers).prefetch_related("approval__decisions").order_by("pk")
    findings = [Finding(**stored) for stored in content["findings"]]
    for row in rows:
        message = f"An approved adjustment applies. {row}. Reason: {row.reason}"
        findings.append(Finding("input_adjustment", "warning", message, subject=str(row)))
    extended = content.copy()
    extended["adjusted"] = Adjusted(adjustments=[_applied(row) for row in rows], figures=figures, why=why)
    extended["findings"] = warnings_first(findings)
    return extended


def with_adjustments(
    entity: LegalEntity, content: Any, inputs: StatementInputs, sources: Sources, unadjusted: UnadjustedDay | None
) -> Any:
    """Adds the adjustments that bear on a daily statement, with its figures before and after them."""
    adjustments = bearing_on(inputs.book, inputs.regime, inputs.day, pinned_adjustments(sources["book"]))
    if not adjustments:
        return content
    loaded = AsLoaded(
        book=pinned_book_as_loaded(sources["book"]),
        supplied=supplied_as_loaded(entity, inputs.regime, inputs.day, sources),
        day=unadjusted if moves_measures(adjustments) else None,
    )
    try:
        figures = before_and_after(daily_reports()[content["kind"]], content, inputs, loaded)
    except InputError as error:
        return _with_section(content, adjustments, [], f"As loaded, the inputs cannot be used: {error}")
    return _with_section(content, adjustments, figures, "")


def with_one_year_adjustments(content: Any, book_digest: str) -> Any:
    """Lists the adjustments to the trades and quotes that a one-year report rests on."""
    day = date.fromisoformat(content["date"])
    adjustments = []
    for adjustment in pinned_adjustments(book_digest):
        if adjustment.kind == OVERRIDE_QUOTE:
            bears = adjustment.subject in content["factors"] and adjustment.first_day <= day
        else:
            bears = adjustment.kind != CORRECT_PNL and adjustment.covers(day)
        if bears:
            adjustments.append(adjustment)
    if not adjustments:
        return content
    return _with_section(content, adjustments, [], "The one-year report is computed once, on the adjusted inputs.")
