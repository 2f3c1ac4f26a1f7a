"""A year of market risk: paths of fat-tailed factor moves, fully revalued."""

from typing import NamedTuple

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record
from capital.engine.market.factors import PRICE_KINDS
from capital.engine.methods.covariance import Covariance
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import YearSettings, is_within, path_of
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import TRADING_DAYS_IN_YEAR
from capital.engine.scenarios.moves import Scenarios

FEWEST_PERIODS_OF_HISTORY = 4
POSITIVE_KINDS = (*PRICE_KINDS, "property", "fx", "volatility")
LOWEST_SHARE_OF_LEVEL = 0.01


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


def _period_covariance(daily: Scenarios, days: int, periods: int) -> Floats:
    """Estimates the covariance of log moves over one of the year's periods, from overlapping moves of `days` days.

    Moves over whole periods carry what daily ones miss: volatilities and spreads fall back, and rates trend.
    """
    moves = daily.over_days(days, overlapping=True).logs()
    centred = moves - days * daily.logs().mean(axis=1, keepdims=True)
    # Lo and MacKinlay's divisor, which is unbiased for overlapping moves.
    divisor = moves.shape[1] * (1 - days / len(daily))
    covariance = centred @ centred.T / divisor
    # Periods of whole days seldom make exactly a year.
    return covariance * TRADING_DAYS_IN_YEAR / (days * periods)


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
    return lowest


def _days_in_period(settings: YearSettings) -> int:
    return round(TRADING_DAYS_IN_YEAR / settings.market_periods)


class MarketPaths:
    """Walks the factors through the year's periods, and revalues the portfolios on the way."""

    def __init__(self, holdings: Holdings, daily: Scenarios, settings: YearSettings, stop_losses: list[Record]) -> None:
        covariance = _period_covariance(daily, _days_in_period(settings), settings.market_periods)
        self.daily = daily
        self.settings = settings
        self.portfolio_count = len(holdings.portfolios)
        self.root = Covariance(covariance).root()
        self.revalue = holdings.revalue()
        self.stop_losses = _stop_losses(holdings, stop_losses)
        self.drift = _period_drift(daily, covariance)
        self.lowest_moves = _lowest_moves(holdings, len(self.root))

    def _shocks(self, random: np.random.Generator, periods: int, years: int) -> Floats:
        """Draws the sum of several periods' Student moves, as series x years."""
        df = self.settings.market_df
        # Given their scales the periods' moves are normal, and so is their sum.
        variance = ((df - 2) / random.chisquare(df, (periods, years))).sum(axis=0)
        return self.root @ random.standard_normal((self.root.shape[1], years)) * np.sqrt(variance)

    def simulate(self, random: np.random.Generator, levels: Floats) -> Floats:
        """Gives the year's losses, as portfolios x years."""
        years = len(levels)
        is_reset_each_period = self.settings.market_assumption == "constant_risk"
        # If nothing happens between periods, one revaluation at the year's end is enough.
        periods_at_once = 1 if is_reset_each_period or self.stop_losses else self.settings.market_periods

        log_moves = np.zeros((len(self.root), years))
        pnl = np.zeros((self.portfolio_count, years))
        is_open = np.ones(pnl.shape, bool)
        for _ in range(self.settings.market_periods // periods_at_once):
            log_moves += self._shocks(random, periods_at_once, years)
            log_moves += periods_at_once * self.drift
            pnl_so_far = self.revalue(self.daily.with_logs(np.maximum(log_moves, self.lowest_moves)))
            if is_reset_each_period:
                pnl_so_far = pnl_so_far + pnl
                log_moves[:] = 0
            pnl = np.where(is_open, pnl_so_far, pnl)
            for stop_loss in self.stop_losses:
                loss = -pnl[stop_loss.portfolios].sum(axis=0)
                is_open[stop_loss.portfolios] &= loss < stop_loss.amount
        # Subtracting from zero, unlike negating, leaves no negative zero.
        return 0.0 - pnl


def market_driver(
    holdings: Holdings, settings: YearSettings, stop_losses: list[Record]
) -> tuple[Driver, list[Finding]]:
    """Builds the driver of the positions' market losses, with the findings about their data."""
    shortest_history = FEWEST_PERIODS_OF_HISTORY * _days_in_period(settings)
    if settings.market_history < shortest_history:
        raise InputError(f"market_history must be at least {shortest_history} days, four periods of the path.")
    history = holdings.window_history(Parameters(window=settings.market_history))
    paths = MarketPaths(holdings, holdings.with_supplied(history.scenarios()), settings, stop_losses)

    where = "in the market history"
    findings = holdings.findings() + history.carried_findings(where, "info") + history.proxy_findings(where)
    return Driver("market", "", holdings.portfolios, paths.simulate), findings
