"""Equity and property risk: Articles 168 to 174."""

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.core.errors import InputError
from capital.engine.solvency.hedges import Hedges
from capital.engine.solvency.inventory import FUND, Inventory
from capital.engine.solvency.rules import Rules, combine_types
from capital.engine.solvency.shocks import Shock, SubModule

# Commodities are shocked as type 2 equities.
EQUITY_KINDS = ("equity", "commodity")
PROPERTY_KINDS = ("property",)
# Strategic and long-term holdings join type 1, which is where most of them belong.
COUNTED_AS_TYPE_1 = ("type1", "strategic", "long_term")


def _checked_adjustment(symmetric_adjustment: float | None, rules: Rules, *, is_needed: bool) -> float:
    """Article 172: the symmetric adjustment is an input, and must lie within its limits."""
    if symmetric_adjustment is None:
        if is_needed:
            raise InputError(
                "balance: the equity shock needs the item symmetric_adjustment, as EIOPA published it for the day."
            )
        return 0.0
    limit = rules.symmetric_adjustment_limit
    if abs(symmetric_adjustment) > limit:
        raise InputError(f"balance: symmetric_adjustment must be a decimal from {-limit} to {limit}.")
    return symmetric_adjustment


def _is_exposed(inventory: Inventory, kinds: tuple[str, ...]) -> Flags:
    return inventory.items.is_asset & np.isin(inventory.items.kinds, kinds)


def losses_in_falls(inventory: Inventory, kinds: tuple[str, ...], falls: Floats) -> Floats:
    """Gives items x falls of losses, when all prices of these kinds fall by each share."""
    losses = inventory.priced_losses(
        lambda priced: priced.factor_levels * (1 - np.where(np.isin(priced.factor_kinds, kinds), falls, 0.0)),
        len(falls),
    )
    is_listed = _is_exposed(inventory, kinds) & ~inventory.is_priced
    losses[is_listed] = inventory.items.values[is_listed, None] * falls
    return losses


def _hedged(shock: Shock, kinds: tuple[str, ...], underlyings: Texts, hedges: Hedges) -> Shock:
    by_expiry = hedges.shares_by_expiry(shock.losses, kinds, np.strings.add(shock.classes, underlyings))
    by_basis = hedges.shares_by_basis(shock.losses * by_expiry, shock.classes)
    return Shock(shock.name, shock.classes, shock.sizes, shock.losses, by_expiry, by_basis)


def equity_risk(inventory: Inventory, hedges: Hedges, rules: Rules, symmetric_adjustment: float | None) -> SubModule:
    """Articles 168 and 169: each item on an equity or a commodity takes the fall of its type of equity."""
    items = inventory.items
    is_equity = _is_exposed(inventory, EQUITY_KINDS)
    adjustment = _checked_adjustment(symmetric_adjustment, rules, is_needed=bool(is_equity.any()))
    written_types = inventory.choices_in("equity_type", items.equity_types, (*rules.equity, FUND), default="type2")
    equity_types = np.where(written_types == FUND, "type2", written_types)

    # Every item is revalued under every type's fall, and then its own type's is picked.
    falls = np.array([fall.base + fall.adjustment_weight * adjustment for fall in rules.equity.values()])
    is_own_type = is_equity[:, None] & (equity_types[:, None] == np.array(list(rules.equity)))
    losses = (losses_in_falls(inventory, EQUITY_KINDS, falls) * is_own_type).sum(axis=1)
    unhedged = Shock("Equity", equity_types, is_own_type @ falls, losses)
    shock = _hedged(unhedged, EQUITY_KINDS, items.underlyings, hedges)

    loss_by_type = dict(zip(rules.equity, (shock.counted_losses @ is_own_type).tolist(), strict=True))
    type1 = max(sum(loss_by_type[equity_type] for equity_type in COUNTED_AS_TYPE_1), 0)
    others = sum(max(loss, 0) for equity_type, loss in loss_by_type.items() if equity_type not in COUNTED_AS_TYPE_1)

    lacks_type = _is_exposed(inventory, ("equity",)) & (items.equity_types == "")
    findings = inventory.warn_of(lacks_type, "no_equity_type", "Taken as type 2 for want of an equity_type")
    findings += inventory.warn_of(
        is_equity & (written_types == FUND),
        "fund_not_looked_through",
        "These funds are not looked through, and are taken as type 2 equity",
        "List their assets in the table fund_holdings.",
    )
    return SubModule(combine_types(type1, others), [shock], findings)


def property_risk(inventory: Inventory, hedges: Hedges, rules: Rules) -> SubModule:
    """Article 174: the loss when all property falls at once."""
    losses = losses_in_falls(inventory, PROPERTY_KINDS, np.array([rules.property_shock]))[:, 0]
    sizes = np.where(_is_exposed(inventory, PROPERTY_KINDS), rules.property_shock, 0.0)
    unhedged = Shock("Property", inventory.items.kinds, sizes, losses)
    shock = _hedged(unhedged, PROPERTY_KINDS, inventory.items.underlyings, hedges)
    return SubModule(shock.loss, [shock])
