"""Market risk concentration: Articles 182 to 187."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.solvency.inventory import FUND, SECTORS_FREE_OF_CHARGES, Inventory
from capital.engine.solvency.rules import ConcentrationRules
from capital.engine.solvency.shocks import Shock, SubModule

UNRATED_STEP = 5
WORST_STEP_OF_COVERED_BONDS = 1
# Without rounding first, an average of 3.0000000001 would be rounded up to 4.
STEP_DIGITS = 9


@dataclass(frozen=True, eq=False)
class SingleNames:
    """Each single name's exposure, with the share of the `assets` that is free and the factor on the excess."""

    assets: float
    names: Texts
    exposures: Floats
    thresholds: Floats
    factors: Floats

    @property
    def charges(self) -> Floats:
        return self.factors * np.maximum(self.exposures - self.thresholds * self.assets, 0)


def concentration_risk(inventory: Inventory, rules: ConcentrationRules) -> tuple[SubModule, SingleNames]:
    """Charges each single name for its exposure above a share of the assets, and takes the names as independent."""
    items = inventory.items
    sectors = inventory.sectors

    # Article 184: derivatives and cash belong to the default module, and so are no part of the assets here.
    assets = float(items.values[inventory.is_held("debt", "property", "equity", "commodity")].sum())
    is_property = inventory.is_held("property")
    is_charged_debt = inventory.is_debt_held & ~np.isin(sectors, SECTORS_FREE_OF_CHARGES)
    is_charged = is_charged_debt | is_property | inventory.is_held("equity")
    issuers = np.strings.lower(items.issuers)
    owners = np.where(is_property & (issuers == ""), items.ids, issuers)
    lacks_issuer = is_charged & (owners == "") & (items.equity_types != FUND)
    findings = inventory.warn_of(lacks_issuer, "no_issuer", "Taken as diversified for want of an issuer")

    # Article 187: a name's best covered bonds, and its property, are each an exposure apart from its others.
    steps = np.array([UNRATED_STEP if step is None else step for step in inventory.quality_steps])
    is_covered = (sectors == "covered") & (steps <= WORST_STEP_OF_COVERED_BONDS)
    parts = np.select([is_covered, is_property], [" covered", " property"], "")
    rows = np.flatnonzero(is_charged & (owners != ""))
    _, first, name_of_row = np.unique(np.strings.add(owners, parts)[rows], return_index=True, return_inverse=True)
    first_rows = rows[first]
    names = np.strings.add(np.where(issuers == "", items.ids, items.issuers), parts)[first_rows]

    def sum_by_name(amounts: Floats | Flags) -> Floats:
        return np.bincount(name_of_row, amounts[rows], len(names)).astype(float)

    # Article 182: a single name's step is its exposures' average, weighted by value and rounded up.
    exposures = sum_by_name(items.values)
    average_steps = np.ceil(np.round(sum_by_name(steps * items.values) / exposures, STEP_DIGITS)).astype(int)
    is_sovereign = sum_by_name(sectors != "non_eea_sovereign") == 0
    thresholds = np.select(
        [is_property[first_rows], is_covered[first_rows]],
        [rules.property_threshold, rules.covered_threshold],
        np.take(rules.threshold, average_steps),
    )
    factors = np.select(
        [is_property[first_rows], is_sovereign],
        [rules.property_factor, np.take(rules.non_eea_sovereign_factor, average_steps)],
        np.take(rules.factor, average_steps),
    )
    single_names = SingleNames(assets, names, exposures, thresholds, factors)

    # A name's charge is shared among its positions by value.
    sizes = np.zeros(len(inventory))
    sizes[rows] = (single_names.charges / exposures)[name_of_row]
    classes = np.full(len(inventory), "", names.dtype)
    classes[rows] = names[name_of_row]
    shock = Shock("Concentration", classes, sizes, sizes * items.values)
    return SubModule(float(np.linalg.norm(single_names.charges)), [shock], findings), single_names
