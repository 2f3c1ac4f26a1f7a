"""Explains the change between any two results: two days, or two runs of one day."""

from datetime import date
from typing import Any

from backtesting.selectors import last_supplied_id
from capital.engine.core.errors import InputError
from capital.engine.regimes.registry import regimes_of
from capital.engine.risk.explain.change import Close, waypoints
from capital.governance import blobs, rights
from capital.governance.models import User
from capital.runs import steps
from capital.runs.models import DayResult, Run, Step
from capital.runs.pinning import book_of, pinned_book
from capital.runs.steps import Outcome, Work, action
from reports.kinds import VAR_KINDS
from reports.kinds.daily.bridges import MEASURES, capital_path, risk_change
from reports.kinds.daily.content import build_content
from reports.selectors.statement_inputs import statement_inputs
from reports.selectors.statements import statement_on
from reports.services.analyses.storing import store_analysis


def create_explanation(*, before: DayResult, after: DayResult, user: User, queued: bool) -> Run:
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
    kinds = (regime.report for regime in regimes_of(pinned_book(result.book_id).parameters_on(result.day)))
    if kind := next((each for each in kinds if each in VAR_KINDS), None):
        return kind
    raise InputError(f"On {result.day} no VaR regime was run, and the explanation is of VaR. Run one in parallel.")


def _capital_of(result: DayResult) -> tuple[dict[str, Any], int]:
    """As its statement has it, or else as it stood when its run ended. With the last result that it rests on."""
    if statement := statement_on(result):
        return statement.data["capital"], statement.sources["last_result"]
    last = max(result.run.results.values_list("pk", flat=True))
    sources = {"book": result.book_id, "last_result": last, "last_supplied": last_supplied_id(result.entity)}
    return build_content(statement_inputs(result.entity, _var_kind(result), result.day, sources), with_tests=False)[
        "capital"
    ], last


@action
def run_explanation(step: Step) -> Outcome:
    results = [step.run.entity.results.get(pk=step.arguments[which]) for which in ("before", "after")]
    capitals, last_ids = zip(*map(_capital_of, results), strict=True)
    change: dict[str, Any] = {"since": results[0].day}
    for measure in MEASURES:
        # A weekly stressed VaR may be of an earlier day, or supplied.
        days = [date.fromisoformat(capital[measure]["latest_date"]) for capital in capitals]
        behind = [
            step.run.entity.results.filter(day=day, pk__lte=last).first()
            for day, last in zip(days, last_ids, strict=True)
        ]
        closes = [Close(book_of(blobs.read_json(each.book_id)), each.day) for each in behind if each]
        walked = waypoints(*closes, stressed=measure != "var") if len(closes) == 2 and behind[0] != behind[1] else None
        change[measure] = risk_change(capitals[0][measure]["latest"], capitals[1][measure]["latest"], walked)
    change["capital"] = capital_path(capitals[0], capitals[1], change)
    nodes = [blobs.read_json(result.details_id)["nodes"] for result in results]
    return store_analysis(step.run, "explanation", results[1].day, {"change": change, "nodes": nodes}, [])
