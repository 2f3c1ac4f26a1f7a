"""The standardised charges that the bank supplies for the FRTB's total, and the reasons to doubt them."""

import math
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from capital.engine.book.supplied import STANDARDISED_CHARGES, series_of
from capital.engine.core.findings import listed
from capital.engine.regimes.frtb.formulas import Standardised
from capital.engine.regimes.own_funds import DatedFigures
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.review import is_over_a_quarter_old
from reports.kinds.frtb.desks import Desks, model_desks, model_desks_with

# Two figures for the same desks may differ by this share, as systems round them.
ROUNDING = 0.01


class Charge(NamedTuple):
    """The latest figure of a supplied charge."""

    day: date
    amount: float


def _latest(figures: DatedFigures) -> Charge | None:
    return Charge(*figures[-1]) if figures else None


def _has_desks_outside(desks: Desks) -> bool:
    return len(model_desks(desks)) < len(desks)


def _needed_charges(inputs: StatementInputs, desks: Desks) -> dict[str, Charge | None]:
    """The charges that the total needs, under the names that messages give them. One that is missing is None."""
    charges = {name: _latest(series_of(inputs.supplied, "charges", name)) for name in STANDARDISED_CHARGES}
    # With all desks in the model, the other desks' charge is zero, and need not be supplied or renewed.
    other_desks = charges["sa_other_desks"]
    if not _has_desks_outside(desks) and (other_desks is None or other_desks.amount == 0):
        charges["sa_other_desks"] = Charge(inputs.day, 0.0)
    # The desks' own charges only share out the surcharge.
    if model_desks_with("amber", desks):
        for name in model_desks(desks):
            charges[f"the desk {name}"] = _latest(series_of(inputs.supplied, "desk_charges", "standardised", name))
    return charges


def _amber_share(desks: Desks) -> float:
    amber = model_desks_with("amber", desks)
    if not amber:
        return 0.0
    charges = {name: desk["standardised"] or 0.0 for name, desk in model_desks(desks).items()}
    total = math.fsum(charges.values())
    return math.fsum(charges[name] for name in amber) / (total or 1)


def _last_change_of_desks(inputs: StatementInputs) -> date:
    """The day from which the model has had the desks that it has now."""
    changed = date.min
    for (_, before), (effective, after) in pairwise(inputs.book.parameters.entries):
        if effective <= inputs.day and after.desks_outside != before.desks_outside:
            changed = effective
    return changed


def _contradictions(charges: Standardised, has_desks_outside: bool) -> Iterator[str]:
    if charges.model_desks == 0 or charges.all_desks == 0:
        yield "sa_model_desks and sa_all_desks cannot be zero."
    if has_desks_outside and charges.other_desks == 0:
        yield "Some desks are outside the model, and sa_other_desks says otherwise."
    if not has_desks_outside and charges.other_desks != 0:
        yield "No desks are outside the model, and sa_other_desks says otherwise."
    if not has_desks_outside and charges.all_desks < (1 - ROUNDING) * charges.model_desks:
        yield "All desks are in the model, so sa_all_desks cannot be below sa_model_desks."


def _outdated(inputs: StatementInputs, latest: dict[str, Charge]) -> Iterator[str]:
    if stale := [name for name, charge in latest.items() if is_over_a_quarter_old(charge.day, inputs.day)]:
        yield f"These standardised charges are more than a quarter old: {listed(stale)}. Load current ones."
    desks_changed = _last_change_of_desks(inputs)
    if early := [name for name in STANDARDISED_CHARGES if latest[name].day < desks_changed]:
        yield f"These charges are from before the model's desks changed: {listed(early)}. Load current ones."


def standardised_charges(inputs: StatementInputs, desks: Desks) -> tuple[Standardised | None, list[str]]:
    """The charges, or None if any is missing, and the reasons for which they make the statement provisional."""
    needed = _needed_charges(inputs, desks)
    latest = {name: charge for name, charge in needed.items() if charge is not None}
    if missing := [name for name in needed if name not in latest]:
        reason = "The total leaves out the surcharge, the other desks and the cap, for want of standardised charges"
        return None, [f"{reason}: {listed(missing)}."]

    charges = Standardised(
        model_desks=latest["sa_model_desks"].amount,
        other_desks=latest["sa_other_desks"].amount,
        all_desks=latest["sa_all_desks"].amount,
        amber_share=_amber_share(desks),
    )
    faults = [f"{fault} Correct the charges." for fault in _contradictions(charges, _has_desks_outside(desks))]
    faults += _outdated(inputs, latest)
    if uncharged := [name for name in model_desks_with("amber", desks) if not desks[name]["standardised"]]:
        faults.append(f"These amber desks have a standardised charge of zero: {listed(uncharged)}. Correct it.")
    return charges, faults
