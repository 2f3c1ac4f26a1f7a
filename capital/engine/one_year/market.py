"""A year of market risk: paths of fat-tailed factor moves, fully revalued."""

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record
from capital.engine.market.factors import PRICE_KINDS
from capital.engine.methods.covariance import Covariance
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import YearSettings, path_of
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import TRADING_DAYS_IN_YEAR
from capital.engine.scenarios.moves import Scenarios

FEWEST_PERIODS_OF_HISTORY = 4
POSITIVE_KINDS = (*PRICE_KINDS, "property", "fx", "volatility")
LOWEST_SHARE_OF_LEVEL = 0.01


def _stop_losses(holdings: Holdings, rows: list[Record]) -> list[tuple[np.ndarray, float]]:
    """The portfolios under each stop-loss, and its amount."""
    paths = [(*holdings.book.units[name].on_or_first(holdings.day), name) for name in holdings.portfolios]
    limits = []
    for row in rows:
        unit = path_of(row["unit"])
        members = np.flatnonzero([path[-1] == row["unit"] or path[: len(unit)] == unit for path in paths])
        if not len(members):
            raise InputError(f"'{row['unit']}' has a stop-loss, and no portfolio with positions. Correct the name.")
        limits.append((members, row["amount"]))
    return limits


def _period_covariance(daily: Scenarios, days: int, periods: int) -> Floats:
    """Moves over whole periods carry what daily ones miss: volatilities and spreads fall back, and rates trend."""
    moves = daily.over_days(days, overlapping=True).logs()
    centred = moves - days * daily.logs().mean(axis=1, keepdims=True)
    # Lo and MacKinlay's divisor, which is unbiased for overlapping moves.
    covariance = centred @ centred.T / (moves.shape[1] * (1 - days / len(daily)))
    # Periods of whole days seldom make exactly a year.
    return covariance * TRADING_DAYS_IN_YEAR / (days * periods)


def _lowest_moves(holdings: Holdings, series: int) -> Floats:
    """A year of absolute moves can take a price or a volatility below zero, where no option has a value."""
    factors, levels = holdings.book.factors, holdings.by_portfolio.base.levels[holdings.factors, 0]
    is_bounded = (np.isin(factors.kinds, POSITIVE_KINDS) & ~factors.is_relative)[holdings.factors] & (levels > 0)
    lowest = np.full((series, 1), -np.inf)
    lowest[np.flatnonzero(is_bounded), 0] = (LOWEST_SHARE_OF_LEVEL - 1) * levels[is_bounded]
    return lowest


def market_driver(
    holdings: Holdings, settings: YearSettings, stop_losses: list[Record]
) -> tuple[Driver, list[Finding]]:
    days, df = round(TRADING_DAYS_IN_YEAR / settings.market_periods), settings.market_df
    if settings.market_history < FEWEST_PERIODS_OF_HISTORY * days:
        raise InputError(
            f"market_history must be at least {FEWEST_PERIODS_OF_HISTORY * days} days, four periods of the path."
        )
    history = holdings.window_history(Parameters(window=settings.market_history))
    daily = holdings.with_supplied(history.scenarios())
    covariance = _period_covariance(daily, days, settings.market_periods)
    root, revalue, limits = Covariance(covariance).root(), holdings.revalue(), _stop_losses(holdings, stop_losses)
    # Log returns that centre on zero would make every price a gain on average.
    drift = -np.diag(covariance) / 2 * np.append(daily.is_relative, np.zeros(len(daily.supplied)))
    lowest, is_reset = _lowest_moves(holdings, len(root)), settings.market_assumption == "constant_risk"
    periods_at_once = 1 if is_reset or limits else settings.market_periods

    def simulate(random: np.random.Generator, places: Floats) -> Floats:
        shape = (len(holdings.portfolios), len(places))
        path, pnl, is_open = np.zeros((len(root), len(places))), np.zeros(shape), np.ones(shape, bool)
        for _ in range(settings.market_periods // periods_at_once):
            # Given their scales the periods' moves are normal, and so is their sum.
            variance = ((df - 2) / random.chisquare(df, (periods_at_once, len(places)))).sum(axis=0)
            path += root @ random.standard_normal((root.shape[1], len(places))) * np.sqrt(variance)
            path += periods_at_once * drift[:, None]
            reached = revalue(daily.with_logs(np.maximum(path, lowest)))
            pnl = np.where(is_open, reached + pnl * is_reset, pnl)
            if is_reset:
                path[:] = 0
            for members, amount in limits:
                is_open[members] &= -pnl[members].sum(axis=0) < amount
        return 0.0 - pnl

    where = "in the market history"
    findings = holdings.findings() + history.carried_findings(where, "info") + history.proxy_findings(where)
    return Driver("market", "", holdings.portfolios, simulate), findings
