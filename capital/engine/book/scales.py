"""Warns where series of VaR and P&L are too far apart in size to be in one unit.

P&L in thousands beside a VaR in units has no exception, however poor the model is.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from capital.engine.core.findings import Finding
from capital.engine.market.ranges import RANGES

PNL_ITEMS = ("actual", "hypothetical", "risk_theoretical")
COMPARISONS = (
    ("var_1d", "hypothetical", "var_over_pnl"),
    ("var_1d", "actual", "var_over_pnl"),
    ("var_10d", "var_1d", "ten_day_var"),
    ("stressed_var_10d", "var_10d", "stressed_var"),
    ("actual", "hypothetical", "pnl_over_pnl"),
    ("risk_theoretical", "hypothetical", "pnl_over_pnl"),
)
"""Two items, and the name of the plausible range of the first's size over the second's."""
SHARE_WITHIN_VAR = 0.98
"""The share of gains and losses that are smaller than a 99% VaR."""
FEWEST_VALUES = 20
"""With fewer distinct values than this, a series of P&L tells no size."""


def _size(item: str, amounts: Iterable[float | None]) -> float:
    """A VaR's usual size, or for P&L the size that its VaR would have. NaN if there is too little to tell."""
    sizes = np.abs([amount for amount in amounts if amount])
    if item not in PNL_ITEMS:
        return float(np.median(sizes)) if len(sizes) else np.nan
    return float(np.quantile(sizes, SHARE_WITHIN_VAR)) if len(np.unique(sizes)) >= FEWEST_VALUES else np.nan


def mismatched_scales(amounts_by_item: Mapping[str, Iterable[float | None]]) -> list[Finding]:
    """A warning for each of the COMPARISONS that is outside its range. None stands for a day with no figure."""
    sizes = {item: _size(item, amounts) for item, amounts in amounts_by_item.items()}
    findings = []
    for item, base, range_name in COMPARISONS:
        plausible = RANGES[range_name]
        ratio = sizes.get(item, np.nan) / sizes.get(base, np.nan)
        if plausible.excludes(np.array(ratio)):
            message = f"The size of {item} is {ratio:,.3g} times that of {base}, but {plausible}. Check their units."
            findings.append(Finding("implausible_scale", "warning", message, f"{item} against {base}"))
    return findings
