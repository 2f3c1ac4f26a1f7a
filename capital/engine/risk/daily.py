"""One day's VaR figures, as every regime that rests on VaR needs them, and the form in which they are stored."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from typing import Any, Literal, NotRequired, TypedDict, cast

import numpy as np

from capital.engine.core.arrays import number_or_none
from capital.engine.core.corrections import engine_in_use
from capital.engine.core.findings import Finding, Severity
from capital.engine.methods.flags import var_flags
from capital.engine.risk.fingerprint import Fingerprint, fingerprint
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, Window
from capital.engine.risk.position_risk import PositionRisk, position_risk
from capital.engine.risk.sensitivities import quoted_moves

# The stored figures are defined by these: `var_10d` is a 99% VaR over ten days. Every regime's rules agree.
VAR_CONFIDENCE = 0.99
HOLDING_DAYS = 10
ES_CONFIDENCE = 0.975
YEAR_OF_SCENARIOS = 250


class StoredFinding(TypedDict):
    """A finding as JSON."""

    code: str
    severity: Severity
    message: str
    subject: NotRequired[str]


class ClassRisk(TypedDict):
    """The ten-day figures of one risk class, with only that class moving."""

    var: float | None
    es: float | None
    stressed_var: float | None
    var_contribution: float | None


class NodeRisk(TypedDict):
    """The figures of one node of the tree: the entity, a business unit or a portfolio."""

    kind: Literal["entity", "unit", "portfolio"]
    path: list[str]
    value: float | None
    var_1d: float
    var_10d: float
    tail_1d: float | None
    es_1d: float | None
    es_10d: float | None
    stressed_var_10d: float | None
    var_contribution: float | None
    es_contribution: float | None
    incremental_var: float | None


class WindowSpan(TypedDict):
    """The days of a window's first and last scenarios, and how many it has."""

    first: str
    last: str
    scenarios: int


class DayDetails(TypedDict):
    """What only the day's own statement and pages need. A day without VaR has no nodes and no windows.

    A regime with measures of its own stores their details beside these, under its name.
    """

    nodes: list[NodeRisk]
    fit: dict[str, float]
    window: WindowSpan | None
    stress_window: WindowSpan | None
    findings: list[StoredFinding]


@dataclass(frozen=True, kw_only=True)
class DaySummary:
    """What is kept of every closed day, whether or not its regimes need a VaR."""

    day: date
    fingerprint: Fingerprint
    of_regimes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The figures that regimes measured for themselves, by the regime's name. Each has a `fingerprint` of its own."""
    engine_version: str = field(default_factory=lambda: engine_in_use().version)

    @property
    def has_stressed_var(self) -> bool:
        return False

    def regime_fingerprint(self, regime: str) -> str:
        """The hash of what the regime's own figures were measured from. It is empty if the day has none."""
        return self.of_regimes.get(regime, {}).get("fingerprint", "")

    def to_json(self) -> dict[str, Any]:
        """The stored form, in which each regime's figures stand under its name."""
        stored = asdict(self)
        of_regimes = stored.pop("of_regimes")
        return stored | of_regimes | {"day": self.day.isoformat()}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "DaySummary":
        """Gives `DayFigures` if the day has a VaR."""
        record = DayFigures if "var_1d" in stored else DaySummary
        names = {declared.name for declared in fields(record)}
        values = {name: value for name, value in stored.items() if name in names}
        values["day"] = date.fromisoformat(stored["day"])
        values["fingerprint"] = Fingerprint(**stored["fingerprint"])
        values["of_regimes"] = {name: value for name, value in stored.items() if name not in names and value}
        return record(**values)


@dataclass(frozen=True, kw_only=True)
class DayFigures(DaySummary):
    """The summary of a day with a VaR: the figures that later days' averages and backtests need."""

    var_1d: float
    var_10d: float
    stressed_var_10d: float | None
    tail_1d: float | None
    """One-day ES at the VaR's confidence, for the backtests of ES."""
    desks: dict[str, list[float | None]]
    """Each portfolio's `var_1d` and `tail_1d`."""
    desk_var_975: dict[str, float]
    """Each portfolio's one-day VaR at 97.5%, for the backtests of desks."""
    hypothetical: dict[str, float] | None
    """P&L by portfolio. It lacks those with supplied vectors, and is None if the previous close had no positions."""
    classes: dict[str, ClassRisk]
    """The figures of each risk class that can be told apart."""

    @property
    def has_stressed_var(self) -> bool:
        return self.stressed_var_10d is not None


@dataclass(frozen=True, eq=False)
class DayRisk:
    """Everything that measuring one day gives."""

    figures: DaySummary
    factors: list[str]
    """The factors in use, which the fingerprint covers."""
    details: DayDetails
    vectors: dict[str, np.ndarray]
    """The portfolios' P&L in each scenario of the windows, and the labels of those arrays."""
    positions: PositionRisk | None = None


@dataclass(frozen=True)
class Overnight:
    """The day's hypothetical P&L on the positions of the close before, and the factors that those positions use."""

    hypothetical: dict[str, float] | None = None
    factors: Collection[str] = ()

    @classmethod
    def of(cls, before: Holdings) -> "Overnight":
        return cls(hypothetical_pnl(before), sorted(before.factor_names))


def hypothetical_pnl(holdings: Holdings) -> dict[str, float]:
    """What the next business day does to each portfolio, if its positions stay as they are."""
    parameters = holdings.book.parameters_on(holdings.day)
    return holdings.next_day_pnl(time_passes=parameters.time_passes == "yes")


def day_measurement(holdings: Holdings) -> Measurement:
    """The holdings under the parameters that are in force on their day."""
    return Measurement(holdings, holdings.book.parameters_on(holdings.day), VAR_CONFIDENCE)


def day_positions(measured: Measurement, partition: Holdings | None = None) -> PositionRisk:
    """Contributions and sensitivities of the positions, or of those in one partition of a large book."""
    return position_risk(measured.current, HOLDING_DAYS, VAR_CONFIDENCE, ES_CONFIDENCE, partition)


def stored_findings(findings: Collection[Finding]) -> list[StoredFinding]:
    stored = []
    for finding in findings:
        entry = StoredFinding(code=finding.code, severity=finding.severity, message=finding.message)
        if finding.subject:
            entry["subject"] = finding.subject
        stored.append(entry)
    return stored


def class_figures(
    current: Window, stress: Window | None, horizon: int, var_confidence: float, es_confidence: float
) -> dict[str, ClassRisk]:
    """The figures of each risk class that can be told apart, by its name."""
    # Row 0 of each array is the total, and the classes follow.
    names, classes = current.by_class(horizon)
    stressed_var = np.full(len(names) + 1, np.nan)
    if stress:
        _, stressed_classes = stress.by_class(horizon)
        stressed_var = stressed_classes.var(var_confidence)
    var = classes.var(var_confidence)
    es = classes.es(es_confidence)
    tail = classes.tail(var_confidence, es_confidence)
    contributions = tail.contributions(classes.by_node[:, tail.scenarios])[0]

    figures = {}
    for row, name in enumerate(names, start=1):
        figures[name] = ClassRisk(
            var=number_or_none(var[row]),
            es=number_or_none(es[row]),
            stressed_var=number_or_none(stressed_var[row]),
            var_contribution=number_or_none(contributions[row]),
        )
    return figures


def _nodes(measured: Measurement, stress: Window | None) -> list[NodeRisk]:
    one_day = measured.current.over(1)
    ten_days = measured.current.over(HOLDING_DAYS)
    rows = measured.tree.rows(
        value=measured.values,
        var_1d=one_day.var(VAR_CONFIDENCE),
        var_10d=ten_days.var(VAR_CONFIDENCE),
        tail_1d=one_day.es(VAR_CONFIDENCE),
        es_1d=one_day.es(ES_CONFIDENCE),
        es_10d=ten_days.es(ES_CONFIDENCE),
        stressed_var_10d=stress.over(HOLDING_DAYS).var(VAR_CONFIDENCE) if stress else None,
        **ten_days.shares(VAR_CONFIDENCE, ES_CONFIDENCE),
    )
    return cast(list[NodeRisk], rows)


def _span(window: Window) -> WindowSpan:
    return WindowSpan(
        first=window.first_day.isoformat(), last=window.last_day.isoformat(), scenarios=len(window.scenarios)
    )


def _vectors(measured: Measurement, stress: Window | None) -> dict[str, np.ndarray]:
    holdings = measured.holdings
    vectors = {
        "portfolios": np.array(holdings.portfolios, str),
        "factors": holdings.book.factors.names[holdings.factors],
        "quoted_moves": quoted_moves(holdings),
        "window_days": measured.current.scenarios.days,
        "window_pnl": measured.current.historical_pnl(),
    }
    if stress:
        vectors["stress_window_days"] = stress.scenarios.days
        vectors["stress_window_pnl"] = stress.historical_pnl()
    return vectors


def day_var(measured: Measurement, overnight: Overnight, *, stressed: bool) -> DayRisk:
    """Measures VaR, ES and, if asked, stressed VaR for every node of the tree."""
    holdings = measured.holdings
    current = measured.current
    stress = measured.stress if stressed else None
    factor_names = sorted({*overnight.factors, *holdings.factor_names})
    nodes = _nodes(measured, stress)
    entity = nodes[0]
    portfolios = [node for node in nodes if node["kind"] == "portfolio"]
    desk_var = current.over(1).var(ES_CONFIDENCE)[measured.tree.portfolio_rows]

    figures = DayFigures(
        day=holdings.day,
        fingerprint=fingerprint(holdings.book, holdings.day, factor_names, stressed=stressed),
        var_1d=entity["var_1d"],
        var_10d=entity["var_10d"],
        stressed_var_10d=entity["stressed_var_10d"],
        tail_1d=entity["tail_1d"],
        desks={node["path"][-1]: [node["var_1d"], node["tail_1d"]] for node in portfolios},
        desk_var_975=dict(zip(holdings.portfolios, desk_var.tolist(), strict=True)),
        hypothetical=overnight.hypothetical,
        classes=class_figures(current, stress, HOLDING_DAYS, VAR_CONFIDENCE, ES_CONFIDENCE),
    )
    flags = var_flags(measured.tree, *current.over(1).measures(VAR_CONFIDENCE), VAR_CONFIDENCE)
    details = DayDetails(
        nodes=nodes,
        fit=current.over(1).fit,
        window=_span(current),
        stress_window=_span(stress) if stress else None,
        findings=stored_findings([*measured.findings(), *flags]),
    )
    return DayRisk(figures, factor_names, details, _vectors(measured, stress))


def day_without_var(holdings: Holdings) -> DayRisk:
    """The frame of a day on which no regime needs a VaR. It takes that day's quotes, and no history."""
    factor_names = sorted(holdings.factor_names)
    hashes = fingerprint(holdings.book, holdings.day, factor_names, stressed=False)
    details = DayDetails(
        nodes=[], fit={}, window=None, stress_window=None, findings=stored_findings(holdings.findings())
    )
    return DayRisk(DaySummary(day=holdings.day, fingerprint=hashes), factor_names, details, vectors={})
