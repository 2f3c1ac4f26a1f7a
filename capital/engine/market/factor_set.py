"""An entity's factors, and how they form curves, surfaces and exchange-rate routes."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from capital.engine.core.arrays import Ints, Texts
from capital.engine.core.errors import InputError, Problems
from capital.engine.market.curves import Curve, ParCurve, Surface
from capital.engine.market.factors import RATE_KINDS, Factor, currency_pair


class FactorSet:
    """The engine refers to a factor by its place here, in order of name."""

    def __init__(self, factors: Iterable[Factor]) -> None:
        self.all = tuple(sorted(factors, key=lambda factor: factor.name))
        self.place = {factor.name: place for place, factor in enumerate(self.all)}
        self.names: Texts = np.array([factor.name for factor in self.all], str)
        self.kinds: Texts = np.array([factor.kind for factor in self.all], str)
        self.currencies: Texts = np.array([factor.currency for factor in self.all], str)
        self.is_relative = np.array([factor.shock == "relative" for factor in self.all], bool)
        self.quotes_per_level = np.array([factor.quotes_per_level for factor in self.all], float)
        self.indices: Ints = np.array([self.place.get(factor.index, -1) for factor in self.all], np.int64)
        self.curves: dict[str, Curve] = {}
        self.surfaces: dict[str, Surface] = {}
        problems = Problems()
        for name, points in self._grouped("curve_name").items():
            with problems.gathering():
                self.curves[name] = self._curve(name, points)
        for name, points in self._grouped("surface").items():
            with problems.gathering():
                self.surfaces[name] = self._surface(name, points)
        for factor in self.all:
            with problems.gathering():
                self._check_references(factor)
        problems.raise_any()

    def __getitem__(self, name: str) -> Factor:
        return self.all[self.place[name]]

    def places(self, names: Texts) -> Ints:
        """Each name's place, or -1 where it is no factor."""
        if not self.all:
            return np.full(len(names), -1)
        found = np.searchsorted(self.names, names).clip(max=len(self.all) - 1)
        return np.where(self.names[found] == names, found, -1)

    def _grouped(self, attribute: str) -> dict[str, list[Factor]]:
        groups = defaultdict(list)
        for factor in self.all:
            if name := getattr(factor, attribute):
                groups[name].append(factor)
        return groups

    def _grid(self, name: str, points: list[Factor]) -> dict[tuple[float, float], int]:
        grid: dict[tuple[float, float], int] = {}
        for factor in points:
            rival = self.all[grid.setdefault((factor.moneyness or 0.0, factor.years), self.place[factor.name])]
            if rival != factor:
                raise InputError(
                    f"{rival.name} and {factor.name} are both the {factor.tenor} point of {name}. Keep one."
                )
        return grid

    def _curve(self, name: str, points: list[Factor]) -> Curve:
        first = points[0]
        if len({(factor.kind, factor.currency, factor.frequency) for factor in points}) > 1:
            raise InputError(f"The points of the curve {name} differ in kind, currency or frequency. Make two curves.")
        grid = sorted(self._grid(name, points).items())
        shape = (
            name,
            first.kind,
            first.currency,
            np.array([years for (_, years), _ in grid]),
            np.array([p for _, p in grid]),
        )
        return ParCurve(*shape, first.frequency) if first.frequency else Curve(*shape)

    def _surface(self, name: str, points: list[Factor]) -> Surface:
        if name in self.place:
            raise InputError(f"{name} is the name of both a surface and a factor. Rename one.")
        grid = self._grid(name, points)
        moneyness, years = (sorted(set(axis)) for axis in zip(*grid, strict=True))
        if len(grid) < len(moneyness) * len(years) or len({factor.moneyness is None for factor in points}) > 1:
            raise InputError(f"The surface {name} has gaps. It needs a factor for every expiry at every moneyness.")
        return Surface(
            name, np.array(years), np.array(moneyness), np.array([[grid[m, t] for t in years] for m in moneyness])
        )

    def _check_references(self, factor: Factor) -> None:
        if factor.index:
            pair = (factor, self[factor.index]) if factor.index in self.place else ()
            if {(each.kind, each.shock) for each in pair} != {("equity", "relative")}:
                raise InputError(
                    f"{factor.name} has the index '{factor.index}'. Both must be equities with relative shocks."
                )
        if factor.implied and (factor.implied not in self.place or self[factor.implied].kind != "volatility"):
            raise InputError(
                f"{factor.name} has the implied volatility '{factor.implied}', which is no volatility factor."
            )
        if factor.proxy:
            proxy = self[factor.proxy] if factor.proxy in self.place else None
            if proxy is None or proxy.proxy or proxy.shock != factor.shock or factor.kind == "fixing":
                raise InputError(
                    f"{factor.name} has the proxy '{factor.proxy}'. That must be a factor with the same shock and "
                    "no proxy of its own, and a fixing takes none."
                )

    def rate_curve(self, currency: str, name: str = "") -> Curve:
        """The named curve, or else the currency's discount curve."""
        curve = self.curves.get(name or currency)
        if curve is None and not name:
            raise InputError(f"there is no {currency} curve. Add zero_rate or par_yield factors in {currency}.")
        if curve is None or curve.kind not in RATE_KINDS or curve.currency != currency:
            raise InputError(f"'{name or currency}' is not a rate curve in {currency}. Correct it, or add its factors.")
        return curve

    def spread_curve(self, name: str) -> Curve:
        if name not in self.curves or self.curves[name].kind != "spread":
            raise InputError(f"'{name}' is not a spread curve. Correct the name, or add factors of kind spread.")
        return self.curves[name]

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
        """The named factors, their proxies, and those whose mere existence changes how they are used.

        A new tenor reshapes its curve or surface, and a new pair can shorten a route.
        """
        named = [self[name] for name in names if name in self.place]
        wanted = {name for factor in named for name in (factor.name, factor.proxy, factor.implied)}
        groups = {(factor.curve_name, factor.surface) for factor in named} - {("", "")}
        currencies = {code for factor in named if factor.kind == "fx" for code in currency_pair(factor.name)}
        return [
            factor
            for factor in self.all
            if factor.name in wanted
            or (factor.curve_name, factor.surface) in groups
            or (factor.kind == "fx" and currencies.issuperset(currency_pair(factor.name)))
        ]
