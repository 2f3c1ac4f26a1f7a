"""The ratios over the three years of the business plan, for the own risk and solvency assessment.

Today's risks are scaled by the plan's volumes, and the standard formula is then applied to them again.
"""

from dataclasses import replace

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.solvency.formula import all_modules, scr_from_modules
from capital.engine.solvency.input_tables import BALANCE_ITEMS, LIFE_MCR_FACTORS
from capital.engine.solvency.inputs import InsurerInputs
from capital.engine.solvency.liabilities import LifeShocks
from capital.engine.solvency.lines import Line
from capital.engine.solvency.market import MarketModule, market_correlations
from capital.engine.solvency.moves import MarketMove, change_in_own_funds, change_without_spread_factor
from capital.engine.solvency.own_funds import cover
from capital.engine.solvency.plan import PlanYear, Stress, Volumes, plan_years, stresses_of
from capital.engine.solvency.results import (
    DefaultCharges,
    MarketCharges,
    ProjectedPath,
    ProjectedYear,
    StandardFormula,
)

AS_PLANNED = Stress("As planned")
TODAY = PlanYear(0, Volumes(), 0.0, 0.0)
GROW_WITH_PREMIUM = ("life_premium", "health_lapse", "health_catastrophe", "non_life_lapse", "non_life_catastrophe")
GROW_WITH_PROVISIONS = (
    *LIFE_MCR_FACTORS,
    "gross_life_provisions",
    "unit_linked_expenses",
    *(item for item in BALANCE_ITEMS if item.startswith(("life_", "health_slt_")) and "premium" not in item),
)
ABSORBENCY_ITEMS = ("lac_tp", "net_bscr", "lac_dt")


def _scaled_line(line: Line, volumes: Volumes, reserve_increase: float) -> Line:
    growth = volumes.premium
    return replace(
        line,
        premium=line.premium * growth,
        last_premium=line.last_premium * growth,
        written_premium=line.written_premium * growth,
        future_premium=line.future_premium * growth,
        premium_provision=line.premium_provision * growth,
        stated_reserve=line.gross_reserve * volumes.provisions * (1 + reserve_increase),
        layers=[replace(layer, premium=layer.premium * growth) for layer in line.layers],
    )


def _scaled_life_shocks(shocks: LifeShocks, growth: float) -> LifeShocks:
    scaled = {}
    for risk, loss_by_line in shocks.items():
        scaled[risk] = {line: loss * growth for line, loss in loss_by_line.items()}
    return scaled


class Projection:
    """An insurer's plan and stresses. Building it checks both tables."""

    def __init__(self, inputs: InsurerInputs, market: MarketModule | None, standard: StandardFormula) -> None:
        self._inputs = inputs
        self._market = market
        self._standard = standard
        self._years = plan_years(inputs.records.get("business_plan", []))
        self._stresses = stresses_of(inputs.records.get("plan_stresses", []), has_lines=bool(inputs.lines))

    def paths(self, scr_today: float) -> list[ProjectedPath]:
        """Follows the plan as it is, and under each stress. An SCR that is a model's moves with the formula's."""
        return [self._path(stress, scr_today) for stress in (AS_PLANNED, *self._stresses)]

    def _path(self, stress: Stress, scr_today: float) -> ProjectedPath:
        inputs = self._inputs
        formula_today = self._standard["scr"]
        own_funds = {"tier1": inputs.balance["tier1"], "tier2": inputs.balance.get("tier2", 0.0)}
        years = [self._cover(TODAY, 0.0, inputs.lines, dict(inputs.balance), scr_today)]
        previous = TODAY
        for plan in self._years:
            loss = self._loss(stress, plan.volumes) if plan.year == stress.year else 0.0
            own_funds["tier1"] += plan.tier1_change - loss
            own_funds["tier2"] += plan.tier2_change
            if own_funds["tier2"] < 0:
                raise InputError(f"business_plan: year {plan.year} repays more Tier 2 than there is. Correct it.")

            lasting = stress if plan.year >= stress.year else AS_PLANNED
            lines = [_scaled_line(line, plan.volumes, lasting.reserve_increase) for line in inputs.lines]
            balance = self._scaled_balance(plan.volumes, previous.volumes) | own_funds
            scr = self._formula_scr(lines, balance, plan.volumes, lasting.move)
            if formula_today:
                scr *= scr_today / formula_today
            years.append(self._cover(plan, loss, lines, balance, scr))
            previous = plan
        description = "" if stress is AS_PLANNED else stress.description
        return {"name": stress.name, "description": description, "years": years}

    def _loss(self, stress: Stress, volumes: Volumes) -> float:
        """Gives the stress's loss before tax: today's, scaled to the volumes of its year."""
        inputs = self._inputs
        market_gain = 0.0
        if self._market and any(stress.move):
            durations = self._market.spread_durations
            market_gain = change_in_own_funds(inputs.inventory, stress.move)
            market_gain += change_without_spread_factor(inputs.inventory, durations, stress.move.spread_change)
        premium = sum(line.net(line.premium) for line in inputs.lines) * volumes.premium
        reserves = sum(line.net_reserve for line in inputs.lines) * volumes.provisions
        underwriting_loss = stress.extra_claims * premium + stress.reserve_increase * reserves
        return underwriting_loss + stress.other_loss - market_gain * volumes.investments

    def _scaled_balance(self, volumes: Volumes, year_before: Volumes) -> dict[str, float]:
        today = self._inputs.balance
        balance = {}
        for item, amount in today.items():
            if item in GROW_WITH_PREMIUM:
                balance[item] = amount * volumes.premium
            elif item in GROW_WITH_PROVISIONS:
                balance[item] = amount * volumes.provisions
            elif item not in ABSORBENCY_ITEMS:
                balance[item] = amount
        # Operational risk charges fast growth over the year before.
        non_life_premium = sum(line.last_premium for line in self._inputs.lines)
        balance["non_life_premium_previous"] = non_life_premium * year_before.premium
        balance["life_premium_previous"] = today.get("life_premium", 0.0) * year_before.premium
        return balance

    def _scaled_market(self, growth: float, move: MarketMove) -> MarketCharges:
        if self._market is None:
            return {"total": 0.0}
        charges = {name: sub_module.charge * growth for name, sub_module in self._market.sub_modules.items()}
        charges["equity"] *= 1 - move.equity_fall
        charges["property"] *= 1 - move.property_fall
        rise_binds = self._market.charges["binds"] == "up"
        return {"total": market_correlations(self._inputs.rules, rise_binds=rise_binds).aggregate(charges)}

    def _formula_scr(self, lines: list[Line], balance: dict[str, float], volumes: Volumes, move: MarketMove) -> float:
        inputs = self._inputs
        standard = self._standard
        today = standard["modules"]["default"]
        default: DefaultCharges = {
            "type1": today["type1"] * volumes.provisions,
            "type2": today["type2"] * volumes.provisions,
            "total": today["total"] * volumes.provisions,
        }
        market = self._scaled_market(volumes.investments, move)
        life_shocks = _scaled_life_shocks(inputs.life_shocks, volumes.provisions)
        modules = all_modules(market, default, lines, life_shocks, balance, inputs.rules)

        # What provisions absorb, and a given amount that taxes absorb, keep their shares of the basic SCR.
        bscr = scr_from_modules(modules, lines, balance, inputs.rules)["bscr"]
        growth = bscr / standard["bscr"] if standard["bscr"] else 0.0
        absorbed = {"lac_tp": standard["lac_tp"] * growth}
        if "lac_dt" in inputs.balance:
            absorbed["lac_dt"] = standard["lac_dt"] * growth
        return scr_from_modules(modules, lines, balance | absorbed, inputs.rules)["scr"]

    def _cover(
        self, plan: PlanYear, stress_loss: float, lines: list[Line], balance: dict[str, float], scr: float
    ) -> ProjectedYear:
        mcr, funds = cover(lines, balance, scr, self._inputs.rules)
        return {
            "year": plan.year,
            "change": plan.tier1_change + plan.tier2_change,
            "stress_loss": stress_loss,
            "eligible": sum(funds["eligible_scr"]),
            "scr": scr,
            "mcr": mcr["mcr"],
            "scr_ratio": funds["scr_ratio"],
            "mcr_ratio": funds["mcr_ratio"],
        }


def _breaches_scr(path: ProjectedPath) -> bool:
    return any(year["eligible"] < year["scr"] for year in path["years"][1:])


def projection_findings(paths: list[ProjectedPath]) -> list[Finding]:
    """Warns of a plan that does not cover its SCR, and tells of the stresses under which it would not."""
    if not paths:
        return []
    if _breaches_scr(paths[0]):
        message = "Own funds fall short of the SCR within the business plan, even without a stress. Revise the plan."
        return [Finding("plan_breaches_scr", "warning", message, "business_plan")]
    names = listed(path["name"] for path in paths[1:] if _breaches_scr(path))
    if not names:
        return []
    message = f"Own funds would fall short of the SCR under these stresses of the business plan: {names}."
    return [Finding("stress_breaches_scr", "info", message, names)]
