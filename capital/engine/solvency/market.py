"""The standard formula's market module, from the positions."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import exprel

from capital.engine.core.arrays import Flags, Floats, Ints, groups
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.market.curves import NEWTON_STEPS
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import RATE_KINDS, Factor, currency_pair
from capital.engine.market.quotes import Series
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.revaluation import Priced
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios, undated
from capital.engine.solvency.liabilities import PORTFOLIO
from capital.engine.solvency.rules import UNRATED, Rules, aggregate, combine, quality_step

SECTORS = ("corporate", "covered", "eea_sovereign", "non_eea_sovereign")
DEBT_TYPES = ("bond", "frn", "cash_flow")
UNRATED_STEP = 5
GRID_YEARS = np.arange(1.0, 101)
SHORTEST_YEARS = 1 / DAYS_IN_YEAR


def shocked_rates(rates: Floats, years: Floats, table: Rules) -> tuple[Floats, Floats]:
    """Annually compounded rates, up and down."""
    up, down = (np.interp(years, table["years"], table[side]) for side in ("up", "down"))
    up_shift, down_shift = (np.interp(years, table["shift_years"], table[f"{side}_shift"]) for side in ("up", "down"))
    floor = np.minimum(np.interp(years, table["floor_years"], table["floor"]), rates)
    lowered = np.maximum(rates * (1 - down) - down_shift, floor)
    return rates + np.maximum(rates * up + up_shift, table["least_rise"]), np.where(
        table["shocks_negative_rates"] | (rates > 0), lowered, rates
    )


def spread_factor(rules: Rules, sector: str, step: int | None, duration: float) -> float:
    if sector == "eea_sovereign":
        return 0.0
    key = UNRATED if step is None else str(step)
    bands, duration = rules["spread"][sector].get(key) or rules["spread"]["corporate"][key], max(duration, 1)
    above, base, slope = [band for band in bands if band[0] < duration][-1]
    return min(base + slope * (duration - above), 1)


def modified_durations(owners: Ints, years: Floats, amounts: Floats, values: Floats) -> Floats:
    """Each owner's, at the annually compounded yield that discounts its flows to its value."""
    rates = np.zeros(len(values))
    for _ in range(NEWTON_STEPS):
        discounted = amounts * np.exp(-rates[owners] * years)
        worth = np.bincount(owners, discounted)
        durations = np.bincount(owners, discounted * years) / worth
        rates += np.log(worth / values) / durations
    return durations * np.exp(-rates)


def pnl_at(holdings: Holdings, revaluation: Priced, levels: Floats) -> Floats:
    """Owners x states of P&L, from the levels that the factors in use go to."""
    base, relative = revaluation.base.levels[holdings.factors], holdings.book.factors.is_relative[holdings.factors]
    moves = (levels - base) / np.where(relative[:, None], base, 1.0)
    return revaluation.pnl(Scenarios(undated(levels.shape[1]), holdings.factors, relative, moves))


@dataclass(eq=False)
class MarketModule:
    holdings: Holdings
    rules: Rules
    symmetric_adjustment: float | None

    def __post_init__(self) -> None:
        holdings, factors = self.holdings, self.holdings.book.factors
        if holdings.vectors:
            raise InputError("The standard formula shocks positions, and cannot use supplied P&L vectors.")
        self.positions, self.findings = holdings.positions, list[Finding]()
        self.by_position = holdings.revaluation(np.arange(len(self.positions)), len(self.positions))
        self.levels, self.kinds = (
            self.by_position.base.levels[holdings.factors],
            factors.kinds[holdings.factors][:, None],
        )
        self.underlying_kinds = np.append(factors.kinds, "")[factors.places(self.positions["underlying"])]
        self.is_asset = ~holdings.matured & (np.array(holdings.portfolios)[holdings.portfolio_of_row] != PORTFOLIO)
        self.is_debt = self.is_asset & np.isin(self.positions["type"], DEBT_TYPES) & (self.by_position.values > 0)

    def _note(self, code: str, rows: Flags, text: str) -> None:
        if rows.any():
            names = listed(map(self.holdings.name_of, np.flatnonzero(rows).tolist()), 4)
            self.findings.append(Finding(code, "warning", f"{text}: {names}."))

    def _choice(self, column: str, choices: tuple[str, ...], default: str) -> np.ndarray:
        given = self.positions[column]
        if (wrong := ~np.isin(given, ("", *choices))).any():
            row = int(wrong.argmax())
            raise InputError(
                f"{self.holdings.name_of(row)}: {column} '{given[row]}' must be one of {', '.join(choices)}."
            )
        return np.where(given == "", default, given)

    @cached_property
    def steps(self) -> list[int | None]:
        steps = []
        for row, rating in enumerate(self.positions["rating"].tolist()):
            try:
                steps.append(quality_step(rating))
            except InputError as error:
                raise InputError(f"{self.holdings.name_of(row)}: {error}") from None
        return steps

    def interest(self) -> tuple[float, float]:
        """The losses up and down. Each curve is first given a tenor at every year, where the law sets its shocks."""
        book, day, base = self.holdings.book, self.holdings.day, self.by_position.base
        curves = [
            c for c in book.factors.curves.values() if c.kind in RATE_KINDS and c.factors[0] in self.holdings.factors
        ]
        replaced = {book.factors.all[place].name for curve in curves for place in curve.factors}
        factors = [replace(each, proxy="") for each in book.factors.all if each.name not in replaced]
        quotes, years_of = dict(book.quotes), {}
        for curve in curves:
            years = np.union1d(np.maximum(curve.years, SHORTEST_YEARS), GRID_YEARS)
            for term, rate in zip(
                years.tolist(), -(curve.log_discount(years) @ base.pillars(curve))[:, 0] / years, strict=True
            ):
                name = f"{curve.name[:80]} {term:.10f}Y"
                factors.append(Factor(name, "zero_rate", curve.currency, f"{term:.10f}Y", "decimal", curve=curve.name))
                quotes[name], years_of[name] = Series(np.array([day], "datetime64[D]"), np.array([rate])), term
        dense = Holdings(replace(book, factors=FactorSet(factors), quotes=quotes), day)
        years = np.array([years_of.get(name, np.nan) for name in dense.book.factors.names[dense.factors]])
        levels, is_rate = np.repeat(dense.by_portfolio.base.levels[dense.factors], 2, axis=1), ~np.isnan(years)
        levels[is_rate] = np.log1p(
            shocked_rates(np.expm1(levels[is_rate, 0]), years[is_rate], self.rules["interest"])
        ).T
        up, down = np.maximum(0.0 - pnl_at(dense, dense.by_portfolio, levels).sum(axis=0), 0)
        return float(up), float(down)

    def equity(self) -> float:
        types, is_equity = (
            tuple(self.rules["equity"]),
            np.isin(self.underlying_kinds, ("equity", "commodity")) & self.is_asset,
        )
        if is_equity.any() and self.symmetric_adjustment is None:
            raise InputError(
                "balance: the equity shock needs the item symmetric_adjustment, as EIOPA published it for the day."
            )
        limit = self.rules["symmetric_adjustment_limit"]
        if abs(self.symmetric_adjustment or 0) > limit:
            raise InputError(f"balance: symmetric_adjustment must be a decimal from {-limit} to {limit}.")
        self._note(
            "no_equity_type",
            (self.underlying_kinds == "equity") & (self.positions["equity_type"] == ""),
            "Taken as type 2 for want of an equity_type",
        )
        shocks = np.array(
            [base + weight * (self.symmetric_adjustment or 0) for base, weight in self.rules["equity"].values()]
        )
        pnl = pnl_at(
            self.holdings, self.by_position, self.levels * (1 - shocks * np.isin(self.kinds, ("equity", "commodity")))
        )
        own_type = self._choice("equity_type", types, "type2")
        losses = {name: -pnl[is_equity & (own_type == name), column].sum() for column, name in enumerate(types)}
        # Strategic and long-term holdings join type 1, which is where most of them belong.
        first = sum(losses.pop(name) for name in ("type1", "strategic", "long_term"))
        return combine(max(first, 0), sum(max(loss, 0) for loss in losses.values()))

    def property(self) -> float:
        fallen = self.levels * (1 - self.rules["property_shock"] * (self.kinds == "property"))
        return max(0.0, -float(pnl_at(self.holdings, self.by_position, fallen).sum()))

    def _durations(self) -> Floats:
        base, durations = self.by_position.base, np.full(len(self.positions), np.nan)
        is_floating = self.positions["type"] == "frn"
        for flows in (each for each in self.holdings.claims if isinstance(each, Flows)):
            if (fixed := (self.is_debt & ~is_floating)[flows.rows]).any():
                rows, owners = np.unique(flows.rows[fixed], return_inverse=True)
                values = self.by_position.values[rows] / base.exchange_rate(flows.currency, self.holdings.book.currency)
                years = flows.days_ahead[0][fixed] / DAYS_IN_YEAR
                durations[rows] = modified_durations(owners, years, flows.amounts[fixed], values)
        # Article 176(2): a floating-rate note has the duration of a par bond with its maturity.
        for row in np.flatnonzero(self.is_debt & is_floating).tolist():
            term = (self.positions["maturity"][row].item() - self.holdings.day).days / DAYS_IN_YEAR
            curve = base.factors.rate_curve(*(str(self.positions.cell(name, row)) for name in ("currency", "discount")))
            log_discount = (curve.log_discount(np.array([term])) @ base.pillars(curve)).item()
            durations[row] = term * exprel(log_discount) / exprel(-log_discount / term)
        return durations

    @cached_property
    def spread_charges(self) -> Floats:
        """By position."""
        sectors, durations = self._choice("sector", SECTORS, "corporate"), self._durations()
        factors = np.zeros(len(self.positions))
        for row in np.flatnonzero(self.is_debt).tolist():
            factors[row] = spread_factor(self.rules, str(sectors[row]), self.steps[row], durations[row])
        self._note(
            "no_rating", (factors > 0) & (self.positions["rating"] == ""), "Taken as unrated for want of a rating"
        )
        is_derivative = self.is_asset & (self.positions["type"] == "cds")
        self._note("not_in_formula", is_derivative, "The spread charge leaves out credit derivatives")
        return factors * self.by_position.values

    def spread(self) -> float:
        return float(self.spread_charges.sum())

    def concentration(self) -> float:
        table, values = self.rules["concentration"], self.by_position.values
        sectors, issuers = self._choice("sector", SECTORS, "corporate"), np.strings.lower(self.positions["issuer"])
        # Derivatives and cash belong to the default module, and so are no part of the assets here.
        is_spot = self.is_asset & (self.positions["type"] == "spot") & (values > 0)
        is_property, is_equity, is_commodity = (
            is_spot & (self.underlying_kinds == kind) for kind in ("property", "equity", "commodity")
        )
        assets = values[self.is_debt | is_property | is_equity | is_commodity].sum()
        exposed = (self.is_debt & (sectors != "eea_sovereign")) | is_property | is_equity
        names = np.where(is_property & (issuers == ""), self.positions["id"], issuers)
        self._note("no_issuer", exposed & (names == ""), "Taken as diversified for want of an issuer")
        steps = np.array([UNRATED_STEP if step is None else step for step in self.steps])
        is_covered, rows = (sectors == "covered") & (steps <= 1), np.flatnonzero(exposed & (names != ""))
        keys = np.strings.add(names, np.where(is_covered, " covered", np.where(is_property, " property", "")))
        charges = []
        for own in (rows[members] for members in groups(keys[rows])):
            step = math.ceil(round(np.average(steps[own], weights=values[own]), 9))
            threshold = table["covered_threshold"] if is_covered[own[0]] else table["threshold"][step]
            factors = table["non_eea_sovereign_factor" if (sectors[own] == "non_eea_sovereign").all() else "factor"]
            factor = factors[step]
            if is_property[own[0]]:
                threshold, factor = table["property_threshold"], table["property_factor"]
            charges.append(factor * max(values[own].sum() - threshold * assets, 0))
        return math.hypot(*charges)

    def currency(self) -> float:
        book = self.holdings.book
        pairs = [
            currency_pair(book.factors.all[p].name) if book.factors.kinds[p] == "fx" else ("", "")
            for p in self.holdings.factors
        ]
        charge = 0.0
        for code in sorted({code for pair in pairs for code in pair} - {"", book.currency}):
            pegged = {"EUR": book.currency}.get(code, code) if "EUR" in (code, book.currency) else ""
            powers = np.array([[(first == code) - (second == code)] for first, second in pairs])
            changes = 1 + self.rules["euro_pegs"].get(pegged, self.rules["currency_shock"]) * np.array([1, -1])
            charge += max(-pnl_at(self.holdings, self.by_position, self.levels * changes**powers).sum(axis=0).min(), 0)
        return float(charge)

    def charges(self) -> dict[str, Any]:
        up, down = self.interest()
        parts = {"interest": max(up, down)} | {
            name: getattr(self, name)() for name in ("equity", "property", "spread", "concentration", "currency")
        }
        binds = "up" if up > down else "down"
        return parts | {
            "interest_up": up,
            "interest_down": down,
            "binds": binds,
            "total": aggregate(parts, self.rules, f"market_{binds}"),
        }
