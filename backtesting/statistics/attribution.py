"""The P&L attribution test: how closely the risk model's P&L follows the hypothetical P&L."""

from fractions import Fraction
from typing import Any

import numpy as np

from capital.engine.core.arrays import Floats

# Regulation (EU) 2022/2059, Article 9.
GREEN_SPEARMAN, RED_SPEARMAN = 0.8, 0.7
GREEN_KS, RED_KS = Fraction(9, 100), Fraction(12, 100)


def _average_ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2


def attribution_test(hypothetical: Floats, risk_theoretical: Floats) -> dict[str, Any]:
    both = np.concatenate([hypothetical, risk_theoretical])
    counts = [np.searchsorted(np.sort(series), both, "right") for series in (hypothetical, risk_theoretical)]
    # As a fraction, since 30 days of 250 are exactly on the threshold.
    ks = Fraction(int(np.abs(counts[0] - counts[1]).max()), len(hypothetical))
    varies = np.ptp(hypothetical) and np.ptp(risk_theoretical)
    spearman = (
        float(np.corrcoef(_average_ranks(hypothetical), _average_ranks(risk_theoretical))[0, 1]) if varies else None
    )
    is_red = spearman is None or spearman < RED_SPEARMAN or ks > RED_KS
    is_green = spearman is not None and spearman > GREEN_SPEARMAN and ks < GREEN_KS
    return {"spearman": spearman, "ks": float(ks), "zone": "red" if is_red else "green" if is_green else "amber"}
