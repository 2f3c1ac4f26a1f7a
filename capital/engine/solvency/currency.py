"""Currency risk: Article 188."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.market.factors import currency_pair
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.hedges import Hedges
from capital.engine.solvency.inventory import Inventory
from capital.engine.solvency.rules import Rules
from capital.engine.solvency.shocks import SMALLEST_AMOUNT, Shock, SubModule


def _currency_shock(rules: Rules, currency: str, local_currency: str) -> float:
    """Gives the lower shock between the euro and a currency pegged to it, and otherwise the usual one."""
    if local_currency == "EUR":
        return rules.euro_pegs.get(currency, rules.currency_shock)
    if currency == "EUR":
        return rules.euro_pegs.get(local_currency, rules.currency_shock)
    return rules.currency_shock


def _pairs_in_use(exposures: Exposures) -> dict[int, tuple[str, str]]:
    """Gives the two currencies of each exchange rate, by its row among the factors in use."""
    factors = exposures.holdings.book.factors
    pairs = {}
    for row, place in enumerate(exposures.holdings.factors):
        if factors.kinds[place] == "fx":
            pairs[row] = currency_pair(factors.all[place].name)
    return pairs


def _foreign_currencies(inventory: Inventory) -> list[str]:
    currencies = set(inventory.items.currencies[~inventory.is_priced].tolist())
    if inventory.exposures:
        for pair in _pairs_in_use(inventory.exposures).values():
            currencies.update(pair)
    return sorted(currencies - {inventory.book.currency})


def _losses(inventory: Inventory, currency: str, falls: Floats) -> Floats:
    """Gives items x falls of losses, when the currency falls against all others by each share."""

    def shocked_levels(exposures: Exposures) -> Floats:
        # An exchange rate moves with its first currency, and against its second.
        powers = np.zeros(exposures.factor_levels.shape, int)
        for row, (first, second) in _pairs_in_use(exposures).items():
            if first == currency:
                powers[row] += 1
            if second == currency:
                powers[row] -= 1
        return exposures.factor_levels * (1 - falls) ** powers

    losses = inventory.priced_losses(shocked_levels, len(falls))
    is_listed = ~inventory.is_priced & (inventory.items.currencies == currency)
    losses[is_listed] = inventory.items.values[is_listed, None] * falls
    return losses


def currency_risk(inventory: Inventory, hedges: Hedges, rules: Rules) -> SubModule:
    """Adds up, over the foreign currencies, the worse of each one's fall and rise."""
    worse_shocks = []
    for currency in _foreign_currencies(inventory):
        size = _currency_shock(rules, currency, inventory.book.currency)
        falls = np.array([size, -size])
        classes = np.full(len(inventory), currency)
        both = []
        for direction, fall, losses in zip(("down", "up"), falls, _losses(inventory, currency, falls).T, strict=True):
            shares = hedges.shares_by_expiry(losses, ("fx",), classes)
            both.append(Shock(f"{currency} {direction}", classes, np.full(len(inventory), fall), losses, shares))
        down, up = both
        worse_shocks.append(up if up.loss > down.loss + SMALLEST_AMOUNT else down)
    return SubModule(float(sum(shock.loss for shock in worse_shocks)), worse_shocks)
