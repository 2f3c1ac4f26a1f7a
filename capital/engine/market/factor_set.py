"""An entity's factors, and how they form curves, surfaces and exchange-rate routes."""

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats, Ints, Texts
from capital.engine.core.errors import InputError, Problems
from capital.engine.market.curves import Curve, ParCurve, Surface
from capital.engine.market.factors import COMPOUNDINGS, RATE_KINDS, Factor, currency_pair
from capital.engine.market.minor_units import MINOR_UNITS

NO_FACTOR = -1


class FxStep(NamedTuple):
    """One exchange rate on the way from one currency to another."""

    place: int
    is_inverted: bool


class _GridPoint(NamedTuple):
    moneyness: float
    years: float


class FactorSet:
    """An entity's factors in order of name. The engine refers to a factor by its place in that order.

    The attributes that are arrays have one entry for each factor.
    """

    def __init__(self, factors: Iterable[Factor]) -> None:
        self.all = tuple(sorted(factors, key=lambda factor: factor.name))
        self.place = {factor.name: place for place, factor in enumerate(self.all)}
        self.names: Texts = np.array([factor.name for factor in self.all], str)
        self.kinds: Texts = np.array([factor.kind for factor in self.all], str)
        self.currencies: Texts = np.array([factor.currency for factor in self.all], str)
        self.is_relative = np.array([factor.shock == "relative" for factor in self.all], bool)
        self.quotes_per_level = np.array([factor.quotes_per_level for factor in self.all], float)
        self.minor_units_in_one = np.array([factor.minor_units_in_one for factor in self.all], float)
        self._compoundings = np.array([COMPOUNDINGS.get(factor.compounding, 0) for factor in self.all], float)
        self.indices: Ints = np.array([self.place.get(factor.index, NO_FACTOR) for factor in self.all], np.int64)
        """The place of each equity's index."""

        self.curves: dict[str, Curve] = {}
        self.surfaces: dict[str, Surface] = {}
        problems = Problems()
        for name, points in self._grouped_by("curve_name").items():
            with problems.gathering():
                self.curves[name] = self._curve(name, points)
        for name, points in self._grouped_by("surface").items():
            with problems.gathering():
                self.surfaces[name] = self._surface(name, points)
        for factor in self.all:
            with problems.gathering():
                self._check_index(factor)
                self._check_implied(factor)
                self._check_proxy(factor)
        problems.raise_any()

    def __getitem__(self, name: str) -> Factor:
        return self.all[self.place[name]]

    def places(self, names: Texts) -> Ints:
        """Each name's place, or NO_FACTOR where it is no factor."""
        if not self.all:
            return np.full(len(names), NO_FACTOR)
        nearest = np.searchsorted(self.names, names).clip(max=len(self.all) - 1)
        return np.where(self.names[nearest] == names, nearest, NO_FACTOR)

    def levels_of(self, places: Ints, quotes: Floats) -> Floats:
        """Turns factors x days of quotes into the levels that pricing uses.

        A level is a decimal, or a price in whole units of its currency. A zero rate's is continuously compounded.
        """
        levels = quotes / self.quotes_per_level[places, None]
        is_compounded = self._compoundings[places] > 0
        periods = self._compoundings[places][is_compounded, None]
        with np.errstate(divide="ignore", invalid="ignore"):  # Pricing refuses a level that is not finite.
            levels[is_compounded] = periods * np.log1p(levels[is_compounded] / periods)
        return levels

    def quotes_of(self, places: Ints, levels: Floats) -> Floats:
        """Turns factors x days of levels back into quotes, as the market files have them."""
        decimals = levels.copy()
        is_compounded = self._compoundings[places] > 0
        periods = self._compoundings[places][is_compounded, None]
        decimals[is_compounded] = periods * np.expm1(levels[is_compounded] / periods)
        return decimals * self.quotes_per_level[places, None]

    def in_whole_units(self, underlyings: Texts, prices: Floats) -> Floats:
        """Prices such as strikes, which are written as their underlyings are quoted, in whole units of currency."""
        if (self.minor_units_in_one == 1).all():
            return prices
        places = self.places(underlyings)
        return prices / np.where(places == NO_FACTOR, 1.0, self.minor_units_in_one[places])

    def minor_unit_codes(self) -> set[str]:
        """The codes that stand for minor units. One that an exchange rate names is a currency like any other."""
        return MINOR_UNITS.keys() - self._steps_from.keys()

    def rate_curve(self, currency: str, name: str = "") -> Curve:
        """The named rate curve, or else the currency's discount curve."""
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

    def route(self, source: str, target: str) -> list[FxStep]:
        """The fewest exchange rates that convert the currency `source` to `target`."""
        routes: dict[str, list[FxStep]] = {source: []}
        to_visit = deque([source])
        while to_visit:
            currency = to_visit.popleft()
            if currency == target:
                return routes[currency]
            for neighbour, step in self._steps_from.get(currency, []):
                if neighbour not in routes:
                    routes[neighbour] = [*routes[currency], step]
                    to_visit.append(neighbour)
        raise InputError(f"no exchange rate leads from {source} to {target}. Add the fx factor {target}{source}.")

    def bearing_on(self, names: Iterable[str]) -> list[Factor]:
        """The named factors, their proxies and implied volatilities, and those that change how they are used.

        A factor can do that by merely existing: a new tenor reshapes its curve or surface, and a new pair can
        shorten a route.
        """
        referred_to: set[str] = set()
        grids: set[tuple[str, str]] = set()
        currencies: set[str] = set()
        for name in names:
            if name not in self.place:
                continue
            factor = self[name]
            referred_to.update((factor.name, factor.proxy, factor.implied))
            if factor.curve_name or factor.surface:
                grids.add((factor.curve_name, factor.surface))
            if factor.kind == "fx":
                currencies.update(currency_pair(factor.name))

        bearing = []
        for factor in self.all:
            shares_a_grid = (factor.curve_name, factor.surface) in grids
            links_the_currencies = factor.kind == "fx" and currencies.issuperset(currency_pair(factor.name))
            if factor.name in referred_to or shares_a_grid or links_the_currencies:
                bearing.append(factor)
        return bearing

    @cached_property
    def _steps_from(self) -> dict[str, list[tuple[str, FxStep]]]:
        """For each currency, the currencies that one exchange rate leads to."""
        steps = defaultdict(list)
        for place, factor in enumerate(self.all):
            if factor.kind == "fx":
                first, second = currency_pair(factor.name)
                steps[first].append((second, FxStep(place, is_inverted=False)))
                steps[second].append((first, FxStep(place, is_inverted=True)))
        return steps

    def _grouped_by(self, attribute: str) -> dict[str, list[Factor]]:
        """The factors that have the attribute filled, by its value."""
        groups = defaultdict(list)
        for factor in self.all:
            name = getattr(factor, attribute)
            if name:
                groups[name].append(factor)
        return groups

    def _grid(self, name: str, points: list[Factor]) -> dict[_GridPoint, int]:
        """The place of the factor at each point of a curve or surface."""
        grid: dict[_GridPoint, int] = {}
        for factor in points:
            point = _GridPoint(factor.moneyness or 0.0, factor.years)
            if point in grid and self.all[grid[point]] != factor:
                rival = self.all[grid[point]]
                raise InputError(
                    f"{rival.name} and {factor.name} are both the {factor.tenor} point of {name}. Keep one."
                )
            grid[point] = self.place[factor.name]
        return grid

    def _curve(self, name: str, points: list[Factor]) -> Curve:
        conventions = {(factor.kind, factor.currency, factor.frequency) for factor in points}
        if len(conventions) > 1:
            raise InputError(f"The points of the curve {name} differ in kind, currency or frequency. Make two curves.")
        kind, currency, frequency = conventions.pop()
        grid = self._grid(name, points)
        pillars = sorted(grid)
        years = np.array([pillar.years for pillar in pillars])
        places = np.array([grid[pillar] for pillar in pillars])
        if frequency:
            return ParCurve(name, kind, currency, years, places, frequency)
        return Curve(name, kind, currency, years, places)

    def _surface(self, name: str, points: list[Factor]) -> Surface:
        if name in self.place:
            raise InputError(f"{name} is the name of both a surface and a factor. Rename one.")
        grid = self._grid(name, points)
        moneyness_levels = sorted({point.moneyness for point in grid})
        expiries = sorted({point.years for point in grid})
        without_moneyness = sum(factor.moneyness is None for factor in points)
        if len(grid) < len(moneyness_levels) * len(expiries) or 0 < without_moneyness < len(points):
            raise InputError(f"The surface {name} has gaps. It needs a factor for every expiry at every moneyness.")
        places = []
        for moneyness in moneyness_levels:
            places.append([grid[_GridPoint(moneyness, years)] for years in expiries])
        return Surface(name, np.array(expiries), np.array(moneyness_levels), np.array(places))

    def _is_relative_equity(self, name: str) -> bool:
        return name in self.place and self[name].kind == "equity" and self[name].shock == "relative"

    def _check_index(self, factor: Factor) -> None:
        if not factor.index:
            return
        if not (self._is_relative_equity(factor.name) and self._is_relative_equity(factor.index)):
            raise InputError(
                f"{factor.name} has the index '{factor.index}'. Both must be equities with relative shocks."
            )

    def _check_implied(self, factor: Factor) -> None:
        if not factor.implied:
            return
        if factor.implied not in self.place or self[factor.implied].kind != "volatility":
            raise InputError(
                f"{factor.name} has the implied volatility '{factor.implied}', which is no volatility factor."
            )

    def _check_proxy(self, factor: Factor) -> None:
        if not factor.proxy:
            return
        proxy = self[factor.proxy] if factor.proxy in self.place else None
        if proxy is None or proxy.proxy or proxy.shock != factor.shock or factor.kind == "fixing":
            raise InputError(
                f"{factor.name} has the proxy '{factor.proxy}'. That must be a factor with the same shock and "
                "no proxy of its own, and a fixing takes none."
            )
