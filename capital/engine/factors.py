"""Risk factors, and how they form curves and exchange-rate routes."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from capital.engine.arrays import Floats, Ints, Texts
from capital.engine.errors import InputError, Problems

KINDS = ("equity", "commodity", "fx", "zero_rate", "volatility")
UNITS = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
SHOCKS = ("relative", "absolute")
CURVE_KINDS = ("zero_rate",)
KINDS_WITH_UNIT = (*CURVE_KINDS, "volatility")
LONGEST_NAME = 100


def is_currency(code: str) -> bool:
    return re.fullmatch("[A-Z]{3}", code) is not None


def currency_pair(name: str) -> tuple[str, str]:
    """`EURUSD` is (EUR, USD): dollars per euro."""
    if not (is_currency(name[:3]) and is_currency(name[3:])) or name[:3] == name[3:]:
        raise InputError(f"'{name}' is not a currency pair. Write two different ISO codes, such as EURUSD.")
    return name[:3], name[3:]


def tenor_years(tenor: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)([DWMY])", tenor)
    if not match:
        raise InputError(f"'{tenor}' is not a tenor. Write it like 1W, 3M or 10Y.")
    return float(match[1]) / {"D": 365, "W": 365 / 7, "M": 12, "Y": 1}[match[2]]


@dataclass(frozen=True)
class Factor:
    name: str
    kind: str
    currency: str = ""
    tenor: str = ""
    unit: str = ""
    shock: str = ""
    simulated: bool = False
    index: str = ""
    """For an equity, the factor whose move is its general market risk. An index names itself."""

    def __post_init__(self) -> None:
        if not 0 < len(self.name) <= LONGEST_NAME:
            raise InputError(f"a factor needs a name of at most {LONGEST_NAME} characters.")
        if self.kind not in KINDS:
            raise InputError(f"'{self.kind}' is not a kind of factor. Use one of {', '.join(KINDS)}.")
        if self.kind == "fx":
            quoted_in = currency_pair(self.name)[1]
            if self.currency not in ("", quoted_in):
                raise InputError(f"{self.name} is quoted in {quoted_in}. Leave its currency empty.")
            object.__setattr__(self, "currency", quoted_in)
        if not is_currency(self.currency) and (self.currency or self.kind != "volatility"):
            raise InputError(f"{self.name} needs a currency: an ISO code such as EUR.")
        if self.unit not in UNITS and (self.unit or self.kind in KINDS_WITH_UNIT):
            raise InputError(f"{self.name} must state its unit: percent, decimal or bp.")
        if self.kind in CURVE_KINDS:
            tenor_years(self.tenor)
        if not self.shock:
            object.__setattr__(self, "shock", "absolute" if self.kind in CURVE_KINDS else "relative")
        if self.shock not in SHOCKS:
            raise InputError(f"'{self.shock}' is not a shock. Use relative or absolute.")

    @property
    def quotes_per_level(self) -> float:
        """What a quote is divided by to give the level that pricing uses."""
        return UNITS.get(self.unit, 1.0)

    def to_json(self) -> dict[str, Any]:
        # Empty fields are left out, so that a field added later leaves old hashes as they are.
        return {name: value for name, value in vars(self).items() if value}


@dataclass(frozen=True, eq=False)
class Curve:
    """Continuously compounded zero rates, linear between tenors and flat outside."""

    name: str
    years: Floats
    factors: Ints

    def weights(self, times: Floats) -> Floats:
        """The times x tenors matrix that turns the tenors' rates into the rates at `times`."""
        return np.column_stack([np.interp(times, self.years, tenor) for tenor in np.eye(len(self.years))])


class FactorSet:
    """An entity's factors. The engine refers to one by its place here, in order of name."""

    def __init__(self, factors: Iterable[Factor]) -> None:
        self.all = tuple(sorted(factors, key=lambda factor: factor.name))
        self.place = {factor.name: place for place, factor in enumerate(self.all)}
        self.names: Texts = np.array([factor.name for factor in self.all], str)
        self.kinds: Texts = np.array([factor.kind for factor in self.all], str)
        self.currencies: Texts = np.array([factor.currency for factor in self.all], str)
        self.is_relative = np.array([factor.shock == "relative" for factor in self.all], bool)
        self.quotes_per_level = np.array([factor.quotes_per_level for factor in self.all], float)
        self.curves = self._curves()
        self.indices: Ints = np.array([self._index_of(factor) for factor in self.all], np.int64)

    def __getitem__(self, name: str) -> Factor:
        return self.all[self.place[name]]

    def places(self, names: Texts) -> Ints:
        """Each name's place, or -1 where it is no factor."""
        if not self.all:
            return np.full(len(names), -1)
        found = np.searchsorted(self.names, names).clip(max=len(self.all) - 1)
        return np.where(self.names[found] == names, found, -1)

    def _index_of(self, factor: Factor) -> int:
        if not factor.index:
            return -1
        pair = (factor, self[factor.index]) if factor.index in self.place else ()
        if {(each.kind, each.shock) for each in pair} != {("equity", "relative")}:
            raise InputError(
                f"{factor.name} has the index '{factor.index}'. Both must be equity factors with relative shocks."
            )
        return self.place[factor.index]

    def _curves(self) -> dict[str, Curve]:
        problems = Problems()
        tenors: dict[str, dict[float, int]] = defaultdict(dict)
        for place, factor in enumerate(self.all):
            if factor.kind in CURVE_KINDS:
                rival = tenors[factor.currency].setdefault(tenor_years(factor.tenor), place)
                if rival != place:
                    problems.add(
                        f"{self.all[rival].name} and {factor.name} are both the {factor.tenor} point "
                        f"of the {factor.currency} curve. Keep one."
                    )
        problems.raise_any()
        return {
            name: Curve(name, np.array(sorted(points)), np.array([points[t] for t in sorted(points)]))
            for name, points in tenors.items()
        }

    def discount_curve(self, currency: str) -> Curve:
        if currency not in self.curves:
            raise InputError(f"there is no {currency} curve. Add zero_rate factors in {currency}.")
        return self.curves[currency]

    @cached_property
    def _quoted_pairs(self) -> dict[str, list[tuple[str, int, bool]]]:
        pairs = defaultdict(list)
        for place, factor in enumerate(self.all):
            if factor.kind == "fx":
                first, second = currency_pair(factor.name)
                pairs[first].append((second, place, False))
                pairs[second].append((first, place, True))
        return pairs

    def route(self, source: str, target: str) -> list[tuple[int, bool]]:
        """The fewest fx factors that convert `source` to `target`, and whether each is inverted."""
        routes: dict[str, list[tuple[int, bool]]] = {source: []}
        reached = [source]
        for currency in reached:
            if currency == target:
                return routes[currency]
            for other, place, inverted in self._quoted_pairs.get(currency, ()):
                if other not in routes:
                    routes[other] = [*routes[currency], (place, inverted)]
                    reached.append(other)
        raise InputError(f"no exchange rate leads from {source} to {target}. Add the fx factor {target}{source}.")

    def bearing_on(self, names: Iterable[str]) -> list[Factor]:
        """The named factors, and those whose mere existence changes how they are used.

        A new tenor reshapes its curve, and a new pair can shorten a route.
        """
        named = {self[name] for name in names if name in self.place}
        curves = {factor.currency for factor in named if factor.kind in CURVE_KINDS}
        currencies = {code for factor in named if factor.kind == "fx" for code in currency_pair(factor.name)}
        return [
            factor
            for factor in self.all
            if factor in named
            or (factor.kind in CURVE_KINDS and factor.currency in curves)
            or (factor.kind == "fx" and currencies.issuperset(currency_pair(factor.name)))
        ]
