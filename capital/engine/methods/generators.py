"""From the daily history to the scenarios that a method revalues."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from capital.engine.book.parameters import ON_COVARIANCE, Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted
from capital.engine.methods.covariance import OtherVolatilities, estimate_covariance
from capital.engine.methods.volatility import ewma_variances
from capital.engine.scenarios.moves import Draws, Scenarios, ScenarioSet

USUAL_DF = 5.0
# Fewer moves than this are a finding.
FEWEST_MOVES = 30
LARGEST_USUAL_RESCALING = 10


@dataclass(frozen=True, eq=False)
class Generated:
    """The scenarios that a method revalues, with what was fitted and found in making them."""

    scenarios: ScenarioSet
    days: int
    """How many days each scenario spans."""
    fit: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def _filtered(history: Scenarios, decay: float) -> tuple[Scenarios, list[Finding]]:
    """Each factor's moves, rescaled by its EWMA volatility today over that on the day of the move."""
    moves = history.logs()
    deviations = np.sqrt(ewma_variances(moves, decay))
    today = deviations[:, -1:]
    on_the_day = deviations[:, :-1]
    filtered = moves * np.divide(today, on_the_day, out=np.zeros_like(moves), where=on_the_day > 0)

    findings = []
    is_extreme = np.abs(filtered).max(axis=1) > LARGEST_USUAL_RESCALING * np.abs(moves).max(axis=1)
    if is_extreme.any():
        message = (
            f"Filtering gives {counted(int(is_extreme.sum()), 'factor')} a move over {LARGEST_USUAL_RESCALING} times"
            " the largest observed, as happens after a long standstill. Raise the decay, or use another method."
        )
        findings.append(Finding("extreme_rescaling", "warning", message, subject="filtered moves"))
    return history.with_logs(filtered), findings


def resampled_paths(history: Scenarios, days: int, parameters: Parameters) -> Draws:
    """Paths of whole days drawn from the history, which keeps what the factors did together."""
    moves_by_day = np.ascontiguousarray(history.logs().T)
    history_days, series = moves_by_day.shape

    def draw(random: np.random.Generator, count: int) -> Scenarios:
        paths = np.zeros((count, series))
        for _ in range(days):
            paths += moves_by_day[random.integers(history_days, size=count)]
        return history.with_logs(paths.T)

    return Draws(parameters.scenarios, parameters.seed, draw)


def monte_carlo(history: Scenarios, steps: int, mean: Floats, root: Floats, parameters: Parameters) -> Draws:
    """Sums of `steps` multivariate normal or Student log moves, so that prices stay positive.

    One step has the mean `mean`, of shape (series,), and the covariance `root` times its transpose.
    """
    df = parameters.df or USUAL_DF

    def draw(random: np.random.Generator, count: int) -> Scenarios:
        variance: Floats | int = steps
        if parameters.errors == "student":
            # Given each step's variance, a path's sum of Student moves is normal.
            step_variances = (df - 2) / random.chisquare(df, (steps, count))
            variance = step_variances.sum(axis=0)
        shocks = root @ random.standard_normal((root.shape[1], count))
        return history.with_logs(steps * mean[:, None] + shocks * np.sqrt(variance))

    return Draws(parameters.scenarios, parameters.seed, draw)


def _over_days(history: Scenarios, days: int, parameters: Parameters) -> Scenarios:
    if len(history) < 2 * days:
        raise InputError(f"{len(history)} days of history are too few for moves over {days} days. Widen the window.")
    return history.over_days(days, overlapping=parameters.scaling == "overlapping")


def _from_covariance(
    history: Scenarios, days_per_move: int, steps: int, parameters: Parameters, others: OtherVolatilities
) -> Generated:
    """The scenarios of the two methods that rest on the moves' mean and covariance."""
    is_linear = parameters.method == "variance_covariance"
    moves = history.matrix() if is_linear else history.logs()
    scale = math.sqrt(days_per_move)
    others_per_move = OtherVolatilities(lambda: scale * others.implied(), lambda: scale * others.stressed())
    covariance = estimate_covariance(moves, parameters, others_per_move)
    root = covariance.root(parameters.components)
    mean = moves.mean(axis=1)
    if parameters.covariance == "ewma":
        mean *= 0  # EWMA measures moves from zero.

    scenarios: ScenarioSet
    if is_linear:
        # One scenario for each independent source of risk, and a last one for the mean move.
        scenarios = history.with_matrix(np.column_stack([root, mean]))
    else:
        scenarios = monte_carlo(history, steps, mean, root, parameters)
    return Generated(scenarios, days_per_move * steps, covariance.fit, covariance.findings)


def generate(history: Scenarios, parameters: Parameters, horizon: int, others: OtherVolatilities) -> Generated:
    """The scenarios that the parameters' method revalues for a horizon in days, from one-day historical scenarios.

    Under square-root scaling a scenario spans one day. Otherwise it spans the horizon: as a path of one-day steps,
    or as a single move over that many days.
    """
    if len(history) < 2:
        raise InputError("A distribution cannot be read from one scenario. Give more.")
    days_per_move = horizon if parameters.scaling in ("overlapping", "non_overlapping") else 1
    steps = horizon if parameters.scaling == "paths" else 1

    findings: list[Finding] = []
    if parameters.method == "filtered":
        history, findings = _filtered(history, parameters.ewma_decay)
    if days_per_move > 1:
        history = _over_days(history, days_per_move, parameters)
    if len(history) < FEWEST_MOVES:
        message = f"The figures rest on only {len(history)} moves. Widen the window."
        findings.append(Finding("few_observations", "warning", message))

    if parameters.method in ON_COVARIANCE:
        generated = _from_covariance(history, days_per_move, steps, parameters, others)
        return replace(generated, findings=findings + generated.findings)
    if steps > 1:
        return Generated(resampled_paths(history, steps, parameters), steps, findings=findings)
    return Generated(history, days_per_move, findings=findings)
