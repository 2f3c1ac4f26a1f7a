"""The last step of a close. It checks the limits and splits the exceptions' P&L, neither of which is filed."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.errors import Problems
from capital.engine.regimes.daily import day_measurement
from capital.engine.risk.at_risk.stress import stress_losses
from capital.engine.risk.explain.pnl import split_pnl
from capital.engine.risk.partitions import holdings_within_memory
from capital.governance import audit, blobs
from capital.governance.models import Event
from capital.portfolios.limits import limits_on, store_checks
from capital.portfolios.models import Limit
from capital.runs.models import DayResult, PnlSplit, Step
from capital.runs.pinning import pinned_book
from capital.runs.records import records_of
from capital.runs.selectors import results_between
from capital.runs.steps import Outcome, action
from reports.models import Statement


def _is_within(limit: Limit, path: list[str]) -> bool:
    """Whether the portfolio at this path counts towards the limit."""
    unit = limit.unit.parts if limit.unit else ()
    return path[-1] == limit.portfolio.name if limit.portfolio else tuple(path[:-1][: len(unit)]) == unit


def _is_node(limit: Limit, node: dict) -> bool:
    if limit.portfolio:
        return node["kind"] == "portfolio" and _is_within(limit, node["path"])
    return node["kind"] != "portfolio" and tuple(node["path"]) == (limit.unit.parts if limit.unit else ())


def _check_limits(result: DayResult, book: Book) -> list[str]:
    """Gives what kept a limit from being checked."""
    entity, day, used = result.entity, result.day, dict[Limit, float]()
    if not (limits := limits_on(entity, day)):
        return []
    nodes, stresses, problems = blobs.read_json(result.details_id)["nodes"], [], Problems()
    if any(limit.measure == Limit.Measure.STRESS_LOSS for limit in limits):
        measured = day_measurement(holdings_within_memory(book, day))
        with problems.gathering("The limits on stress loss were not checked"):
            stresses = stress_losses(measured, records_of(entity, ["scenarios"]).get("scenarios", []))[0]["scenarios"]
    for limit in limits:
        figure: float | None
        if limit.measure == Limit.Measure.STRESS_LOSS:
            own = [
                node["path"][-1] for node in nodes if node["kind"] == "portfolio" and _is_within(limit, node["path"])
            ]
            # Supplied vectors cannot be stressed, and a loss that left them out would pass for the whole.
            is_known = {measured.holdings.portfolios[place] for place in measured.holdings.vectors}.isdisjoint(own)
            figure = (
                max((-sum(each["portfolios"][name] for name in own) for each in stresses), default=None)
                if is_known
                else None
            )
        else:
            figure = next((node[limit.measure] for node in nodes if _is_node(limit, node)), 0.0)
        if figure is not None:
            used[limit] = max(figure, 0.0)
    store_checks(entity=entity, day=day, used=used)
    return problems.found


def _split(result: DayResult, book: Book) -> None:
    split = split_pnl(book, result.day)
    with audit.audited():
        if not PnlSplit.objects.filter(result=result).exists():
            row = PnlSplit.objects.create(result=result, content_id=blobs.store_json(split))
            audit.record(Event.RESULTS_STORED, f"Stored: {row}", user=None, entity=result.entity, rows=[row])


@action
def monitor_close(step: Step) -> Outcome:
    statement, book = Statement.objects.get(pk=step.arguments["statement"]), pinned_book(step.arguments["book"])
    entity, last_id = statement.entity, statement.sources["last_result"]
    results = results_between(entity, date.fromisoformat(step.arguments["first"]), statement.day, last_id).values()
    problems = [problem for result in results for problem in _check_limits(result, book)]
    for day in {each["date"] for each in statement.data["backtest"]["exceptions"] if each["excess"] is not None}:
        own = entity.results.filter(day=day, pk__lte=last_id).first()
        if own and own.summary["hypothetical"] and not hasattr(own, "pnl_split"):
            _split(own, book)
    return Outcome(message=f"{step.run.outcome} {problems[-1]}", link=step.run.link) if problems else Outcome()
