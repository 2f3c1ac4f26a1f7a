"""The partial runs that a bank's own pricing system supplies for a desk, and the check that none is missing."""

from collections.abc import Mapping

import numpy as np

from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.errors import Problems
from capital.engine.core.findings import listed
from capital.engine.regimes.frtb.rules import ALL_AND_CATEGORIES, HORIZONS, SETS
from capital.engine.risk.calendar_findings import on_counted_days
from capital.engine.risk.holdings import Holdings


def _needed_runs(present: Flags) -> Flags:
    """A run with no factor may be left out, but not one that another run shows to have a factor.

    Both arrays are sets x categories x horizons.
    """
    # A factor that moves at one horizon moves at all the shorter ones.
    needed = np.logical_or.accumulate(present[..., ::-1], axis=2)[..., ::-1]
    # It moves when all categories move together, and that run is needed at ten days in any case.
    needed[:, 0] |= needed[:, 1:].any(axis=1)
    needed[:, 0, 0] = True
    # The reduced set has the same factors in both windows, and the full set includes them.
    needed[1:] = needed[1:].any(axis=0)
    needed[0] |= needed[1]
    return needed


def _missing_runs(present: Flags) -> list[str]:
    missing = []
    for of_set, category, horizon in np.argwhere(_needed_runs(present) & ~present):
        missing.append(f"{SETS[of_set]} {ALL_AND_CATEGORIES[category]} {HORIZONS[horizon]}")
    without_category = present[:, 0] & ~present[:, 1:].any(axis=1)
    for of_set, horizon in np.argwhere(without_category):
        missing.append(f"{SETS[of_set]} of any one category at {HORIZONS[horizon]}")
    return missing


def _add_desk(
    desk_pnl: Floats, desk: str, vectors: Vectors, scenario_days: Mapping[str, Days], problems: Problems
) -> Flags:
    """Adds each supplied run to `desk_pnl`, and gives which runs there were."""
    present = np.zeros(desk_pnl.shape[:3], bool)
    for run_name, row in zip(vectors.ids.tolist(), vectors.pnl, strict=True):
        set_name, category, horizon = run_name.split()
        run = (SETS.index(set_name), ALL_AND_CATEGORIES.index(category), HORIZONS.index(int(horizon)))
        present[run] = True
        is_given = ~np.isnan(row)
        expected_days = scenario_days[set_name]
        wrong_days = np.setxor1d(vectors.days[is_given], expected_days)
        if len(wrong_days):
            problems.add(
                f"The frtb_vectors of {desk} for '{run_name}' must have the scenarios from {expected_days[0]} to"
                f" {expected_days[-1]}. Missing or stray: {listed(wrong_days, 3)}."
            )
        else:
            desk_pnl[run] += row[is_given]
    return present


def add_supplied_runs(pnl: Floats, holdings: Holdings, scenario_days: Mapping[str, Days]) -> None:
    """Adds the supplied runs of the desks in the model to `pnl`, which has the axes of `PartialRuns.pnl`."""
    day = holdings.day
    parameters = holdings.book.parameters_on(day)
    supplied = {snapshot.portfolio: snapshot for snapshot in holdings.book.cascades_on(day)}
    with_var_vectors = {holdings.portfolios[place]: place for place in holdings.vectors}
    problems = Problems()
    for desk in sorted({*supplied, *with_var_vectors}):
        if parameters.is_standardised(desk):
            continue
        if desk not in supplied or desk not in with_var_vectors:
            problems.add(
                f"{desk} needs both its P&L vectors and its frtb_vectors for {day}, or neither. Load the"
                " other, or withdraw the frtb_vectors with the set none."
            )
            continue
        desk_pnl = pnl[:, :, :, with_var_vectors[desk]]
        runs = on_counted_days(supplied[desk].content(), holdings.book.calendar)
        present = _add_desk(desk_pnl, desk, runs, scenario_days, problems)
        if missing := _missing_runs(present):
            problems.add(
                f"The frtb_vectors of {desk} for {day} lack these runs: {listed(missing, 4)}. Supply them, or zeros."
            )
    with holdings.naming_days_left_out():
        problems.raise_any()
