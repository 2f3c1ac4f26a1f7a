"""The figures of the one-year simulation as a statement holds them. All of them are hashed, under these keys."""

from typing import Literal, NotRequired, TypedDict

NodeKind = Literal["entity", "unit", "portfolio"]
AllocationErrors = dict[str, float | None]
"""One standard error of each allocation, by its name. It is None where too few years lie in the tail to tell."""


class StatedSettings(TypedDict):
    """The settings that a statement records. `input_tables.SETTINGS` says what each means."""

    scenarios: int
    seed: int
    measure: str
    confidence: float
    expected_loss: str
    allocation: str
    copula: str
    copula_df: float
    market_history: int
    market_df: float
    market_periods: int
    market_assumption: str
    sector_correlation: float
    tax: float
    hurdle: float
    return_on_capital: float
    scr_basis: NotRequired[str]
    ageing: NotRequired[str]
    market_calibration: NotRequired[str]
    market_from: NotRequired[str]
    market_to: NotRequired[str]


class FactorVolatility(TypedDict):
    """A factor's volatility over a year: a share of a price, or a difference of a rate or a spread."""

    factor: str
    volatility: float
    is_stated: bool


class StatedCalibration(TypedDict):
    """The first and the last day whose moves the market was calibrated on, if any, and the volatilities in use."""

    first: str | None
    last: str | None
    volatilities: list[FactorVolatility]


class Correlations(TypedDict):
    """The copula's correlation matrix, and the driver of each row."""

    drivers: list[str]
    matrix: list[list[float]]


class Histogram(TypedDict):
    """The middle of each bin of the total loss, and the number of simulated years in it."""

    losses: list[float]
    counts: list[int]


class CapitalAtRisk(TypedDict):
    """The measures of the total loss. `capital` is the chosen one, and `simulation_error` its standard error."""

    mean: float
    var: float
    tvar: float
    xtvar: float
    capital: float
    simulation_error: float


class Allocated(TypedDict):
    """An amount under each of the eight allocations. None is an allocation that has no value for these losses."""

    undiversified: float
    diversified: float | None
    proportional: float | None
    marginal: float | None
    shapley: float | None
    co_var: float | None
    co_tvar: float | None
    co_xtvar: float | None


class NodeCapital(Allocated):
    """A node of the tree of units, with its expected loss and the capital that the chosen allocation gives it."""

    path: list[str]
    kind: NodeKind
    mean: float
    capital: float
    capital_error: NotRequired[float | None]
    errors: NotRequired[AllocationErrors]


class RiskCapital(Allocated):
    """A risk type, with its expected loss and its shares of capital."""

    risk: str
    mean: float
    errors: NotRequired[AllocationErrors]


class Allocations(TypedDict):
    """The eight allocations by unit and by risk, with what each leaves over."""

    nodes: list[NodeCapital]
    unallocated: list[Allocated]
    risks: list[RiskCapital]
    unallocated_by_risk: Allocated


class Performance(TypedDict):
    """What a unit earns on its capital in the planned or the realised year.

    A ratio is None where its denominator is not positive. Only a what-if can leave income and EVA unknown.
    """

    path: list[str]
    basis: str
    revenue: float
    costs: float
    expected_loss: float
    tax: float
    hurdle: float
    lacking: list[str]
    """The units under it whose capital is counted, and whose revenue and costs were not given."""
    capital: float
    income: float | None
    raroc: float | None
    eva: float | None
    sharpe: float | None
    sortino: float | None
    return_over_var: float | None
    capital_error: NotRequired[float | None]
    raroc_error: NotRequired[float | None]
    rank: NotRequired[int | None]
    """By RAROC, among the units of its level. Those that the simulation cannot tell apart share a rank."""


class BudgetUse(TypedDict):
    """A unit's capital against its risk budget."""

    path: list[str]
    budget: float
    capital: float
    use: float | None
    breached: bool


class UseOfCapital(TypedDict):
    """Capital at risk, its allocation down the tree of units, and what each unit earns on it."""

    total: CapitalAtRisk
    allocation: str
    """The allocation behind RAROC and budgets."""
    nodes: list[NodeCapital]
    unallocated: list[Allocated]
    """What each allocation leaves over, at each level of the tree from the top."""
    performance: list[Performance]
    budgets: list[BudgetUse]


class EconomicCapital(UseOfCapital):
    """Every figure of the economic capital report."""

    settings: StatedSettings
    risks: list[RiskCapital]
    unallocated_by_risk: Allocated
    histogram: Histogram
    correlations: Correlations
    calibration: NotRequired[StatedCalibration | None]


class WhatIf(UseOfCapital):
    """The use of capital with one unit scaled. It is shown, and never stored."""

    unsplit: list[str]
    """The units above the scaled one whose revenue and costs could not follow, and which so have no RAROC."""
    scr: NotRequired[float]
    """For an insurer, the model's SCR: the capital after loss absorbency, with any add-on."""
