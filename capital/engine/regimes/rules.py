"""The law's numbers, by effective date."""

import tomllib
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib.resources import files

from capital.engine.book.book import Dated
from capital.engine.book.parameters import CRR, FRTB, US
from capital.engine.regimes.frtb.rules import RULES


@dataclass(frozen=True)
class Rules:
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
    yellow_from: int
    red_from: int
    series: list[str]
    """The P&L that is backtested."""
    quarterly_factor: bool
    """One factor for both terms, set at each quarter's end."""
    stressed_by_weeks: bool

    def addend(self, exceptions: int) -> float:
        return self.addends[min(exceptions, len(self.addends) - 1)]

    def zone(self, exceptions: int) -> str:
        return "red" if exceptions >= self.red_from else "yellow" if exceptions >= self.yellow_from else "green"


@cache
def _all_rules(regime: str) -> Dated[Rules]:
    tables = tomllib.loads(files(f"capital.engine.regimes.{regime}").joinpath(f"{regime}.toml").read_text("utf-8"))[
        "rules"
    ]
    return Dated((table["effective"], Rules(**table)) for table in tables)


def rules_on(day: date, regime: str = CRR) -> Rules:
    """The FRTB backtests, averages and weights as the CRR does, with add-ons of its own."""
    rules = _all_rules(US if regime == US else CRR).on_or_first(day)
    return replace(rules, addends=RULES["addends"]) if regime == FRTB else rules
