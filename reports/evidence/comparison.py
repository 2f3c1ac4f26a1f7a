"""Where recomputed figures differ from stated ones."""

import math
from collections.abc import Iterator
from typing import Any

RELATIVE_TOLERANCE = 1e-9
# Fitted parameters and test statistics come from numerical searches. None of them is a filed amount.
SEARCH_TOLERANCE = 1e-6
# These hold wording, which may improve from one release to the next.
NOT_COMPARED = ("reading", "why")
# P&L is a difference of values. Near zero it keeps their rounding error, which varies between processors.
DIFFERENCES_OF_VALUES = ("hypothetical", "pnl", "excess", "nodes", "classes", "result", "frtb")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _agree(stated: float, computed: float, noise: float, path: tuple[str, ...]) -> bool:
    if path[0] == "validation" or "fit" in path:
        return math.isclose(stated, computed, rel_tol=SEARCH_TOLERANCE, abs_tol=SEARCH_TOLERANCE)
    is_difference = any(part in DIFFERENCES_OF_VALUES for part in path)
    return math.isclose(stated, computed, rel_tol=RELATIVE_TOLERANCE, abs_tol=noise if is_difference else 0.0)


def differences(stated: Any, computed: Any, noise: float, path: tuple[str, ...] = ()) -> Iterator[str]:
    """A sentence for each place where two pieces of JSON differ. `noise` is the rounding error of a P&L.

    Only what is stated is compared, so that a pack still verifies once later releases compute more.
    """
    if isinstance(stated, dict) and isinstance(computed, dict):
        for key, value in stated.items():
            if key not in NOT_COMPARED:
                yield from differences(value, computed.get(key, "absent"), noise, (*path, key))
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        for place, item in enumerate(stated):
            label = item.get("date", place) if isinstance(item, dict) else place
            yield from differences(item, computed[place], noise, (*path, str(label)))
    elif _is_number(stated) and _is_number(computed):
        if not _agree(stated, computed, noise, path):
            yield f"{'/'.join(path)} is stated as {stated!r}, and recomputes to {computed!r}."
    elif stated != computed:
        yield f"{'/'.join(path)} is stated as {str(stated)[:80]}, and recomputes to {str(computed)[:80]}."
