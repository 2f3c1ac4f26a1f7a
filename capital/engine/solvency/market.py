"""The standard formula's market module, from the positions."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from capital.engine.arrays import Flags, Floats, groups
from capital.engine.errors import InputError
from capital.engine.factor_set import FactorSet
from capital.engine.factors import RATE_KINDS, Factor, currency_pair
from capital.engine.findings import Finding, listed
from capital.engine.holdings import Holdings
from capital.engine.pricing.revaluation import Revaluation
from capital.engine.quotes import Series
from capital.engine.scenarios.moves import Scenarios, undated
from capital.engine.solvency.liabilities import PORTFOLIO
from capital.engine.solvency.rules import UNRATED, Rules, aggregate, combine, quality_step

SECTORS = ("corporate", "covered", "eea_sovereign", "non_eea_sovereign")
DEBT_TYPES = ("bond", "frn", "cash_flow")
UNRATED_STEP = 5
GRID_YEARS = np.arange(1.0, 101)
BASIS_POINT = 1e-4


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


def pnl_at(holdings: Holdings, revaluation: Revaluation, levels: Floats) -> Floats:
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
            years = np.union1d(curve.years[curve.years > 0], GRID_YEARS)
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
        up, down = np.maximum(-pnl_at(dense, dense.by_portfolio, levels).sum(axis=0), 0)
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
        return max(-float(pnl_at(self.holdings, self.by_position, fallen).sum()), 0.0)

    def spread(self) -> float:
        sectors, values, base = (
            self._choice("sector", SECTORS, "corporate"),
            self.by_position.values,
            self.by_position.base,
        )
        self._note(
            "no_rating",
            self.is_debt & (self.positions["rating"] == "") & (sectors != "eea_sovereign"),
            "Taken as unrated for want of a rating",
        )
        self._note(
            "not_in_formula",
            self.is_asset & (self.positions["type"] == "cds"),
            "The spread charge leaves out credit derivatives",
        )
        bumps = BASIS_POINT / 100 * np.isin(self.kinds, RATE_KINDS) * np.array([-1, 1])
        down, up = pnl_at(self.holdings, self.by_position, self.levels + bumps).T
        charge = 0.0
        for row in np.flatnonzero(self.is_debt).tolist():
            years = (self.positions["maturity"][row].item() - self.holdings.day).days / 365
            # A floating-rate note has a fixed-rate bond's spread duration. Its maturity is a cautious stand-in.
            duration = (
                years
                if self.positions["type"][row] == "frn"
                else (down[row] - up[row]) * 50 / BASIS_POINT / values[row]
            )
            curve = base.factors.rate_curve(
                str(self.positions["currency"][row]), str(self.positions.cell("discount", row))
            )
            one_year = math.exp((curve.log_discount(np.array([duration])) @ base.pillars(curve)).item() / duration)
            charge += values[row] * spread_factor(self.rules, str(sectors[row]), self.steps[row], duration * one_year)
        return float(charge)

    def concentration(self) -> float:
        table, values, sectors = (
            self.rules["concentration"],
            self.by_position.values,
            self._choice("sector", SECTORS, "corporate"),
        )
        is_property = self.is_asset & (self.underlying_kinds == "property")
        held = (self.is_debt | is_property | (self.is_asset & (self.underlying_kinds == "equity"))) & (values > 0)
        names, exposed = (
            np.where(is_property & (self.positions["issuer"] == ""), self.positions["id"], self.positions["issuer"]),
            held & (sectors != "eea_sovereign"),
        )
        self._note("no_issuer", exposed & (names == ""), "Taken as diversified for want of an issuer")
        steps = np.array([UNRATED_STEP if step is None else step for step in self.steps])
        is_covered, rows = (sectors == "covered") & (steps <= 1), np.flatnonzero(exposed & (names != ""))
        charges = []
        for own in (
            rows[members]
            for members in groups(
                np.strings.add(names, np.where(is_covered, " covered", np.where(is_property, " property", "")))[rows]
            )
        ):
            step = math.ceil(round(np.average(steps[own], weights=values[own]), 9))
            threshold = table["covered_threshold"] if is_covered[own[0]] else table["threshold"][step]
            factor = table["non_eea_sovereign_factor" if (sectors[own] == "non_eea_sovereign").all() else "factor"][
                step
            ]
            if is_property[own[0]]:
                threshold, factor = table["property_threshold"], table["property_factor"]
            charges.append(factor * max(values[own].sum() - threshold * values[held].sum(), 0))
        return math.hypot(*charges)

    def currency(self) -> float:
        book = self.holdings.book
        pairs = [
            currency_pair(book.factors.all[p].name) if book.factors.kinds[p] == "fx" else ("", "")
            for p in self.holdings.factors
        ]
        charge = 0.0
        for code in sorted({code for pair in pairs for code in pair} - {"", book.currency}):
            pegs = self.rules["euro_pegs"] if book.currency == "EUR" else {}
            powers = np.array([[(first == code) - (second == code)] for first, second in pairs])
            changes = 1 + pegs.get(code, self.rules["currency_shock"]) * np.array([1, -1])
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
