"""The figures that the bank supplies for the FRTB, and the reasons for which they cannot be relied on."""

import math
from collections.abc import Iterator
from datetime import date
from itertools import chain, pairwise
from typing import Any

from capital.engine.book.supplied import SES_GROUPS, STANDARDISED_CHARGES, series_of
from capital.engine.core.findings import Finding, listed
from capital.engine.regimes.frtb import formulas
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.review import DAYS_IN_QUARTER

Desks = dict[str, dict[str, Any]]
Losses = dict[str, dict[str, float]]
"""By group and factor."""
# Between two figures for the same desks, as systems round them.
ROUNDING = 0.01


def stress_losses(basis: StatementInputs) -> dict[date, Losses]:
    """By the day they were supplied for. A day's losses stand until the next day that has any."""
    losses: dict[date, Losses] = {}
    for key, amount in sorted(basis.supplied.items(), key=lambda item: item[0].day):
        if key.table == "stress_losses":
            losses.setdefault(key.day, {group: {} for group in SES_GROUPS})[key.item][key.portfolio] = amount
    return losses


def stress_loss_faults(basis: StatementInputs, used: dict[date, Losses]) -> Iterator[str]:
    for day, groups in used.items():
        names = sorted(chain(*groups.values()))
        if twice := [name for name, following in pairwise(names) if name == following]:
            yield f"The stress losses of {day} have {listed(twice)} in two groups. Withdraw one with the value none."
    last = max(used, default=basis.day)
    if (basis.day - last).days > DAYS_IN_QUARTER and any(any(group.values()) for group in used[last].values()):
        yield f"The stress losses were last supplied for {last}. Load current ones."


def unmatched_losses(basis: StatementInputs, used: dict[date, Losses]) -> Iterator[Finding]:
    """Supplied vectors have no factors here to match."""
    figures = map(basis.regime_figures, basis.measured)
    known = {name for each in figures for names in each.get("not_modellable", ()) for name in names}
    given = {name for groups in used.values() for group in groups.values() for name in group if group[name]}
    if (unmatched := sorted(given - known)) and not basis.book.cascades_on(basis.day):
        message = (
            f"These stress losses are counted, and are of no non-modellable factor in use: {listed(unmatched)}. If a"
            " name is wrong, withdraw its loss with the value none."
        )
        yield Finding("unmatched_stress_loss", "warning", message)


def _scope_changed(basis: StatementInputs) -> date:
    sets = [(effective, each.desks_outside) for effective, each in basis.book.parameters.entries]
    return max((day for (_, was), (day, now) in pairwise(sets) if now != was and day <= basis.day), default=date.min)


def _implausible(charges: formulas.Standardised, has_others: bool) -> Iterator[str]:
    if not (charges.model_desks and charges.all_desks):
        yield "sa_model_desks and sa_all_desks cannot be zero."
    if has_others != bool(charges.other_desks):
        yield f"{'Some' if has_others else 'No'} desks are outside the model, and sa_other_desks says otherwise."
    if not has_others and charges.all_desks < (1 - ROUNDING) * charges.model_desks:
        yield "All desks are in the model, so sa_all_desks cannot be below sa_model_desks."


def standardised_charges(basis: StatementInputs, desks: Desks) -> tuple[formulas.Standardised | None, list[str]]:
    """With what makes the statement provisional."""
    inside = {name: desk for name, desk in desks.items() if desk["in_model"]}
    amber = [name for name, desk in inside.items() if desk["tests"][-1]["status"] == "amber"]
    series = {name: series_of(basis.supplied, "charges", name) for name in STANDARDISED_CHARGES}
    if len(inside) == len(desks) and not any(amount for _, amount in series["sa_other_desks"][-1:]):
        series["sa_other_desks"] = [(basis.day, 0.0)]
    for name in inside if amber else ():
        series[f"the desk {name}"] = series_of(basis.supplied, "desk_charges", "standardised", name)
    if absent := [name for name, figures in series.items() if not figures]:
        reason = "The total leaves out the surcharge, the other desks and the cap, for want of standardised charges"
        return None, [f"{reason}: {listed(absent)}."]

    def summed(names: Any) -> float:
        return math.fsum(inside[name]["standardised"] for name in names)

    model_desks, other_desks, all_desks = (series[name][-1][1] for name in STANDARDISED_CHARGES)
    share = summed(amber) / (summed(inside) or 1) if amber else 0.0
    charges = formulas.Standardised(model_desks, other_desks, all_desks, share)
    faults = [f"{fault} Correct the charges." for fault in _implausible(charges, len(inside) < len(desks))]
    if stale := [name for name, figures in series.items() if (basis.day - figures[-1][0]).days > DAYS_IN_QUARTER]:
        faults.append(f"These standardised charges are more than a quarter old: {listed(stale)}. Load current ones.")
    if early := [name for name in STANDARDISED_CHARGES if series[name][-1][0] < _scope_changed(basis)]:
        faults.append(f"These charges are from before the model's desks changed: {listed(early)}. Load current ones.")
    if free := [name for name in amber if not inside[name]["standardised"]]:
        faults.append(f"These amber desks have a standardised charge of zero: {listed(free)}. Correct it.")
    return charges, faults
