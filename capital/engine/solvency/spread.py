"""Spread risk on bonds and loans: Articles 176 and 180."""

import numpy as np
from scipy.special import exprel

from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.core.findings import Finding
from capital.engine.market.curves import NEWTON_STEPS, NEWTON_TOLERANCE
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.registry import has_trait
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.inventory import SECTORS_FREE_OF_CHARGES, Inventory
from capital.engine.solvency.rules import Rules
from capital.engine.solvency.shocks import Shock, SubModule
from capital.engine.solvency.sovereigns import currency_of_state

SHORTEST_DURATION = 1


def spread_factor(rules: Rules, sector: str, step: int | None, duration: float) -> float:
    """Gives the share of its value that a bond loses, by its credit quality step and its modified duration."""
    if sector in SECTORS_FREE_OF_CHARGES:
        return 0.0
    quality = "unrated" if step is None else str(step)
    # Article 180 has tables for some steps of a sector only. The other steps are charged as corporate bonds.
    bands = rules.spread[sector].get(quality) or rules.spread["corporate"][quality]
    duration = max(duration, SHORTEST_DURATION)
    band = [band for band in bands if band.duration_above < duration][-1]
    return min(band.a + band.b * (duration - band.duration_above), 1)


def modified_durations(bond_of_flow: Ints, years: Floats, amounts: Floats, values: Floats) -> Floats:
    """Gives each bond's modified duration, at the annually compounded yield that discounts its flows to its value."""
    # Newton's method finds the continuously compounded yields.
    yields = np.zeros(len(values))
    for _ in range(NEWTON_STEPS):
        discounted = amounts * np.exp(-yields[bond_of_flow] * years)
        present_values = np.bincount(bond_of_flow, discounted)
        macaulay_durations = np.bincount(bond_of_flow, discounted * years) / present_values
        steps = np.log(present_values / values) / macaulay_durations
        yields += steps
        if np.abs(steps).max() < NEWTON_TOLERANCE:
            break
    return macaulay_durations * np.exp(-yields)


def _floating_duration(exposures: Exposures, row: int) -> float:
    """Article 176(2): a floating-rate note has the duration of a par bond with its maturity."""
    positions = exposures.positions
    market = exposures.priced.base
    years = (positions["maturity"][row].item() - exposures.holdings.day).days / DAYS_IN_YEAR
    curve = market.factors.rate_curve(str(positions.cell("currency", row)), str(positions.cell("discount", row)))
    log_discount = (curve.log_discount(np.array([years])) @ market.pillars(curve)).item()
    # This is (1 - discount factor) / annual rate, in a form that also holds at a rate of zero.
    return years * exprel(log_discount) / exprel(-log_discount / years)


def _priced_durations(exposures: Exposures, is_debt_held: Flags) -> Floats:
    """Gives the modified duration of each debt position held, and NaN for the others."""
    holdings = exposures.holdings
    durations = np.full(len(exposures.positions), np.nan)
    is_floating = has_trait(exposures.positions["type"], "is_floating")
    is_fixed_debt = is_debt_held & ~is_floating
    for flows in holdings.claims:
        if not isinstance(flows, Flows):
            continue
        is_fixed_flow = is_fixed_debt[flows.rows]
        if is_fixed_flow.any():
            rows, bond_of_flow = np.unique(flows.rows[is_fixed_flow], return_inverse=True)
            exchange_rate = exposures.priced.base.exchange_rate(flows.currency, holdings.book.currency)
            local_values = exposures.values[rows] / exchange_rate
            years = flows.days_ahead[0][is_fixed_flow] / DAYS_IN_YEAR
            durations[rows] = modified_durations(bond_of_flow, years, flows.amounts[is_fixed_flow], local_values)
    for row in np.flatnonzero(is_debt_held & is_floating).tolist():
        durations[row] = _floating_duration(exposures, row)
    return durations


def spread_durations(inventory: Inventory) -> Floats:
    """Gives each item's duration for spread risk: as it was stated, or as a priced position's flows give it."""
    durations = inventory.items.spread_durations.copy()
    if inventory.exposures:
        priced = slice(inventory.priced_count)
        durations[priced] = _priced_durations(inventory.exposures, inventory.is_debt_held[priced])
    return durations


def _sovereign_findings(inventory: Inventory) -> list[Finding]:
    items = inventory.items
    findings = inventory.warn_of(
        inventory.is_foreign_sovereign_debt,
        "foreign_currency_sovereign",
        "Charged as corporate debt, since a sovereign's lower charges hold only in its own currency",
        "Set the sector to corporate, or to supranational for a listed development bank.",
    )
    findings += inventory.warn_of(
        inventory.is_wrongly_marked_eea,
        "sovereign_outside_eea",
        "Not exempt as an EEA state's debt, since the issuer names a state outside the EEA",
        "Set the sector to non_eea_sovereign.",
    )
    # Most states that borrow in dollars have another currency of their own.
    is_in_dollars = inventory.is_debt_held & (inventory.sectors == "non_eea_sovereign") & (items.currencies == "USD")
    unknown = [name for name in np.unique(items.issuers[is_in_dollars]).tolist() if not currency_of_state(name)]
    findings += inventory.warn_of(
        is_in_dollars & np.isin(items.issuers, unknown),
        "unknown_sovereign",
        "The dollar was taken as the state's own currency, since the issuer names no state that is known",
        "If it is not, set the sector to corporate. For Treasuries, give the issuer United States.",
    )
    return findings


def spread_risk(inventory: Inventory, durations: Floats, rules: Rules) -> SubModule:
    """Article 176: each bond or loan loses a share of its value, and the charge is the sum."""
    items = inventory.items
    sectors = inventory.sectors.tolist()
    factors = np.zeros(len(inventory))
    classes = [""] * len(inventory)
    for row in np.flatnonzero(inventory.is_debt_held).tolist():
        step = inventory.quality_steps[row]
        duration = float(durations[row])
        factors[row] = spread_factor(rules, sectors[row], step, duration)
        classes[row] = f"{sectors[row]}, unrated" if step is None else f"{sectors[row]}, step {step}"
    shock = Shock("Spread", np.array(classes, str), factors, factors * items.values)

    findings = inventory.warn_of(
        (factors > 0) & (items.ratings == ""), "no_rating", "Taken as unrated for want of a rating"
    )
    findings += inventory.warn_of(
        items.is_asset & (items.kinds == "credit"), "not_in_formula", "The spread charge leaves out credit derivatives"
    )
    return SubModule(shock.loss, [shock], findings + _sovereign_findings(inventory))
