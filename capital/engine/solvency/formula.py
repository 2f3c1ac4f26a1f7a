"""The top of the standard formula: the basic SCR, operational risk, loss absorbency and the SCR."""

from collections.abc import Mapping, Sequence

from capital.engine.core.errors import InputError
from capital.engine.solvency import underwriting
from capital.engine.solvency.balance import Balance
from capital.engine.solvency.input_tables import NOT_POSITIVE
from capital.engine.solvency.liabilities import LifeShocks
from capital.engine.solvency.lines import Line
from capital.engine.solvency.results import DefaultCharges, FormulaScr, MarketCharges, Modules
from capital.engine.solvency.rules import Rules

MODULES = ("market", "default", "life", "health", "non_life")
SCR_ITEMS = (*MODULES, "intangibles", "operational", "lac_tp", "lac_dt", "add_on")

# Article 204.
LIFE_PREMIUM_RATE = 0.04
NON_LIFE_PREMIUM_RATE = 0.03
UNCHARGED_PREMIUM_GROWTH = 1.2
LIFE_PROVISIONS_RATE = 0.0045
NON_LIFE_PROVISIONS_RATE = 0.03
OPERATIONAL_CAP_ON_BSCR = 0.3
UNIT_LINKED_EXPENSES_RATE = 0.25
# Unit-linked provisions are not among them, since that business is charged on its expenses.
LIFE_PROVISIONS = ("guaranteed_benefits", "discretionary_benefits", "other_life_provisions")


def _with_fast_growth(earned: float, year_before: float | None) -> float:
    """Counts a second time the premium that is over 120% of the year before's, where that is known."""
    if year_before is None:
        return earned
    return earned + max(earned - UNCHARGED_PREMIUM_GROWTH * year_before, 0)


def operational_charge(bscr: float, lines: Sequence[Line], balance: Balance) -> float:
    """Article 204: the higher of a charge on premiums and one on provisions, both gross of reinsurance."""
    life_premium = _with_fast_growth(balance.get("life_premium", 0), balance.get("life_premium_previous"))
    non_life_earned = sum(line.last_premium for line in lines)
    non_life_premium = _with_fast_growth(non_life_earned, balance.get("non_life_premium_previous"))
    on_premiums = LIFE_PREMIUM_RATE * life_premium + NON_LIFE_PREMIUM_RATE * non_life_premium

    net_life_provisions = sum(balance.get(item, 0) for item in LIFE_PROVISIONS)
    life_provisions = max(balance.get("gross_life_provisions", net_life_provisions), 0)
    non_life_provisions = max(sum(line.gross_provisions for line in lines), 0)
    on_provisions = LIFE_PROVISIONS_RATE * life_provisions + NON_LIFE_PROVISIONS_RATE * non_life_provisions

    capped = min(OPERATIONAL_CAP_ON_BSCR * bscr, max(on_premiums, on_provisions))
    return capped + UNIT_LINKED_EXPENSES_RATE * balance.get("unit_linked_expenses", 0)


def provisions_adjustment(bscr: float, balance: Balance) -> float:
    """Article 206: the loss that future discretionary benefits absorb, as a negative amount, unless it is given."""
    if "lac_tp" in balance:
        return balance["lac_tp"]
    if "net_bscr" not in balance:
        return 0.0
    absorbed = min(bscr - balance["net_bscr"], balance.get("discretionary_benefits", 0))
    # Subtracting from zero, unlike negating, leaves no negative zero.
    return 0.0 - max(absorbed, 0)


def tax_adjustment(loss: float, balance: Balance, item: str) -> float:
    """Gives the loss that deferred taxes absorb, as a negative amount, unless `item` of the balance gives it.

    This is a shortcut and not Article 207 itself: the tax on the loss, up to what the insurer can justify.
    """
    if item in balance:
        return balance[item]
    tax_on_loss = balance.get("tax_rate", 0) * max(loss, 0)
    return 0.0 - min(tax_on_loss, balance.get("deferred_tax_limit", 0))


def _require_right_signs(charges: Mapping[str, float]) -> None:
    for item, amount in charges.items():
        if item in NOT_POSITIVE and amount > 0:
            raise InputError(f"{item} is {amount:,g}, and must be zero or negative.")
        if item not in NOT_POSITIVE and amount < 0:
            raise InputError(f"{item} is {amount:,g}, and must be zero or positive.")


def solvency_capital(charges: Mapping[str, float], rules: Rules) -> FormulaScr:
    """Article 87 and the SCR above it: the rows of S.25.01, from the `SCR_ITEMS`. An absent item is zero."""
    amounts = {item: charges.get(item, 0.0) for item in SCR_ITEMS}
    _require_right_signs(amounts)
    diversified = rules.correlations.bscr.aggregate(amounts)
    undiversified = sum(amounts[module] for module in MODULES)
    bscr = diversified + amounts["intangibles"]
    before_add_on = bscr + amounts["operational"] + amounts["lac_tp"] + amounts["lac_dt"]
    if before_add_on < 0:
        raise InputError("lac_tp and lac_dt absorb more than the whole loss. Check their size and unit.")
    return {
        "market": amounts["market"],
        "default": amounts["default"],
        "life": amounts["life"],
        "health": amounts["health"],
        "non_life": amounts["non_life"],
        "diversification": min(diversified - undiversified, 0.0),
        "intangibles": amounts["intangibles"],
        "bscr": bscr,
        "operational": amounts["operational"],
        "lac_tp": amounts["lac_tp"],
        "lac_dt": amounts["lac_dt"],
        "scr_before_add_on": before_add_on,
        "add_on": amounts["add_on"],
        "scr": before_add_on + amounts["add_on"],
    }


def all_modules(
    market: MarketCharges,
    default: DefaultCharges,
    lines: Sequence[Line],
    life_shocks: LifeShocks,
    balance: Balance,
    rules: Rules,
) -> Modules:
    """Adds the three underwriting modules to those for market and default risk."""
    segments = underwriting.segment_risks(lines, rules)
    return {
        "market": market,
        "default": default,
        "life": underwriting.life_module(life_shocks, balance, rules),
        "health": underwriting.health_module(segments, balance, rules),
        "non_life": underwriting.non_life_module(segments, balance, rules),
        "segments": segments,
    }


def scr_from_modules(modules: Modules, lines: Sequence[Line], balance: Balance, rules: Rules) -> FormulaScr:
    """Works out the items that rest on the basic SCR, and then the rows of S.25.01."""
    charges = {
        "market": modules["market"]["total"],
        "default": modules["default"]["total"],
        "life": modules["life"]["total"],
        "health": modules["health"]["total"],
        "non_life": modules["non_life"]["total"],
        "intangibles": rules.intangibles_rate * balance.get("intangible_assets", 0),
    }
    bscr = solvency_capital(charges, rules)["bscr"]
    charges["operational"] = operational_charge(bscr, lines, balance)
    charges["lac_tp"] = provisions_adjustment(bscr, balance)
    loss_before_tax = bscr + charges["operational"] + charges["lac_tp"]
    charges["lac_dt"] = tax_adjustment(loss_before_tax, balance, "lac_dt")
    charges["add_on"] = balance.get("add_on", 0.0)
    return solvency_capital(charges, rules)
