"""The law's numbers for the regimes that backtest an internal model, by effective date."""

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files

from capital.engine.core.dated import Dated


@dataclass(frozen=True)
class Rules:
    """One table of a regime's parameter file, which cites the article for each number."""

    effective: date
    var_confidence: float
    holding_days: int
    shortest_window: int
    average_days: int
    average_weeks: int
    crm_floor_rate: float
    risk_weight: float
    backtest_days: int
    addends: list[float]
    """What is added to the multiplier for 0, 1, 2 ... exceptions. The last holds for any higher count."""
    yellow_from: int
    red_from: int
    series: list[str]
    """The kinds of P&L that are backtested."""
    quarterly_factor: bool
    """Whether one factor serves both terms, and is set at each quarter's end."""
    stressed_by_weeks: bool
    """Whether stressed VaR is averaged over `average_weeks`, and not over `average_days`."""

    def addend(self, exceptions: int) -> float:
        return self.addends[min(exceptions, len(self.addends) - 1)]

    def zone(self, exceptions: int) -> str:
        """The colour of the Basel Committee's traffic light."""
        if exceptions >= self.red_from:
            return "red"
        if exceptions >= self.yellow_from:
            return "yellow"
        return "green"


@cache
def dated_rules(folder: str) -> Dated[Rules]:
    """Reads the parameter file of the regime in this folder, such as crr/crr.toml."""
    text = files(__package__).joinpath(folder, f"{folder}.toml").read_text("utf-8")
    tables = tomllib.loads(text)["rules"]
    return Dated((table["effective"], Rules(**table)) for table in tables)


def rules_on(day: date) -> Rules:
    """Basel's rules for a VaR model, as the CRR enacts them. Backtests and studies use them under any regime."""
    return dated_rules("crr").on_or_first(day)
