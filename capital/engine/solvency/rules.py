"""The standard formula's parameters by effective date, read from the TOML files beside this module."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from capital.engine.core.dated import Dated

Toml = dict[str, Any]

SCR_CONFIDENCE = 0.995
"""Article 101 of Directive 2009/138/EC: the SCR is the loss over one year at this level."""


@dataclass(frozen=True)
class InterestShocks:
    """Articles 166 and 167. Each list of years gives the maturities of the lists that follow it."""

    years: list[float]
    up: list[float]
    down: list[float]
    shift_years: list[float]
    up_shift: list[float]
    down_shift: list[float]
    floor_years: list[float]
    floor: list[float]
    least_rise: float
    shocks_negative_rates: bool


class EquityShock(NamedTuple):
    """Article 169: the fall of one type of equity is `base` plus a share of the symmetric adjustment."""

    base: float
    adjustment_weight: float


class SpreadBand(NamedTuple):
    """Article 176: from `duration_above` to the next band, the stress is a + b x (duration - duration_above)."""

    duration_above: float
    a: float
    b: float


@dataclass(frozen=True)
class ConcentrationRules:
    """Articles 185 to 187. The lists run by credit quality step, and thresholds are shares of the assets."""

    threshold: list[float]
    factor: list[float]
    non_eea_sovereign_factor: list[float]
    covered_threshold: float
    property_threshold: float
    property_factor: float


@dataclass(frozen=True)
class DefaultProbabilities:
    """Article 199: by credit quality step, by an unrated insurer's solvency ratio, or by an unrated name's category."""

    by_step: list[float]
    solvency_ratios: list[float]
    by_solvency_ratio: list[float]
    unrated: dict[str, float]


@dataclass(frozen=True)
class Segment:
    """The parameters of one non-life or health segment, from Annexes II, XIV and XIX."""

    premium_sigma: float
    reserve_sigma: float
    reinsurance_adjustment: float
    """What non-proportional reinsurance multiplies the premium sigma by."""
    diversifies: bool
    """Whether geographical diversification counts."""
    mcr_provisions_factor: float
    mcr_premium_factor: float


@dataclass(frozen=True)
class CorrelationMatrix:
    """The correlations between some risks, in the order of `risks`."""

    risks: list[str]
    matrix: list[list[float]]

    def aggregate(self, charges: Mapping[str, float]) -> float:
        """Gives the square root of the sum of Corr(i, j) x charge(i) x charge(j). An absent charge is zero."""
        amounts = np.array([charges.get(risk, 0.0) for risk in self.risks])
        return math.sqrt(max(amounts @ np.array(self.matrix) @ amounts, 0))


class CorrelationMatrices(NamedTuple):
    """Every matrix of the standard formula. The market's depends on which interest rate shock costs more."""

    bscr: CorrelationMatrix
    market_up: CorrelationMatrix
    market_down: CorrelationMatrix
    non_life: CorrelationMatrix
    non_life_segments: CorrelationMatrix
    life: CorrelationMatrix
    health: CorrelationMatrix
    health_slt: CorrelationMatrix
    health_segments: CorrelationMatrix


@dataclass(frozen=True)
class Rules:
    """The parameters that apply from one date. The TOML files give the article of each."""

    effective: date
    label: str
    unconfirmed: list[str]
    """What could not be confirmed against the law's own text. A statement warns of each."""
    intangibles_rate: float
    property_shock: float
    currency_shock: float
    euro_pegs: dict[str, float]
    """The lower shock between the euro and each currency that is pegged to it."""
    symmetric_adjustment_limit: float
    adjustment_needs_cover: bool
    """Whether a segment's reinsurance adjustment applies only where it has non-proportional cover."""
    interest: InterestShocks
    equity: dict[str, EquityShock]
    spread: dict[str, dict[str, list[SpreadBand]]]
    """By sector, and then by credit quality step or `unrated`."""
    concentration: ConcentrationRules
    default: DefaultProbabilities
    segments: dict[str, Segment]
    correlations: CorrelationMatrices


def _spread_bands(by_step: Toml) -> dict[str, list[SpreadBand]]:
    bands = {}
    for step, rows in by_step.items():
        bands[step] = [SpreadBand(*row) for row in rows]
    return bands


def _segment(table: Toml) -> Segment:
    premium_sigma, reserve_sigma = table["sigmas"]
    mcr_provisions_factor, mcr_premium_factor = table["mcr"]
    return Segment(
        premium_sigma=premium_sigma,
        reserve_sigma=reserve_sigma,
        reinsurance_adjustment=table["adjustment"],
        diversifies=table["diversifies"],
        mcr_provisions_factor=mcr_provisions_factor,
        mcr_premium_factor=mcr_premium_factor,
    )


def _rules(toml: Toml) -> Rules:
    matrices = {name: CorrelationMatrix(**table) for name, table in toml["correlations"].items()}
    return Rules(
        effective=toml["effective"],
        label=toml["label"],
        unconfirmed=toml["unconfirmed"],
        intangibles_rate=toml["intangibles_rate"],
        property_shock=toml["property_shock"],
        currency_shock=toml["currency_shock"],
        euro_pegs=toml["euro_pegs"],
        symmetric_adjustment_limit=toml["symmetric_adjustment_limit"],
        adjustment_needs_cover=toml["adjustment_needs_cover"],
        interest=InterestShocks(**toml["interest"]),
        equity={name: EquityShock(*shock) for name, shock in toml["equity"].items()},
        spread={sector: _spread_bands(by_step) for sector, by_step in toml["spread"].items()},
        concentration=ConcentrationRules(**toml["concentration"]),
        default=DefaultProbabilities(**toml["default"]),
        segments={name: _segment(table) for name, table in toml["segments"].items()},
        correlations=CorrelationMatrices(**matrices),
    )


def _read(name: str) -> Toml:
    return tomllib.loads(files(__package__).joinpath(name).read_text("utf-8"))


def _amended(original: Toml, changes: Toml) -> Toml:
    """Applies the changes table by table, so that an amendment need not repeat what stays."""
    amended = dict(original)
    for key, change in changes.items():
        amended[key] = _amended(original[key], change) if isinstance(change, dict) else change
    return amended


@cache
def _all_rules() -> Dated[Rules]:
    current = _read("current.toml")
    reviewed = _amended(current, _read("from_2027.toml"))
    return Dated((toml["effective"], _rules(toml)) for toml in (current, reviewed))


def solvency_rules_on(day: date) -> Rules:
    """Gives the parameters in force on a day. A day before Solvency II gets the earliest."""
    return _all_rules().on_or_first(day)


def combine_types(type1: float, type2: float) -> float:
    """Articles 168 and 189: combines the charges of type 1 and type 2 at a correlation of 0.75."""
    return math.sqrt(type1**2 + 1.5 * type1 * type2 + type2**2)
