"""From series of scenario P&L to their distributions."""

from collections.abc import Sequence

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.corrections import STATED_PARETO_THRESHOLD
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.methods import extremes, parametric, volatility
from capital.engine.methods.distributions import AgeWeighted, Distribution, Empirical, FitError, Linear, Scaled

# The tails of the usual ES, and of the usual VaR.
WIDEST_TAIL = 0.025
VAR_TAIL = 0.01
# A series whose range is within this share of its size is constant.
CONSTANT_RANGE = 1e-12
# What stands in for a method whose fit fails.
FALLBACKS = {"gev": "historical", "gpd": "historical", "garch": "ewma", "student_t": "normal", "skewed_t": "normal"}


def _age_weighted(pnl: Floats, decay: float) -> AgeWeighted:
    """Each day is `decay` times as likely as the day after it."""
    days_before_last = np.arange(len(pnl))[::-1]
    probabilities: Floats = np.power(decay, days_before_last)
    probabilities /= probabilities.sum()
    mean_age = float(probabilities @ np.arange(len(pnl), 0, -1))
    return AgeWeighted(pnl, probabilities, fit={"decay": decay, "mean_age": mean_age})


def _threshold(pnl: Floats, total: Floats, total_threshold: float | None) -> float:
    """A threshold in the parameters is the total's. Each part takes the same share of its own losses."""
    if total_threshold is None:
        share = extremes.USUAL_TAIL_SHARE
    elif pnl is total:
        return total_threshold
    else:
        share = float(np.mean(-total > total_threshold))
    return float(np.quantile(-pnl, 1 - share))


def _fit_peaks(pnl: Floats, total: Floats, total_threshold: float | None) -> Distribution:
    """A stated threshold is used however few losses in a hundred exceed it. The usual one must cover the usual ES."""
    threshold = _threshold(pnl, total, total_threshold)
    is_narrow = np.count_nonzero(-pnl > threshold) < WIDEST_TAIL * len(pnl)
    if total_threshold is not None and is_narrow and STATED_PARETO_THRESHOLD.is_in_force():
        return extremes.fit_peaks(pnl, threshold, widest_tail=0.0)
    return extremes.fit_peaks(pnl, threshold, WIDEST_TAIL)


def _fit(method: str, pnl: Floats, total: Floats, parameters: Parameters) -> Distribution:
    match method:
        case "age_weighted":
            return _age_weighted(pnl, parameters.age_decay)
        case "normal":
            return parametric.fit_normal(pnl)
        case "student_t":
            return parametric.fit_student(pnl, parameters.df)
        case "skewed_t":
            return parametric.fit_skewed_student(pnl)
        case "ewma":
            return volatility.fit_ewma(pnl, parameters.ewma_decay)
        case "garch":
            return volatility.fit_garch(pnl, parameters.garch_p, parameters.garch_q, parameters.errors).distribution
        case "gev":
            return extremes.fit_block_maxima(pnl, parameters.block, parameters.family)
        case "gpd":
            return _fit_peaks(pnl, total, parameters.threshold)
        case "variance_covariance":
            return Linear.of_responses(pnl)
        case _:
            # The historical, filtered and Monte Carlo methods differ only in their scenarios.
            return Empirical(pnl, parameters.quantile)


def _distribution(pnl: Floats, total: Floats, parameters: Parameters) -> Distribution:
    """A constant series is taken as certain, and is not left to fail a fit."""
    if parameters.method in FALLBACKS and np.ptp(pnl) <= CONSTANT_RANGE * np.abs(pnl).max():
        return Scaled(pnl, mean=float(pnl.mean()), deviation=0.0)
    return _fit(parameters.method, pnl, total, parameters)


def _failed_fit_findings(method: str, names_by_reason: dict[str, list[str]]) -> list[Finding]:
    findings = []
    for reason, names in names_by_reason.items():
        message = f"{method} could not be fitted to {listed(names)}: {reason}. {FALLBACKS[method]} is used there."
        findings.append(Finding("failed_fit", "warning", message, subject_of(names)))
    return findings


def _infinite_shortfall_findings(names: Sequence[str], distributions: list[Distribution]) -> list[Finding]:
    too_heavy = []
    for name, distribution in zip(names, distributions, strict=True):
        if distribution.fit.get("xi", 0) >= 1:
            too_heavy.append(name)
    if not too_heavy:
        return []
    message = f"The tail of {listed(too_heavy)} has xi of 1 or more, so its ES is infinite."
    return [Finding("infinite_shortfall", "warning", message, subject_of(too_heavy))]


def _narrow_tail_findings(total: Distribution) -> list[Finding]:
    """Says how far a Pareto tail reaches, if it does not cover the usual ES. It warns if not even the usual VaR."""
    if not isinstance(total, extremes.PeaksOverThreshold):
        return []
    share = total.fit["exceedances"] / len(total.pnl)
    if share >= WIDEST_TAIL:
        return []
    message = (
        f"Only {share:.2%} of the losses exceed the threshold, so the Pareto tail covers confidences from "
        f"{1 - share:.2%} up. At a lower one, the losses under the threshold count as they were observed."
    )
    if share >= VAR_TAIL:
        return [Finding("narrow_tail", "info", message)]
    return [Finding("narrow_tail", "warning", f"{message} For a fitted 99% VaR, lower the threshold.", "threshold")]


def estimate(series: Floats, names: Sequence[str], parameters: Parameters) -> tuple[list[Distribution], list[Finding]]:
    """One distribution for each row of series x scenarios of P&L, and the findings. The first row is the total."""
    rows = list(series)
    total = rows[0]
    distributions = []
    failed_by_reason: dict[str, list[str]] = {}
    # A unit with one portfolio has that portfolio's P&L, which is fitted only once.
    fitted: dict[bytes, Distribution] = {}
    for name, pnl in zip(names, rows, strict=True):
        content = pnl.tobytes()
        if content not in fitted:
            try:
                fitted[content] = _distribution(pnl, total, parameters)
            except FitError as error:
                failed_by_reason.setdefault(str(error), []).append(name)
                fitted[content] = _fit(FALLBACKS[parameters.method], pnl, total, parameters)
        distributions.append(fitted[content])
    findings = _failed_fit_findings(parameters.method, failed_by_reason)
    findings += _infinite_shortfall_findings(names, distributions)
    findings += _narrow_tail_findings(distributions[0])
    return distributions, findings
