"""The JSON form of a study. A figure that is not finite, or that does not apply, is None."""

import datetime
from typing import Any, Literal, NotRequired, TypedDict

from capital.engine.measures.uncertainty import Interval
from capital.engine.risk.at_risk.flows import FlowsAtRisk
from capital.engine.risk.at_risk.liquidity import LiquidityAdjustedVar
from capital.engine.risk.at_risk.notional import NotionalCharge
from capital.engine.risk.at_risk.relative import RelativeRisk
from capital.engine.risk.at_risk.stress import StressLosses
from capital.engine.risk.daily import ClassRisk


class NodeFigures(TypedDict):
    """The figures of the entity, a business unit or a portfolio. Only a study in detail has the last three."""

    var: float | None
    es: float | None
    value: float | None
    stressed_var: float | None
    var_contribution: NotRequired[float | None]
    es_contribution: NotRequired[float | None]
    incremental_var: NotRequired[float | None]


class StudyNode(NodeFigures):
    """A node of the tree with its figures."""

    path: list[str]
    kind: Literal["entity", "unit", "portfolio"]


class BelowTarget(TypedDict):
    """The mean squared shortfall of daily P&L below a target, its root, and the same below the mean."""

    target: float
    risk: float
    root: float
    semivariance: float


class Intervals(TypedDict):
    """Confidence intervals around the VaR and ES of historical simulation."""

    historical_var: float
    var_exact: Interval
    var_asymptotic: Interval
    es_bootstrap: Interval


class SimulationError(TypedDict):
    """The standard errors of a VaR and an ES that were read from random draws."""

    var: float
    es: float


class SensitivityRow(TypedDict):
    """One of the entity's sensitivities to a factor, a curve or a surface."""

    factor: str
    measure: str
    amount: float | None


class PositionRow(TypedDict):
    """A position's value, its contributions to VaR and ES, and its sensitivities."""

    portfolio: str
    id: str
    type: str
    value: float | None
    var: float | None
    es: float | None
    delta: float | None
    gamma: float | None
    vega: float | None
    pv01: float | None
    cs01: float | None


class StudyResult(NodeFigures):
    """A study. The figures at its top level are the total's."""

    confidence: float
    horizon: int
    parameters: dict[str, Any]
    """The parameters that had an effect, by name."""
    nodes: list[StudyNode]
    portfolios: dict[str, NodeFigures]
    business_units: dict[str, NodeFigures]
    fit: dict[str, float]
    stress_start: datetime.date | None
    stress_end: datetime.date | None

    # A table with probabilities has none of these.
    below_target: NotRequired[BelowTarget]
    intervals: NotRequired[Intervals | None]
    simulation_error: NotRequired[SimulationError | None]
    # Only in detail.
    mean_excess: NotRequired[list[tuple[float, float]]]
    # Only of a book.
    date: NotRequired[datetime.date]
    currency: NotRequired[str]
    # Only of a book in detail. A table with a benchmark has `relative` too.
    risk_classes: NotRequired[dict[str, ClassRisk]]
    sensitivities: NotRequired[list[SensitivityRow]]
    positions: NotRequired[list[PositionRow]]
    stress: NotRequired[StressLosses]
    notional: NotRequired[list[NotionalCharge]]
    relative: NotRequired[list[RelativeRisk]]
    liquidity: NotRequired[LiquidityAdjustedVar | None]
    flows: NotRequired[FlowsAtRisk | None]
    # The caller adds the entity's name, where it knows one.
    entity: NotRequired[str]
