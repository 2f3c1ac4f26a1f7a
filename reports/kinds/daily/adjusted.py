"""Which adjustments bear on a statement, and its figures before and after them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypedDict

import numpy as np

from capital.engine.book.adjustments import CORRECT_PNL, OVERRIDE_QUOTE, InputAdjustment
from capital.engine.book.book import Book
from capital.engine.book.supplied import Supplied
from capital.engine.core.errors import InputError
from capital.engine.regimes.large import measure_as_a_close_does
from capital.engine.regimes.regime import Regime
from capital.engine.risk.daily import DayDetails, DaySummary
from capital.engine.risk.fingerprint import days_used
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.report import DailyReport
from reports.kinds.schema import AdjustedFigure


class UnadjustedDay(TypedDict, total=False):
    """A day as measured on the inputs as they were loaded, or the `failure` that kept it from being measured."""

    summary: dict[str, Any]
    details: DayDetails
    failure: str


@dataclass(frozen=True)
class AsLoaded:
    """A statement's inputs with no adjustment laid over them."""

    book: Book
    supplied: Supplied
    day: UnadjustedDay | None
    """None if only P&L was adjusted, so that the day's own measures are the same before and after."""


def _reads_quote(book: Book, regime: Regime, day: date, adjustment: InputAdjustment) -> bool:
    days = np.concatenate([days_used(book, day, stressed=regime.needs_stressed_var), regime.market_days(book, day)])
    return bool(((days >= np.datetime64(adjustment.first_day)) & (days <= np.datetime64(adjustment.last_day))).any())


def bearing_on(book: Book, regime: Regime, day: date, adjustments: Sequence[InputAdjustment]) -> list[InputAdjustment]:
    """The adjustments that the day's own measures or its backtest's supplied P&L rest on."""
    bearing = []
    for adjustment in adjustments:
        if adjustment.kind == OVERRIDE_QUOTE:
            bears = _reads_quote(book, regime, day, adjustment)
        elif adjustment.kind == CORRECT_PNL:
            bears = regime.first_day_used(book.calendar, day) < adjustment.first_day <= day
        else:
            # The previous close's trades give the day's hypothetical P&L.
            bears = adjustment.covers(day) or (regime.needs_var and adjustment.covers(book.calendar.shift(day, -1)))
        if bears:
            bearing.append(adjustment)
    return bearing


def moves_measures(adjustments: Sequence[InputAdjustment]) -> bool:
    """Whether any of them is to a trade or a quote, so that the day must be measured a second time without them."""
    return any(adjustment.kind != CORRECT_PNL for adjustment in adjustments)


def measure_unadjusted(loaded: Book, day: date, *, stressed: bool) -> UnadjustedDay:
    """Measures the day as it was loaded. That may fail, since an adjustment may be what makes it measurable."""
    try:
        risk = measure_as_a_close_does(loaded, day, stressed=stressed)
    except InputError as error:
        return UnadjustedDay(failure=str(error))
    return UnadjustedDay(summary=risk.figures.to_json(), details=risk.details)


def before_and_after(
    report: DailyReport[Any], content: Any, inputs: StatementInputs, loaded: AsLoaded
) -> list[AdjustedFigure]:
    """The headline figures without and with the adjustments. It raises InputError if there are none without."""
    context = inputs.context.copy()
    context["adjustments"] = []
    unadjusted = replace(inputs, book=loaded.book, supplied=loaded.supplied, context=context, bridges={})
    if loaded.day is not None:
        if "failure" in loaded.day:
            raise InputError(loaded.day["failure"])
        closed = {**inputs.closed, inputs.day: DaySummary.from_json(loaded.day["summary"])}
        unadjusted = replace(unadjusted, closed=closed, details=loaded.day["details"])
    before = report.build(unadjusted, with_tests=False)
    return [
        AdjustedFigure(label=figure.label, style=figure.style, before=figure.read(before), after=figure.read(content))
        for figure in report.figures.values()
    ]
