"""An insurer's figures as a statement holds them. All of them are hashed, under these keys."""

from typing import Literal, NotRequired, TypedDict

from capital.engine.one_year.input_tables import INTERNAL_MODEL
from capital.engine.one_year.results import (
    Allocations,
    CapitalAtRisk,
    Correlations,
    Histogram,
    NodeKind,
    Performance,
    StatedCalibration,
    StatedSettings,
)
from capital.engine.solvency.trail import AuditTrail


class MarketCharges(TypedDict):
    """The market module. An insurer with no positions and no liability cash flows has the total alone."""

    total: float
    interest: NotRequired[float]
    interest_up: NotRequired[float]
    interest_down: NotRequired[float]
    binds: NotRequired[Literal["up", "down"]]
    """The interest rate shock that costs more, and so chooses the correlation matrix."""
    equity: NotRequired[float]
    property: NotRequired[float]
    spread: NotRequired[float]
    concentration: NotRequired[float]
    currency: NotRequired[float]


class DefaultCharges(TypedDict):
    """The counterparty default module. Type 1 is reinsurers and banks, and type 2 is receivables."""

    type1: float
    type2: float
    total: float


class LifeCharges(TypedDict):
    """The life underwriting module."""

    mortality: float
    longevity: float
    disability: float
    expense: float
    revision: float
    lapse: float
    catastrophe: float
    total: float


class HealthCharges(TypedDict):
    """The health underwriting module. SLT is business similar to life insurance, and NSLT is the rest."""

    nslt: float
    slt: float
    catastrophe: float
    total: float


class NonLifeCharges(TypedDict):
    """The non-life underwriting module."""

    premium_reserve: float
    catastrophe: float
    lapse: float
    total: float


class SegmentRisk(TypedDict):
    """A segment's net premium and reserve volumes, and its standard deviation as an amount."""

    premium: float
    reserve: float
    deviation: float


class Modules(TypedDict):
    """What each module of the standard formula consists of."""

    market: MarketCharges
    default: DefaultCharges
    life: LifeCharges
    health: HealthCharges
    non_life: NonLifeCharges
    segments: dict[str, SegmentRisk]


class FormulaScr(TypedDict):
    """The rows of S.25.01. Diversification and the two loss-absorbing capacities (`lac`) are zero or negative."""

    market: float
    default: float
    life: float
    health: float
    non_life: float
    diversification: float
    intangibles: float
    bscr: float
    operational: float
    lac_tp: float
    lac_dt: float
    scr_before_add_on: float
    add_on: float
    scr: float


class StandardFormula(FormulaScr):
    """The standard formula's SCR, its modules, and the ratio of the own funds that would be eligible to cover it."""

    modules: Modules
    ratio: float | None


class RiskShare(TypedDict):
    """A risk's 99.5% loss by itself, and its share of the total's."""

    risk: str
    alone: float
    share: float
    share_error: NotRequired[float | None]


class NodeShare(TypedDict):
    """A unit's 99.5% loss by itself, and its share of the total's."""

    path: list[str]
    kind: NodeKind
    alone: float
    share: float
    share_error: NotRequired[float | None]


class RiskGroup(TypedDict):
    """A group of S.25.05: the sum of its risks' 99.5% losses, and the 99.5% loss of their sum."""

    total: float
    diversified: float


class TriangleTotals(TypedDict):
    """The chain-ladder reserve of all origins, with its standard errors to ultimate and over one year."""

    reserve: float
    mack_error: float
    one_year_error: float


class LineRisk(TypedDict):
    """A line's 99.5% underwriting loss before and after reinsurance."""

    line: str
    gross: float
    net: float
    planned_loss: NotRequired[float]
    """What expected claims and expenses exceed the premium by, after reinsurance. It is part of `net`."""
    triangle: TriangleTotals | None


class RankedYear(TypedDict):
    """A simulated year near the 99.5% point. Rank 1 is the worst, and `risks` is in the order of the model's risks."""

    rank: int
    is_scr: bool
    total: float
    risks: list[float]


class InternalModel(CapitalAtRisk):
    """The internal model's SCR and where it comes from. `var` is the 99.5% loss before anything absorbs it."""

    lac_tp: float
    lac_dt: float
    scr_before_add_on: float
    scr: float
    risks: list[RiskShare]
    groups: dict[str, RiskGroup]
    nodes: list[NodeShare]
    performance: list[Performance]
    lines: list[LineRisk]
    around: list[RankedYear]
    histogram: Histogram
    allocations: NotRequired[Allocations]
    calibration: NotRequired[StatedCalibration | None]


class MinimumCapital(TypedDict):
    """The steps of S.28.01, from the linear formula to the MCR."""

    volumes: dict[str, list[float]]
    """Each segment's net best estimate and net written premium."""
    non_life: float
    life: float
    linear: float
    floor: float
    cap: float
    combined: float
    absolute_floor: float
    mcr: float


class LifeVolumes(TypedDict):
    """The amounts behind the life part of the linear MCR."""

    guaranteed_benefits: float
    discretionary_benefits: float
    unit_linked_provisions: float
    other_life_provisions: float
    capital_at_risk: float


class OwnFunds(TypedDict):
    """The rows of S.23.01. Each list is unrestricted Tier 1, restricted Tier 1, Tier 2 and, for the SCR, Tier 3."""

    available_scr: list[float]
    available_mcr: list[float]
    eligible_scr: list[float]
    eligible_mcr: list[float]
    scr_ratio: float | None
    mcr_ratio: float | None


class BalanceSheet(TypedDict):
    """The market value of the positions, and the present value of the liability cash flows."""

    assets: float
    liabilities: float


class Sensitivity(TypedDict):
    """The change in own funds that a market move would bring, and the SCR ratio after it."""

    name: str
    own_funds: float
    ratio: float | None


class ProjectedYear(TypedDict):
    """The position at the end of one year of the business plan. Year 0 is the report's own."""

    year: int
    change: float
    """What the year's profit, dividends and new capital add to own funds."""
    stress_loss: float
    eligible: float
    """The own funds that are eligible to cover the SCR."""
    scr: float
    mcr: float
    scr_ratio: float | None
    mcr_ratio: float | None


class ProjectedPath(TypedDict):
    """The business plan's years, as planned or under one stress."""

    name: str
    description: str
    years: list[ProjectedYear]


class Solvency(TypedDict):
    """Every figure of the solvency report."""

    rules: str
    """The name of the legal parameters that were applied."""
    scr_basis: NotRequired[str]
    """Which SCR the MCR, the ratios and the templates rest on. Without it, that is the internal model's."""
    internal_model: InternalModel | None
    """None where the inputs cannot feed a model."""
    model_ratio: NotRequired[float | None]
    """The ratio of the own funds that would be eligible to cover the model's SCR."""
    standard_formula: StandardFormula
    mcr: MinimumCapital
    life_volumes: LifeVolumes
    own_funds: OwnFunds
    warning_ratio: float
    balance_sheet: BalanceSheet
    sensitivities: list[Sensitivity]
    settings: StatedSettings
    correlations: Correlations
    audit_trail: NotRequired[AuditTrail]
    projection: NotRequired[list[ProjectedPath]]
    """The plan itself, and then each stress. It is empty without a business plan."""


def approved_model(result: Solvency) -> InternalModel | None:
    """Gives the internal model if the SCR rests on it, and None on the standard formula's basis."""
    is_approved = result.get("scr_basis", INTERNAL_MODEL) == INTERNAL_MODEL
    return result["internal_model"] if is_approved else None


def scr_of(result: Solvency) -> float:
    """Gives the SCR behind the MCR, the ratios and the templates."""
    model = approved_model(result)
    return model["scr"] if model else result["standard_formula"]["scr"]
