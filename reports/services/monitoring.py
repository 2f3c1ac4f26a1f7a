"""Checks the limits of the days that a close measures, and splits the exceptions' P&L.

The limits of the statement's own day are checked before it is drafted, so that it lists their breaches. The rest is
the close's last step.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.errors import Problems
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.regimes.registry import needs_var
from capital.engine.risk.at_risk.stress import stress_losses
from capital.engine.risk.daily import NodeRisk, day_measurement
from capital.engine.risk.explain.pnl import split_pnl
from capital.engine.risk.partitions import holdings_within_memory
from capital.governance import audit, blobs
from capital.governance.models import Event, LegalEntity
from capital.portfolios.limits import checks_on, limits_on, store_checks
from capital.portfolios.models import Limit, LimitCheck
from capital.runs.models import DayResult, PnlSplit, Step
from capital.runs.pinning import pinned_book
from capital.runs.records import records_of
from capital.runs.selectors import results_between
from capital.runs.steps import Outcome, action
from reports.kinds.registry import daily_reports
from reports.kinds.report import Content
from reports.kinds.schema import warnings_first
from reports.models import Statement

BREACH_STEP = 0.25
"""A breach counts as another one, which needs a fresh acknowledgement, with each such share of the limit."""


@dataclass(frozen=True)
class StressResults:
    """A day's P&L under the stress scenarios, for the limits on stress loss."""

    scenarios: Sequence[Mapping[str, float]] = ()
    """Each scenario's P&L by portfolio."""
    with_vectors: frozenset[str] = frozenset()
    """The portfolios with supplied vectors, which cannot be stressed."""
    problems: Sequence[str] = ()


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


def _stressed(entity: LegalEntity, book: Book, day: date) -> StressResults:
    measured = day_measurement(holdings_within_memory(book, day))
    rows = records_of(entity, ["scenarios"]).get("scenarios", [])
    scenarios = stress_losses(measured, rows)[0]["scenarios"]
    with_vectors = frozenset(measured.holdings.portfolios[place] for place in measured.holdings.vectors)
    return StressResults([scenario["portfolios"] for scenario in scenarios], with_vectors)


def stress_for_limits(entity: LegalEntity, book: Book, day: date) -> StressResults:
    """Prices the stress scenarios, if a limit needs them. It can take long, so call it outside a transaction."""
    has_stress_limit = any(limit.measure == Limit.Measure.STRESS_LOSS for limit in limits_on(entity, day))
    if not (has_stress_limit and needs_var(book.parameters_on(day))):
        return StressResults()
    problems = Problems()
    with problems.gathering("The limits on stress loss were not checked"):
        return _stressed(entity, book, day)
    return StressResults(problems=problems.found)


def _stress_use(limit: Limit, stress: StressResults, nodes: Sequence[NodeRisk]) -> float | None:
    """The worst loss under any stress scenario, if it is known."""
    portfolios = _portfolios_under(limit, nodes)
    # Supplied vectors cannot be stressed, and a loss that left them out would pass for the whole.
    if not stress.scenarios or not stress.with_vectors.isdisjoint(portfolios):
        return None
    return max(-sum(scenario[name] for name in portfolios) for scenario in stress.scenarios)


def _check_result(result: DayResult, stress: StressResults) -> Sequence[str]:
    """Stores the day's use of each limit, and gives what kept any from being checked."""
    limits = limits_on(result.entity, result.day)
    if not limits:
        return []
    if not result.has_var:
        return ["The limits were not checked, since the regime measures no VaR."]
    nodes = blobs.read_json(result.details_id)["nodes"]
    used = {}
    for limit in limits:
        if limit.measure == Limit.Measure.STRESS_LOSS:
            figure = _stress_use(limit, stress, nodes)
        else:
            figure = _measured_use(limit, nodes)
        if figure is not None:
            used[limit] = max(figure, 0.0)
    store_checks(entity=result.entity, day=result.day, used=used)
    return stress.problems


def check_limits(entity: LegalEntity, day: date, stress: StressResults) -> None:
    """Stores how much of each limit the day's latest result uses."""
    _check_result(results_between(entity, day, day)[day], stress)


def _unchecked_limits(entity: LegalEntity, day: date) -> list[Limit]:
    checked = {check.limit_id for check in checks_on(entity, day)}
    return [limit for limit in limits_on(entity, day) if limit.pk not in checked]


def _breach_finding(breach: LimitCheck) -> Finding:
    limit = breach.limit
    amount = f"{limit.amount:,.0f} {breach.entity.currency}"
    message = f"Limit breached: {limit.subject} is {breach.used:,.0f}, or {breach.use:.1%} of its limit of {amount}."
    ceiling = math.ceil(breach.use / BREACH_STEP) * BREACH_STEP
    return Finding("limit_breach", "warning", message, f"{limit.subject}, up to {ceiling:.0%} of {amount}")


def _limit_findings(entity: LegalEntity, day: date) -> Iterator[Finding]:
    for check in checks_on(entity, day):
        if check.is_breach:
            yield _breach_finding(check)
    # Stressed VaR may be measured only weekly, and a longer gap makes the statement provisional.
    measured_daily = [limit for limit in _unchecked_limits(entity, day) if limit.measure != Limit.Measure.STRESSED_VAR]
    if unchecked := [limit.subject for limit in measured_daily]:
        message = f"These limits were not checked, since their figure was not measured: {listed(unchecked)}."
        yield Finding("limit_not_checked", "warning", message, subject_of(unchecked))


def with_limit_findings(entity: LegalEntity, content: Content) -> Content:
    """A copy of a daily statement's content, with a warning for each limit that its day breached."""
    if content["context"].get("is_parallel"):
        return content
    findings = [Finding(**finding) for finding in content["findings"]]
    findings += _limit_findings(entity, date.fromisoformat(content["date"]))
    reviewed = copy(content)
    reviewed["findings"] = warnings_first(findings)
    return reviewed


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
    entity = statement.entity
    problems: list[str] = []
    for result in results_between(entity, first, statement.day, statement.sources["last_result"]).values():
        # The statement's own day was checked before it was drafted.
        if result.day < statement.day or _unchecked_limits(entity, result.day):
            problems += _check_result(result, stress_for_limits(entity, book, result.day))
    _split_exceptions(statement, book)
    if problems:
        return Outcome(message=f"{step.run.outcome} {problems[-1]}", link=step.run.link)
    return Outcome()
