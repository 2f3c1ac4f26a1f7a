"""Exceptions, and what their count makes of the multiplier: Article 366."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from backtesting.statistics.ledger import SERIES, Ledger
from backtesting.statistics.pnl import Pnl


@dataclass(frozen=True)
class BacktestException:
    day: date
    series: str
    forecast: float | None
    pnl: Pnl | None
    excluded: bool

    @property
    def excess(self) -> float | None:
        """By how much the loss passed the VaR. None where the exception is for want of a figure."""
        return None if self.pnl is None or self.forecast is None else -self.pnl.total - self.forecast


def is_exception(forecast: float | None, pnl: float | None) -> bool:
    """A loss strictly above the VaR, or a day that lacks either figure."""
    return forecast is None or pnl is None or -pnl > forecast


@dataclass(frozen=True)
class Backtest:
    observations: int
    exceptions: list[BacktestException]
    series: tuple[str, ...]

    def count(self, series: str) -> int | None:
        """None for a series that was never supplied."""
        counted = sum(each.series == series and not each.excluded for each in self.exceptions)
        return counted if series in self.series else None

    @property
    def higher_count(self) -> int:
        """Article 366(3): each series is counted by itself, and the higher count decides."""
        return max(self.count(series) or 0 for series in SERIES)


def backtest(ledger: Ledger, excluded: Collection[tuple[date, str]] = ()) -> Backtest:
    tested = [line for line in ledger.lines if line.tested]
    series = SERIES if ledger.has_actual else SERIES[:1]
    exceptions = [
        BacktestException(line.day, name, line.forecast, pnl, (line.day, name) in excluded)
        for line in tested
        for name, pnl in line.pnl.items()
        if name in series and is_exception(line.forecast, pnl.total if pnl else None)
    ]
    return Backtest(len(tested), exceptions, series)
