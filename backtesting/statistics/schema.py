"""The backtests' results in the form in which statements and analyses store them, as JSON."""

from typing import TypedDict


class StatisticalTest(TypedDict):
    """The outcome of one test. Every figure is None where the test could not be run."""

    statistic: float | None
    p_value: float | None
    small_sample_p_value: float | None
    """Exact, or simulated under a correct model."""
    critical_value: float | None
    rejected: bool | None
    reading: str
    """What the outcome means, in plain words."""


class Battery(TypedDict):
    """The outcomes of all the statistical tests on one series of P&L."""

    observations: int
    exceptions: int
    scores: str
    """What the normal scores were made from: `pit` (the forecast probabilities) or `var`."""
    es_multiplier: float | None
    """The size-based multiplier, which exists only for 99% VaR."""
    tests: dict[str, StatisticalTest]


class Attribution(TypedDict):
    """The outcome of the P&L attribution test."""

    spearman: float | None
    """None where either series is constant."""
    ks: float
    zone: str
    """`green`, `amber` or `red`."""


class DeskAssessment(TypedDict):
    """A trading desk's standing under the FRTB, judged on the year up to one day."""

    date: str
    observations: int
    exceptions: dict[str, list[int]]
    """For each P&L series, the counts at 99% and at 97.5%."""
    attribution: Attribution | None
    status: str
    """The attribution zone, or else `short_history`, `failed_backtest` or `no_hypothetical`."""


class ModelAssessment(Battery):
    """How one model's out-of-sample forecasts fared."""

    coverage: float | None
    independence: float | None
    shortfall: float | None
    """These three are the joint p-values of the tests that judge each criterion."""
    zone: str
    mean_var: float
    loss: float
    """The mean quantile loss."""
    multiplier: float
    capital: float


class Ranking(TypedDict):
    """The keys that a comparison adds to each model's assessment."""

    ranks: dict[str, int]
    """The model's place on each criterion. The best is 1."""
    failed: list[str]
    """The criteria on which a test rejects the model."""
