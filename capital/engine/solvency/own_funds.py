"""The MCR, and the own funds that are eligible to cover it and the SCR."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from capital.engine.solvency.balance import Balance
from capital.engine.solvency.input_tables import LIFE_MCR_FACTORS
from capital.engine.solvency.lines import Line
from capital.engine.solvency.results import LifeVolumes, MinimumCapital, OwnFunds
from capital.engine.solvency.rules import Rules

# Article 248: the corridor of the MCR, as shares of the SCR.
MCR_FLOOR_ON_SCR = 0.25
MCR_CAP_ON_SCR = 0.45
# Article 82. Restricted items may be a fifth of all Tier 1, which is a quarter of the unrestricted ones.
RESTRICTED_LIMIT_ON_UNRESTRICTED = 0.25
TIERS_2_AND_3_LIMIT_ON_SCR = 0.5
TIER_3_LIMIT_ON_SCR = 0.15
TIER_2_LIMIT_ON_MCR = 0.2


class McrVolumes(NamedTuple):
    """A segment's best estimate and written premium, both net of reinsurance."""

    provisions: float
    written_premium: float


def non_life_volumes(lines: Sequence[Line]) -> dict[str, McrVolumes]:
    """Adds up the lines' volumes for the MCR, by segment."""
    volumes: dict[str, McrVolumes] = {}
    for line in lines:
        so_far = volumes.get(line.segment, McrVolumes(0.0, 0.0))
        volumes[line.segment] = McrVolumes(
            provisions=so_far.provisions + line.gross_provisions * line.retained,
            written_premium=so_far.written_premium + line.net(line.written_premium),
        )
    return volumes


def life_volumes(balance: Balance) -> LifeVolumes:
    """Lists the amounts behind the life part of the MCR, as a statement records them."""
    return {
        "guaranteed_benefits": balance.get("guaranteed_benefits", 0.0),
        "discretionary_benefits": balance.get("discretionary_benefits", 0.0),
        "unit_linked_provisions": balance.get("unit_linked_provisions", 0.0),
        "other_life_provisions": balance.get("other_life_provisions", 0.0),
        "capital_at_risk": balance.get("capital_at_risk", 0.0),
    }


def _linear_non_life(volumes: Mapping[str, McrVolumes], rules: Rules) -> float:
    """Article 250."""
    terms = []
    for name, volume in volumes.items():
        segment = rules.segments[name]
        terms.append(segment.mcr_provisions_factor * max(volume.provisions, 0))
        terms.append(segment.mcr_premium_factor * max(volume.written_premium, 0))
    return sum(terms)


def _linear_life(balance: Balance) -> float:
    """Article 251."""
    return sum(factor * max(balance.get(item, 0), 0) for item, factor in LIFE_MCR_FACTORS.items())


def minimum_capital(volumes: Mapping[str, McrVolumes], balance: Balance, scr: float, rules: Rules) -> MinimumCapital:
    """Article 248: the linear formula, kept within its corridor around the SCR and above the absolute floor."""
    non_life = _linear_non_life(volumes, rules)
    life = _linear_life(balance)
    linear = non_life + life
    floor = MCR_FLOOR_ON_SCR * scr
    cap = MCR_CAP_ON_SCR * scr
    combined = min(max(linear, floor), cap)
    return {
        "volumes": {name: [volume.provisions, volume.written_premium] for name, volume in volumes.items()},
        "non_life": non_life,
        "life": life,
        "linear": linear,
        "floor": floor,
        "cap": cap,
        "combined": combined,
        "absolute_floor": balance["mcr_floor"],
        "mcr": max(combined, balance["mcr_floor"]),
    }


def _cover_ratio(eligible: list[float], requirement: float) -> float | None:
    return sum(eligible) / requirement if requirement > 0 else None


def eligible_own_funds(balance: Balance, scr: float, mcr: float) -> OwnFunds:
    """Article 82: applies the limits on the tiers, in the order of EIOPA's validation rules."""
    unrestricted = balance.get("tier1", 0.0)
    restricted = balance.get("tier1_restricted", 0.0)
    tier2 = balance.get("tier2", 0.0)
    ancillary = balance.get("tier2_ancillary", 0.0)
    tier3 = balance.get("tier3", 0.0)

    eligible_restricted = min(restricted, RESTRICTED_LIMIT_ON_UNRESTRICTED * max(unrestricted, 0))
    # Restricted Tier 1 beyond its limit counts as Tier 2.
    basic_tier2 = tier2 + restricted - eligible_restricted
    lower_tiers_limit = TIERS_2_AND_3_LIMIT_ON_SCR * scr
    tier2_for_scr = min(lower_tiers_limit, basic_tier2 + ancillary)
    tier3_for_scr = min(lower_tiers_limit - tier2_for_scr, TIER_3_LIMIT_ON_SCR * scr, tier3)
    # Neither ancillary own funds nor Tier 3 cover the MCR.
    tier2_for_mcr = min(TIER_2_LIMIT_ON_MCR * mcr, basic_tier2)

    eligible_for_scr = [unrestricted, eligible_restricted, tier2_for_scr, tier3_for_scr]
    eligible_for_mcr = [unrestricted, eligible_restricted, tier2_for_mcr]
    return {
        "available_scr": [unrestricted, restricted, tier2 + ancillary, tier3],
        "available_mcr": [unrestricted, restricted, tier2],
        "eligible_scr": eligible_for_scr,
        "eligible_mcr": eligible_for_mcr,
        "scr_ratio": _cover_ratio(eligible_for_scr, scr),
        "mcr_ratio": _cover_ratio(eligible_for_mcr, mcr),
    }


def cover(lines: Sequence[Line], balance: Balance, scr: float, rules: Rules) -> tuple[MinimumCapital, OwnFunds]:
    """Gives the MCR that goes with an SCR, and the own funds that are eligible to cover the two."""
    mcr = minimum_capital(non_life_volumes(lines), balance, scr, rules)
    return mcr, eligible_own_funds(balance, scr, mcr["mcr"])
