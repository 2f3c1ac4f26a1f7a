"""Where recomputed figures differ from stated ones."""

import math
from collections.abc import Iterator
from typing import Any

RELATIVE_TOLERANCE = 1e-9
# Fitted parameters and test statistics come from numerical searches. None of them is a filed amount.
SEARCH_TOLERANCE = 1e-6
NOT_COMPARED = ("reading", "why")
# P&L is a difference of values. Near zero it keeps their rounding error, which varies between processors.
DIFFERENCES_OF_VALUES = ("hypothetical", "pnl", "excess", "nodes", "classes", "result", "frtb")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def differences(stated: Any, computed: Any, noise: float, path: tuple[str, ...] = ()) -> Iterator[str]:
    """Only what is stated is compared, so that a pack still verifies once later releases compute more."""
    if isinstance(stated, dict) and isinstance(computed, dict):
        for key, value in ((key, value) for key, value in stated.items() if key not in NOT_COMPARED):
            yield from differences(value, computed.get(key, "absent"), noise, (*path, key))
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        for place, (one, other) in enumerate(zip(stated, computed, strict=True)):
            label = one.get("date", place) if isinstance(one, dict) else place
            yield from differences(one, other, noise, (*path, str(label)))
    elif _is_number(stated) and _is_number(computed):
        slack = noise if any(part in DIFFERENCES_OF_VALUES for part in path) else 0.0
        is_searched = path[0] == "validation" or "fit" in path
        if not math.isclose(
            stated,
            computed,
            rel_tol=SEARCH_TOLERANCE if is_searched else RELATIVE_TOLERANCE,
            abs_tol=SEARCH_TOLERANCE if is_searched else slack,
        ):
            yield f"{'/'.join(path)} is stated as {stated!r}, and recomputes to {computed!r}."
    elif stated != computed:
        yield f"{'/'.join(path)} is stated as {str(stated)[:80]}, and recomputes to {str(computed)[:80]}."
