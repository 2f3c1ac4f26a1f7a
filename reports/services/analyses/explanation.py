"""Explains the change between any two results: two days, or two runs of one day."""

from datetime import date
from typing import NamedTuple

from backtesting.selectors import last_supplied_id
from capital.engine.core.errors import InputError
from capital.engine.regimes.own_funds import Measure
from capital.engine.regimes.registry import regimes_of
from capital.engine.risk.explain.change import Close, var_bridge
from capital.governance import blobs, rights
from capital.governance.models import User
from capital.runs import steps
from capital.runs.models import DayResult, Run, Step
from capital.runs.pinning import book_of, pinned_book
from capital.runs.steps import Outcome, Work, action
from reports.kinds.daily.bridges import capital_path, risk_change
from reports.kinds.daily.schema import Change, RiskChange, VarCapital
from reports.kinds.registry import daily_reports, var_kinds
from reports.selectors.statement_inputs import Sources, statement_inputs
from reports.selectors.statements import statement_on
from reports.services.analyses.storing import store_analysis


class _End(NamedTuple):
    """One end of the change: a day's result, its capital, and the id of the last result that this rests on."""

    result: DayResult
    capital: VarCapital
    last_result: int


def create_explanation(*, before: DayResult, after: DayResult, user: User, queued: bool) -> Run:
    """Creates the run that explains the change from the earlier result to the later."""
    rights.require(user, rights.Right.READ, after.entity)
    if before == after:
        raise InputError("Choose two different days, or two runs of one day.")
    before, after = sorted((before, after), key=lambda result: (result.day, result.pk))
    work = Work("Change one cause at a time", run_explanation, {"before": before.pk, "after": after.pk})
    title = f"The change from {before.day} to {after.day}"
    if before.day == after.day:
        title = f"The change on {after.day}, from run {before.run_id} to run {after.run_id}"
    return steps.create_run(entity=after.entity, title=title, first=work, user=user, queued=queued)


def _var_kind(result: DayResult) -> str:
    for regime in regimes_of(pinned_book(result.book_id).parameters_on(result.day)):
        if regime.report in var_kinds():
            return regime.report
    raise InputError(f"On {result.day} no VaR regime was run, and the explanation is of VaR. Run one in parallel.")


def _end_at(result: DayResult) -> _End:
    """Takes the capital from the result's statement, or else as it stood when the result's run ended."""
    if statement := statement_on(result):
        return _End(result, statement.data["capital"], statement.sources["last_result"])
    kind = _var_kind(result)
    last_result = max(result.run.results.values_list("pk", flat=True))
    sources = Sources(book=result.book_id, last_result=last_result, last_supplied=last_supplied_id(result.entity))
    content = daily_reports()[kind].build(statement_inputs(result.entity, kind, result.day, sources), with_tests=False)
    return _End(result, content["capital"], last_result)


def _result_behind(end: _End, measure: Measure) -> DayResult | None:
    """The result that gave the latest figure. A weekly stressed VaR may be of an earlier day, or supplied."""
    day = date.fromisoformat(end.capital[measure]["latest_date"])
    return end.result.entity.results.filter(day=day, pk__lte=end.last_result).first()


def _close_of(result: DayResult) -> Close:
    return Close(book_of(blobs.read_json(result.book_id)), result.day)


def _risk_change(before: _End, after: _End, measure: Measure) -> RiskChange:
    earlier = _result_behind(before, measure)
    later = _result_behind(after, measure)
    bridge = None
    if earlier and later and earlier != later:
        bridge = var_bridge(_close_of(earlier), _close_of(later), stressed=measure == "stressed_var")
    return risk_change(before.capital[measure]["latest"], after.capital[measure]["latest"], bridge)


@action
def run_explanation(step: Step) -> Outcome:
    """Bridges VaR, stressed VaR and capital from one result to the other, and stores that."""
    results = step.run.entity.results
    before = _end_at(results.get(pk=step.arguments["before"]))
    after = _end_at(results.get(pk=step.arguments["after"]))
    change = Change(
        since=before.result.day.isoformat(),
        var=_risk_change(before, after, "var"),
        stressed_var=_risk_change(before, after, "stressed_var"),
    )
    change["capital"] = capital_path(before.capital, after.capital, change)
    nodes = [blobs.read_json(end.result.details_id)["nodes"] for end in (before, after)]
    return store_analysis(step.run, "explanation", after.result.day, {"change": change, "nodes": nodes}, [])
