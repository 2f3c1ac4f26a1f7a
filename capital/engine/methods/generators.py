"""From the daily history to the scenarios that a method revalues."""

import math
from dataclasses import dataclass, field

import numpy as np

from capital.engine.book.parameters import ON_COVARIANCE, Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.methods.covariance import OtherVolatilities, estimate_covariance
from capital.engine.methods.volatility import ewma_variances
from capital.engine.scenarios.moves import Draws, Scenarios, ScenarioSet

USUAL_DF = 5.0
FEWEST_MOVES = 30
LARGEST_USUAL_RESCALING = 10


@dataclass(frozen=True, eq=False)
class Generated:
    scenarios: ScenarioSet
    days: int
    """How many days each scenario spans."""
    fit: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def _filtered(history: Scenarios, decay: float) -> tuple[Scenarios, list[Finding]]:
    moves = history.logs()
    deviations = np.sqrt(ewma_variances(moves, decay))
    ratio = np.divide(deviations[:, -1:], deviations[:, :-1], out=np.zeros_like(moves), where=deviations[:, :-1] > 0)
    filtered = moves * ratio
    blown_up = int((np.abs(filtered).max(axis=1) > LARGEST_USUAL_RESCALING * np.abs(moves).max(axis=1)).sum())
    message = (
        f"Filtering gives {counted(blown_up, 'factor')} a move over {LARGEST_USUAL_RESCALING} times the largest"
        " observed, as happens after a long standstill. Raise the decay, or use another method."
    )
    return history.with_logs(filtered), [Finding("extreme_rescaling", "warning", message)] * bool(blown_up)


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
    if len(history) < 2:
        raise InputError("A distribution cannot be read from one scenario. Give more.")
    history, findings = _filtered(history, parameters.ewma_decay) if parameters.method == "filtered" else (history, [])
    is_summed = days > 1 and parameters.scaling != "paths"
    if is_summed:
        if len(history) < 2 * days:
            raise InputError(
                f"{len(history)} days of history are too few for moves over {days} days. Widen the window."
            )
        history = history.over_days(days, overlapping=parameters.scaling == "overlapping")
    if len(history) < FEWEST_MOVES:
        message = f"The figures rest on only {len(history)} moves. Widen the window."
        findings.append(Finding("few_observations", "warning", message))
    if parameters.method not in ON_COVARIANCE:
        as_observed = days == 1 or is_summed
        return Generated(history if as_observed else resampled_paths(history, days, parameters), days, {}, findings)

    is_linear, scale = parameters.method == "variance_covariance", math.sqrt(days if is_summed else 1)
    moves = history.matrix() if is_linear else history.logs()
    others_over_days = OtherVolatilities(lambda: scale * others.implied(), lambda: scale * others.stressed())
    covariance = estimate_covariance(moves, parameters, others_over_days)
    root, mean = covariance.root(parameters.components), moves.mean(axis=1) * (parameters.covariance != "ewma")
    if is_linear:
        scenarios: ScenarioSet = history.with_matrix(np.column_stack([root, mean]))
    else:
        scenarios = monte_carlo(history, 1 if is_summed else days, mean, root, parameters)
    return Generated(scenarios, days, covariance.fit, findings + covariance.findings)
