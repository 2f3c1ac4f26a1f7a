"""The P&L attribution test: how closely the risk model's P&L follows the hypothetical P&L."""

from fractions import Fraction

import numpy as np

from backtesting.statistics.schema import Attribution
from capital.engine.core.arrays import Floats

# Regulation (EU) 2022/2059, Article 9.
GREEN_SPEARMAN = 0.8
RED_SPEARMAN = 0.7
GREEN_KS = Fraction(9, 100)
RED_KS = Fraction(12, 100)


def _average_ranks(values: Floats) -> Floats:
    """Each value's rank. Equal values share the mean of their ranks."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2


def _spearman(first: Floats, second: Floats) -> float | None:
    """The correlation of the two series' ranks. A constant series has none."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return None
    return float(np.corrcoef(_average_ranks(first), _average_ranks(second))[0, 1])


def _kolmogorov_smirnov(first: Floats, second: Floats) -> Fraction:
    """The largest gap between the empirical distribution functions of two equally long series."""
    amounts = np.concatenate([first, second])
    first_at_most = np.searchsorted(np.sort(first), amounts, "right")
    second_at_most = np.searchsorted(np.sort(second), amounts, "right")
    # A fraction, since 30 days of 250 are exactly on the threshold.
    return Fraction(int(np.abs(first_at_most - second_at_most).max()), len(first))


def _zone(spearman: float | None, ks: Fraction) -> str:
    if spearman is None or spearman < RED_SPEARMAN or ks > RED_KS:
        return "red"
    if spearman > GREEN_SPEARMAN and ks < GREEN_KS:
        return "green"
    return "amber"


def attribution_test(hypothetical: Floats, risk_theoretical: Floats) -> Attribution:
    """The Spearman correlation and Kolmogorov-Smirnov metric of two P&L series of shape (days,), and their zone."""
    spearman = _spearman(hypothetical, risk_theoretical)
    ks = _kolmogorov_smirnov(hypothetical, risk_theoretical)
    return {"spearman": spearman, "ks": float(ks), "zone": _zone(spearman, ks)}
