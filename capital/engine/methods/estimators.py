"""From series of scenario P&L to their distributions."""

from collections.abc import Callable, Sequence

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding, listed
from capital.engine.methods import extremes, parametric, volatility
from capital.engine.methods.distributions import AgeWeighted, Distribution, Empirical, FitError, Linear, Scaled

WIDEST_TAIL = 0.025
# What stands in for a method whose fit fails.
FALLBACKS = {"gev": "historical", "gpd": "historical", "garch": "ewma", "student_t": "normal", "skewed_t": "normal"}


def _age_weighted(pnl: Floats, decay: float) -> AgeWeighted:
    weights: Floats = np.power(decay, np.arange(len(pnl))[::-1])
    weights /= weights.sum()
    return AgeWeighted(pnl, weights, fit={"decay": decay, "mean_age": float(weights @ np.arange(len(pnl), 0, -1))})


def _peaks(pnl: Floats, total: Floats, threshold: float | None) -> Distribution:
    """A given threshold is the total's. Each part takes the same share of its own losses."""
    if threshold is None or pnl is not total:
        share = extremes.USUAL_TAIL_SHARE if threshold is None else float(np.mean(-total > threshold))
        threshold = float(np.quantile(-pnl, 1 - share))
    return extremes.fit_peaks(pnl, threshold, WIDEST_TAIL)


def _estimator(method: str, parameters: Parameters, total: Floats) -> Callable[[Floats], Distribution]:
    fitted: dict[str, Callable[[Floats], Distribution]] = {
        "age_weighted": lambda pnl: _age_weighted(pnl, parameters.age_decay),
        "normal": parametric.fit_normal,
        "student_t": lambda pnl: parametric.fit_student(pnl, parameters.df),
        "skewed_t": parametric.fit_skewed_student,
        "ewma": lambda pnl: volatility.fit_ewma(pnl, parameters.ewma_decay),
        "garch": lambda pnl: (
            volatility.fit_garch(pnl, parameters.garch_p, parameters.garch_q, parameters.errors).distribution
        ),
        "gev": lambda pnl: extremes.fit_block_maxima(pnl, parameters.block, parameters.family),
        "gpd": lambda pnl: _peaks(pnl, total, parameters.threshold),
        "variance_covariance": lambda pnl: Linear(pnl, float(pnl[-1]), float(np.linalg.norm(pnl[:-1]))),
    }
    return fitted.get(method, lambda pnl: Empirical(pnl, parameters.quantile))


def estimate(series: Floats, names: Sequence[str], parameters: Parameters) -> tuple[list[Distribution], list[Finding]]:
    """One distribution for each row, the first of which is the total."""
    method, rows = parameters.method, list(series)
    fit, distributions, failures = _estimator(method, parameters, rows[0]), list[Distribution](), dict[str, list[str]]()
    known: dict[bytes, Distribution] = {}
    for name, pnl in zip(names, rows, strict=True):
        # A unit with one portfolio has that portfolio's P&L.
        if (key := pnl.tobytes()) not in known:
            try:
                is_constant = method in FALLBACKS and np.ptp(pnl) <= 1e-12 * np.abs(pnl).max()
                known[key] = Scaled(pnl, float(pnl.mean()), 0.0) if is_constant else fit(pnl)
            except FitError as error:
                failures.setdefault(str(error), []).append(name)
                known[key] = _estimator(FALLBACKS[method], parameters, rows[0])(pnl)
        distributions.append(known[key])
    findings = [
        Finding(
            "failed_fit",
            "warning",
            f"{method} could not be fitted to {listed(failed)}: {why}. {FALLBACKS[method]} is used there.",
        )
        for why, failed in failures.items()
    ]
    if heavy := [name for name, each in zip(names, distributions, strict=True) if each.fit.get("xi", 0) >= 1]:
        findings.append(
            Finding(
                "infinite_shortfall",
                "warning",
                f"The tail of {listed(heavy)} has xi of 1 or more, so its ES is infinite.",
            )
        )
    return distributions, findings
