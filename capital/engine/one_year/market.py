"""A year of market risk: paths of fat-tailed factor moves, fully revalued."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtrc

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.corrections import BOUNDED_MARKET_MOVES
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.ageing import AgeingPositions
from capital.engine.one_year.calibration import POSITIVE_KINDS, Calibration
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import YearSettings, is_within, path_of
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.revaluation import Revaluation
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios

MARKET = "market"
LOWEST_SHARE_OF_LEVEL = 0.01
# Below this log return, rounding would leave a price of exactly zero.
LOWEST_LOG_RETURN = -20.0
# Student moves have no bound on their variance, and a price that follows them then has no mean. So the wildest period
# has the variance of this many ordinary years.
MOST_YEARS_OF_VARIANCE = 16
YEARS_FOR_ONE_CLASS = 10_000


class StopLoss(NamedTuple):
    """The portfolios that are closed once their joint loss reaches an amount."""

    portfolios: Ints
    amount: float


def _stop_losses(holdings: Holdings, rows: list[Record]) -> list[StopLoss]:
    paths = [(*holdings.book.units[name].on_or_first(holdings.day), name) for name in holdings.portfolios]
    stop_losses = []
    for row in rows:
        unit = path_of(row["unit"])
        portfolios = np.flatnonzero([path[-1] == row["unit"] or is_within(path, unit) for path in paths])
        if not len(portfolios):
            raise InputError(f"'{row['unit']}' has a stop-loss, and no portfolio with positions. Correct the name.")
        stop_losses.append(StopLoss(portfolios, row["amount"]))
    return stop_losses


def _period_drift(daily: Scenarios, covariance: Floats) -> Floats:
    """Gives the mean log move of each series. Log returns that centred on zero would make every price gain."""
    is_log_return = np.append(daily.is_relative, np.zeros(len(daily.supplied), bool))
    return np.where(is_log_return, -np.diag(covariance) / 2, 0.0)[:, None]


def _lowest_moves(holdings: Holdings, series: int) -> Floats:
    """Gives a floor for the move of each series, or minus infinity where it needs none.

    A year of absolute moves can take a price or a volatility below zero, where no option has a value.
    """
    factors = holdings.book.factors
    levels = holdings.by_portfolio.base.levels[holdings.factors, 0]
    can_cross_zero = np.isin(factors.kinds, POSITIVE_KINDS) & ~factors.is_relative
    is_bounded = can_cross_zero[holdings.factors] & (levels > 0)
    lowest = np.full((series, 1), -np.inf)
    lowest[np.flatnonzero(is_bounded), 0] = (LOWEST_SHARE_OF_LEVEL - 1) * levels[is_bounded]
    if BOUNDED_MARKET_MOVES.is_in_force():
        lowest[np.flatnonzero(factors.is_relative[holdings.factors]), 0] = LOWEST_LOG_RETURN
    return lowest


def _capped(variances: Floats, df: float, highest: float) -> Floats:
    """Caps the variances (df - 2) / chi-square(df), and scales them so that their mean is one again."""
    chi_square_at_cap = (df - 2) / highest
    capped_mean = chdtrc(df - 2, chi_square_at_cap) + highest * chdtr(df, chi_square_at_cap)
    return np.minimum(variances, highest) / capped_mean


def _values(priced: Revaluation, scenarios: Scenarios) -> Floats:
    return priced.values[:, None] + priced.pnl(scenarios)


class MarketPaths:
    """Walks the factors through the year's periods, and revalues the portfolios on the way.

    A *stretch* is the time for which today's positions are held: the whole year, or one period under constant risk.
    """

    def __init__(
        self, holdings: Holdings, calibration: Calibration, settings: YearSettings, stop_losses: list[Record]
    ) -> None:
        self.holdings = holdings
        self.calibration = calibration
        self.settings = settings
        self.root = calibration.root
        self.revalue = holdings.revalue()
        self.stop_losses = _stop_losses(holdings, stop_losses)
        self.drift = _period_drift(calibration.series, calibration.covariance)
        self.lowest_moves = _lowest_moves(holdings, len(self.root))
        self.is_bounded = BOUNDED_MARKET_MOVES.is_in_force()
        self.stretches = settings.market_periods if settings.market_assumption == "constant_risk" else 1
        self.periods_in_stretch = settings.market_periods // self.stretches
        # If nothing happens between periods, one revaluation at the stretch's end is enough.
        self.reports_in_stretch = self.periods_in_stretch if self.stop_losses else 1
        self.ageing: AgeingPositions | None = None
        if settings.ageing == "yes":
            days_between = DAYS_IN_YEAR / self.stretches / self.reports_in_stretch
            report_days = [round(days_between * report) for report in range(1, self.reports_in_stretch + 1)]
            watched: list[int] = []
            for stop_loss in self.stop_losses:
                watched += stop_loss.portfolios.tolist()
            self.ageing = AgeingPositions(holdings, report_days, watched)

    @property
    def driver(self) -> Driver:
        return Driver(MARKET, "", self.holdings.portfolios, self.simulate)

    def _variances(self, random: np.random.Generator, periods: int, years: int) -> Floats:
        """Draws each period's variance, as a multiple of the usual one. Normal moves with these are Student moves."""
        df = self.settings.market_df
        variances = (df - 2) / random.chisquare(df, (periods, years))
        if self.is_bounded:
            return _capped(variances, df, MOST_YEARS_OF_VARIANCE * self.settings.market_periods)
        return variances

    def _moves(self, random: np.random.Generator, variance: Floats, periods: float) -> Floats:
        """Draws log moves as series x years, over so many periods with this variance in all."""
        shocks = self.root @ random.standard_normal((self.root.shape[1], len(variance))) * np.sqrt(variance)
        # A drift that follows the variance leaves a price no expected gain, however wild the year.
        return shocks + self.drift * (variance if self.is_bounded else periods)

    def _scenarios(self, log_moves: Floats) -> Scenarios:
        return self.calibration.series.with_logs(np.maximum(log_moves, self.lowest_moves))

    def _pnl_without_ageing(self, random: np.random.Generator, years: int) -> Iterator[Floats]:
        """Gives the P&L since the start of a stretch, at each time that it is asked for."""
        periods = self.periods_in_stretch // self.reports_in_stretch
        log_moves = np.zeros((len(self.root), years))
        for _ in range(self.reports_in_stretch):
            log_moves += self._moves(random, self._variances(random, periods, years).sum(axis=0), periods)
            yield self.revalue(self._scenarios(log_moves))

    def _pnl_with_ageing(self, ageing: AgeingPositions, random: np.random.Generator, years: int) -> Iterator[Floats]:
        """Gives the same for positions that age. Within a period, the variance is spread evenly over the days."""
        variances = self._variances(random, self.periods_in_stretch, years)
        period_starts = np.arange(self.periods_in_stretch)
        log_moves = np.zeros((len(self.root), years))
        settled_pnl = np.zeros((len(self.holdings.portfolios), years)) - self.holdings.by_portfolio.values[:, None]
        passed = np.zeros(self.periods_in_stretch)
        for stop in ageing.stops:
            passed_before = passed
            passed = np.clip(stop.day / ageing.horizon * self.periods_in_stretch - period_starts, 0, 1)
            share_of_periods = passed - passed_before
            log_moves += self._moves(random, share_of_periods @ variances, float(share_of_periods.sum()))
            scenarios = self._scenarios(log_moves)
            if stop.settled:
                settled_pnl += _values(stop.settled, scenarios)
            if stop.remaining:
                pnl = settled_pnl + _values(stop.remaining, scenarios)
                for (place, _), series in zip(self.holdings.supplied_series, scenarios.supplied, strict=True):
                    pnl[place] += series
                yield pnl

    def simulate(self, random: np.random.Generator, levels: Floats) -> Floats:
        """Gives the year's losses, as portfolios x years."""
        years = len(levels)
        pnl = np.zeros((len(self.holdings.portfolios), years))
        is_open = np.ones(pnl.shape, bool)
        for _ in range(self.stretches):
            pnl_before = pnl
            if self.ageing:
                stretch = self._pnl_with_ageing(self.ageing, random, years)
            else:
                stretch = self._pnl_without_ageing(random, years)
            for pnl_in_stretch in stretch:
                pnl = np.where(is_open, pnl_before + pnl_in_stretch, pnl)
                for stop_loss in self.stop_losses:
                    loss = -pnl[stop_loss.portfolios].sum(axis=0)
                    is_open[stop_loss.portfolios] &= loss < stop_loss.amount
        # Subtracting from zero, unlike negating, leaves no negative zero.
        return 0.0 - pnl

    def loss_from(self, kinds: Collection[str], confidence: float) -> float:
        """Gives the loss at this confidence if a year's moves of these kinds of factor alone came at once."""
        is_moving = np.isin(self.holdings.book.factors.kinds[self.holdings.factors], list(kinds))
        if not is_moving.any():
            return 0.0
        random = np.random.default_rng(self.settings.seed)
        periods = self.settings.market_periods
        log_moves = self._moves(random, self._variances(random, periods, YEARS_FOR_ONE_CLASS).sum(axis=0), periods)
        log_moves[: len(is_moving)][~is_moving] = 0
        log_moves[len(is_moving) :] = 0
        losses = -self.revalue(self._scenarios(log_moves)).sum(axis=0)
        return float(np.quantile(losses, confidence))
