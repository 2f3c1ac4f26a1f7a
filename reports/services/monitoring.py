"""The last step of a close. It checks the limits and splits the exceptions' P&L, neither of which is filed."""

from collections.abc import Sequence
from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.errors import Problems
from capital.engine.risk.at_risk.stress import stress_losses
from capital.engine.risk.daily import NodeRisk, day_measurement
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
from reports.kinds.registry import daily_reports
from reports.models import Statement


def _unit_path(limit: Limit) -> list[str]:
    """The path of the limit's unit. A limit on the whole entity has the empty one."""
    return list(limit.unit.parts) if limit.unit else []


def _portfolios_under(limit: Limit, nodes: Sequence[NodeRisk]) -> list[str]:
    unit = _unit_path(limit)
    names = []
    for node in nodes:
        if node["kind"] == "portfolio":
            *units, name = node["path"]
            counts = name == limit.portfolio.name if limit.portfolio else units[: len(unit)] == unit
            if counts:
                names.append(name)
    return names


def _is_node_of(limit: Limit, node: NodeRisk) -> bool:
    if limit.portfolio:
        return node["kind"] == "portfolio" and node["path"][-1] == limit.portfolio.name
    return node["kind"] != "portfolio" and node["path"] == _unit_path(limit)


def _measured_use(limit: Limit, nodes: Sequence[NodeRisk]) -> float | None:
    """The limit's measure at its node. A node that holds nothing uses none of its limit."""
    for node in nodes:
        if _is_node_of(limit, node):
            return node[limit.measure]  # type: ignore[literal-required]
    return 0.0


def _stress_use(
    limits: Sequence[Limit], result: DayResult, book: Book, nodes: Sequence[NodeRisk]
) -> dict[Limit, float]:
    """The worst loss under any stress scenario, for each limit of which it is known."""
    measured = day_measurement(holdings_within_memory(book, result.day))
    rows = records_of(result.entity, ["scenarios"]).get("scenarios", [])
    scenarios = stress_losses(measured, rows)[0]["scenarios"]
    with_vectors = {measured.holdings.portfolios[place] for place in measured.holdings.vectors}
    used = {}
    for limit in limits:
        portfolios = _portfolios_under(limit, nodes)
        losses = [-sum(scenario["portfolios"][name] for name in portfolios) for scenario in scenarios]
        # Supplied vectors cannot be stressed, and a loss that left them out would pass for the whole.
        if losses and with_vectors.isdisjoint(portfolios):
            used[limit] = max(losses)
    return used


def _check_limits(result: DayResult, book: Book) -> list[str]:
    """Stores the day's use of each limit, and gives what kept any from being checked."""
    limits = limits_on(result.entity, result.day)
    if not limits:
        return []
    if not result.has_var:
        return ["The limits were not checked, since the regime measures no VaR."]
    nodes = blobs.read_json(result.details_id)["nodes"]
    problems = Problems()
    stress_use: dict[Limit, float] = {}
    if on_stress := [limit for limit in limits if limit.measure == Limit.Measure.STRESS_LOSS]:
        with problems.gathering("The limits on stress loss were not checked"):
            stress_use = _stress_use(on_stress, result, book, nodes)
    used = {}
    for limit in limits:
        figure = stress_use.get(limit) if limit in on_stress else _measured_use(limit, nodes)
        if figure is not None:
            used[limit] = max(figure, 0.0)
    store_checks(entity=result.entity, day=result.day, used=used)
    return problems.found


def _store_split(result: DayResult, book: Book) -> None:
    split = split_pnl(book, result.day)
    with audit.audited():
        if not PnlSplit.objects.filter(result=result).exists():
            row = PnlSplit.objects.create(result=result, content_id=blobs.store_json(split))
            audit.record(Event.RESULTS_STORED, f"Stored: {row}", user=None, entity=result.entity, rows=[row])


def _split_exceptions(statement: Statement, book: Book) -> None:
    """Splits the hypothetical P&L of each day on which the loss exceeded the VaR, unless that was done before."""
    exceptions = daily_reports()[statement.kind].exceptions(statement.data)
    for day in sorted({exception["date"] for exception in exceptions if exception["excess"] is not None}):
        result = statement.entity.results.filter(day=day, pk__lte=statement.sources["last_result"]).first()
        if result and result.has_var and result.figures.hypothetical and not hasattr(result, "pnl_split"):
            _store_split(result, book)


@action
def monitor_close(step: Step) -> Outcome:
    statement = Statement.objects.get(pk=step.arguments["statement"])
    book = pinned_book(step.arguments["book"])
    first = date.fromisoformat(step.arguments["first"])
    problems = []
    for result in results_between(statement.entity, first, statement.day, statement.sources["last_result"]).values():
        problems += _check_limits(result, book)
    _split_exceptions(statement, book)
    if problems:
        return Outcome(message=f"{step.run.outcome} {problems[-1]}", link=step.run.link)
    return Outcome()
