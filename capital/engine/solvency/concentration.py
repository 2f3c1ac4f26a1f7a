"""Market risk concentration: Articles 182 to 187."""

import math

import numpy as np

from capital.engine.core.arrays import Floats, Ints, groups
from capital.engine.core.findings import Finding
from capital.engine.pricing.registry import has_trait
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.rules import ConcentrationRules

UNRATED_STEP = 5
WORST_STEP_OF_COVERED_BONDS = 1
# Without rounding first, an average of 3.0000000001 would be rounded up to 4.
STEP_DIGITS = 9


def _average_step(steps: Ints, values: Floats) -> int:
    """Article 182: a single name's step is its exposures' average, weighted by value and rounded up."""
    return math.ceil(round(np.average(steps, weights=values), STEP_DIGITS))


def concentration_charge(exposures: Exposures, rules: ConcentrationRules) -> tuple[float, list[Finding]]:
    """Charges each single name for its exposure above a share of the assets, and takes the names as independent."""
    positions = exposures.positions
    values = exposures.values
    sectors = exposures.sectors

    # Article 184: derivatives and cash belong to the default module, and so are no part of the assets here.
    is_held_outright = exposures.is_asset & has_trait(positions["type"], "is_outright") & (values > 0)
    is_property = is_held_outright & (exposures.underlying_kinds == "property")
    is_equity = is_held_outright & (exposures.underlying_kinds == "equity")
    is_commodity = is_held_outright & (exposures.underlying_kinds == "commodity")
    assets = values[exposures.is_debt_held | is_property | is_equity | is_commodity].sum()

    is_charged = (exposures.is_debt_held & (sectors != "eea_sovereign")) | is_property | is_equity
    issuers = np.strings.lower(positions["issuer"])
    names = np.where(is_property & (issuers == ""), positions["id"], issuers)
    findings = exposures.warn_of(is_charged & (names == ""), "no_issuer", "Taken as diversified for want of an issuer")

    # Article 187: a name's best covered bonds, and its property, are each an exposure apart from its others.
    steps = np.array([UNRATED_STEP if step is None else step for step in exposures.quality_steps])
    is_covered = (sectors == "covered") & (steps <= WORST_STEP_OF_COVERED_BONDS)
    single_names = np.strings.add(names, np.select([is_covered, is_property], [" covered", " property"], ""))

    charged_rows = np.flatnonzero(is_charged & (names != ""))
    charges = []
    for members in groups(single_names[charged_rows]):
        rows = charged_rows[members]
        if is_property[rows[0]]:
            threshold = rules.property_threshold
            factor = rules.property_factor
        else:
            step = _average_step(steps[rows], values[rows])
            is_sovereign = (sectors[rows] == "non_eea_sovereign").all()
            threshold = rules.covered_threshold if is_covered[rows[0]] else rules.threshold[step]
            factor = rules.non_eea_sovereign_factor[step] if is_sovereign else rules.factor[step]
        excess = max(values[rows].sum() - threshold * assets, 0)
        charges.append(factor * excess)
    return math.hypot(*charges), findings
