"""The market module of Article 164, with its equity, property and currency sub-modules."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.market.factors import currency_pair
from capital.engine.solvency.concentration import concentration_charge
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.interest import interest_losses
from capital.engine.solvency.results import MarketCharges
from capital.engine.solvency.rules import Rules, combine_types
from capital.engine.solvency.spread import spread_charges

# Commodities are shocked as type 2 equities.
EQUITY_FACTOR_KINDS = ("equity", "commodity")
# Strategic and long-term holdings join type 1, which is where most of them belong.
COUNTED_AS_TYPE_1 = ("type1", "strategic", "long_term")


@dataclass(frozen=True, eq=False)
class MarketModule:
    """The market module's charges, with what the approver must see about the positions behind them."""

    charges: MarketCharges
    spread_by_position: Floats
    findings: list[Finding]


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


def equity_charge(
    exposures: Exposures, rules: Rules, symmetric_adjustment: float | None
) -> tuple[float, list[Finding]]:
    """Articles 168 and 169: each position on an equity or a commodity takes the fall of its type of equity."""
    is_equity = exposures.is_asset & np.isin(exposures.underlying_kinds, EQUITY_FACTOR_KINDS)
    adjustment = _checked_adjustment(symmetric_adjustment, rules, is_needed=bool(is_equity.any()))

    # Every position is revalued under every type's fall, and then its own type's is picked.
    falls = np.array([shock.base + shock.adjustment_weight * adjustment for shock in rules.equity.values()])
    falls_by_factor = np.where(np.isin(exposures.factor_kinds, EQUITY_FACTOR_KINDS), falls, 0.0)
    pnl = exposures.pnl_at(exposures.factor_levels * (1 - falls_by_factor))
    equity_types = exposures.choices_in("equity_type", tuple(rules.equity), default="type2")
    losses = {}
    for column, equity_type in enumerate(rules.equity):
        losses[equity_type] = -pnl[is_equity & (equity_types == equity_type), column].sum()

    type1 = max(sum(losses[equity_type] for equity_type in COUNTED_AS_TYPE_1), 0)
    others = sum(max(loss, 0) for equity_type, loss in losses.items() if equity_type not in COUNTED_AS_TYPE_1)
    lacks_type = (exposures.underlying_kinds == "equity") & (exposures.positions["equity_type"] == "")
    findings = exposures.warn_of(lacks_type, "no_equity_type", "Taken as type 2 for want of an equity_type")
    return combine_types(type1, others), findings


def property_charge(exposures: Exposures, rules: Rules) -> float:
    """Article 174: the loss when all property falls at once."""
    falls = np.where(exposures.factor_kinds == "property", rules.property_shock, 0.0)
    pnl = exposures.pnl_at(exposures.factor_levels * (1 - falls))
    return max(0.0, -float(pnl.sum()))


def _currency_shock(rules: Rules, currency: str, local_currency: str) -> float:
    """Gives the lower shock between the euro and a currency pegged to it, and otherwise the usual one."""
    if local_currency == "EUR":
        return rules.euro_pegs.get(currency, rules.currency_shock)
    if currency == "EUR":
        return rules.euro_pegs.get(local_currency, rules.currency_shock)
    return rules.currency_shock


def currency_charge(exposures: Exposures, rules: Rules) -> float:
    """Article 188: adds up, over the foreign currencies, the worse of each one's rise and fall."""
    book = exposures.holdings.book
    pair_of_row = {}
    currencies: set[str] = set()
    for row, place in enumerate(exposures.holdings.factors):
        if book.factors.kinds[place] == "fx":
            pair_of_row[row] = currency_pair(book.factors.all[place].name)
            currencies.update(pair_of_row[row])

    charge = 0.0
    for currency in sorted(currencies - {book.currency}):
        shock = _currency_shock(rules, currency, book.currency)
        rise_and_fall = np.array([1 + shock, 1 - shock])
        # An exchange rate moves with its first currency, and against its second.
        powers = np.zeros(exposures.factor_levels.shape, int)
        for row, (first, second) in pair_of_row.items():
            if first == currency:
                powers[row] += 1
            if second == currency:
                powers[row] -= 1
        pnl = exposures.pnl_at(exposures.factor_levels * rise_and_fall**powers).sum(axis=0)
        charge += max(-pnl.min(), 0)
    return float(charge)


def market_module(exposures: Exposures, rules: Rules, symmetric_adjustment: float | None) -> MarketModule:
    """Article 164: aggregates the six sub-modules, with the matrix of the interest rate shock that costs more."""
    interest = interest_losses(exposures, rules.interest)
    equity, equity_findings = equity_charge(exposures, rules, symmetric_adjustment)
    spread_by_position, spread_findings = spread_charges(exposures, rules)
    concentration, concentration_findings = concentration_charge(exposures, rules.concentration)
    sub_modules = {
        "interest": max(interest.up, interest.down),
        "equity": equity,
        "property": property_charge(exposures, rules),
        "spread": float(spread_by_position.sum()),
        "concentration": concentration,
        "currency": currency_charge(exposures, rules),
    }

    rise_binds = interest.up > interest.down
    correlations = rules.correlations.market_up if rise_binds else rules.correlations.market_down
    charges: MarketCharges = {
        "interest": sub_modules["interest"],
        "interest_up": interest.up,
        "interest_down": interest.down,
        "binds": "up" if rise_binds else "down",
        "equity": sub_modules["equity"],
        "property": sub_modules["property"],
        "spread": sub_modules["spread"],
        "concentration": sub_modules["concentration"],
        "currency": sub_modules["currency"],
        "total": correlations.aggregate(sub_modules),
    }
    return MarketModule(charges, spread_by_position, equity_findings + spread_findings + concentration_findings)
