"""From the daily history to the scenarios that a method revalues."""

import math
from dataclasses import dataclass, field

import numpy as np

from capital.engine.arrays import Floats
from capital.engine.errors import InputError
from capital.engine.findings import Finding
from capital.engine.methods.covariance import OtherVolatilities, estimate_covariance
from capital.engine.methods.volatility import ewma_variances
from capital.engine.parameters import Parameters
from capital.engine.scenarios.moves import Draws, Scenarios, ScenarioSet

USUAL_DF = 5.0


@dataclass(frozen=True, eq=False)
class Generated:
    scenarios: ScenarioSet
    days: int
    """How many days each scenario spans."""
    fit: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def _filtered(history: Scenarios, decay: float) -> Scenarios:
    moves = history.logs()
    deviations = np.sqrt(ewma_variances(moves, decay))
    ratio = np.divide(deviations[:, -1:], deviations[:, :-1], out=np.zeros_like(moves), where=deviations[:, :-1] > 0)
    return history.with_logs(moves * ratio)


def resampled_paths(history: Scenarios, days: int, parameters: Parameters) -> Draws:
    """Paths of whole days drawn from the history, which keeps what the factors did together."""
    logs = np.ascontiguousarray(history.logs().T)

    def draw(random: np.random.Generator, count: int) -> Scenarios:
        total = np.zeros((count, logs.shape[1]))
        for _ in range(days):
            total += logs[random.integers(len(logs), size=count)]
        return history.with_logs(total.T)

    return Draws(parameters.scenarios, parameters.seed, draw)


def monte_carlo(history: Scenarios, steps: int, mean: Floats, root: Floats, parameters: Parameters) -> Draws:
    df = parameters.df or USUAL_DF

    def draw(random: np.random.Generator, count: int) -> Scenarios:
        # Given each day's variance, a path's sum of Student moves is normal.
        variance = (
            ((df - 2) / random.chisquare(df, (steps, count))).sum(axis=0) if parameters.errors == "student" else steps
        )
        return history.with_logs(
            steps * mean[:, None] + root @ random.standard_normal((root.shape[1], count)) * np.sqrt(variance)
        )

    return Draws(parameters.scenarios, parameters.seed, draw)


def generate(history: Scenarios, parameters: Parameters, horizon: int, others: OtherVolatilities) -> Generated:
    days = 1 if parameters.scaling == "sqrt" else horizon
    if parameters.method == "filtered":
        history = _filtered(history, parameters.ewma_decay)
    is_summed = days > 1 and parameters.scaling != "paths"
    if is_summed:
        if len(history) < 2 * days:
            raise InputError(
                f"{len(history)} days of history are too few for moves over {days} days. Widen the window."
            )
        history = history.over_days(days, overlapping=parameters.scaling == "overlapping")
    if parameters.method not in ("monte_carlo", "variance_covariance"):
        return Generated(history if days == 1 or is_summed else resampled_paths(history, days, parameters), days)

    is_linear, scale = parameters.method == "variance_covariance", math.sqrt(days if is_summed else 1)
    moves = history.matrix() if is_linear else history.logs()
    others_over_days = OtherVolatilities(lambda: scale * others.implied(), lambda: scale * others.stressed())
    covariance = estimate_covariance(moves, parameters, others_over_days)
    root, mean = covariance.root(parameters.components), moves.mean(axis=1) * (parameters.covariance != "ewma")
    if is_linear:
        scenarios: ScenarioSet = history.with_matrix(np.column_stack([root, mean]))
    else:
        scenarios = monte_carlo(history, 1 if is_summed else days, mean, root, parameters)
    return Generated(scenarios, days, covariance.fit, covariance.findings)
