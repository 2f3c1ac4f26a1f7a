"""The exceptions in a ledger, and the count that sets the multiplier's addend: Article 366."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from backtesting.statistics.ledger import SERIES, Ledger
from backtesting.statistics.pnl import Pnl


@dataclass(frozen=True)
class BacktestException:
    """A day on which one P&L series lost more than the VaR, or on which either figure was missing."""

    day: date
    series: str
    forecast: float | None
    pnl: Pnl | None
    excluded: bool
    """An excluded exception is listed, but not counted."""

    @property
    def excess(self) -> float | None:
        """By how much the loss passed the VaR. None where the exception is for want of a figure."""
        if self.pnl is None or self.forecast is None:
            return None
        return -self.pnl.total - self.forecast


def is_exception(forecast: float | None, pnl: float | None) -> bool:
    """Whether the loss is strictly above the VaR, or the day lacks either figure."""
    return forecast is None or pnl is None or -pnl > forecast


@dataclass(frozen=True)
class Backtest:
    """The exceptions of the tested days."""

    observations: int
    exceptions: list[BacktestException]
    series: tuple[str, ...]
    """The P&L series that were tested."""

    def count(self, series: str) -> int | None:
        """The exceptions of one series that count. None for a series that was never supplied."""
        if series not in self.series:
            return None
        return sum(exception.series == series and not exception.excluded for exception in self.exceptions)

    @property
    def higher_count(self) -> int:
        """Article 366(3): each series is counted by itself, and the higher count decides."""
        return max(self.count(series) or 0 for series in SERIES)


def backtest(ledger: Ledger, excluded: Collection[tuple[date, str]] = ()) -> Backtest:
    """Holds each tested day's P&L against its VaR forecast. `excluded` names exceptions by day and series."""
    tested_lines = [line for line in ledger.lines if line.tested]
    tested_series = SERIES if ledger.has_actual else ("hypothetical",)
    exceptions = []
    for line in tested_lines:
        for series in tested_series:
            pnl = line.pnl[series]
            if is_exception(line.forecast, pnl.total if pnl else None):
                is_excluded = (line.day, series) in excluded
                exceptions.append(BacktestException(line.day, series, line.forecast, pnl, is_excluded))
    return Backtest(len(tested_lines), exceptions, tested_series)
