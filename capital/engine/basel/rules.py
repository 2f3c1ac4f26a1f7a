"""The law's numbers, by effective date."""

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files

from capital.engine.book import Dated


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

    def addend(self, exceptions: int) -> float:
        return self.addends[min(exceptions, len(self.addends) - 1)]

    def zone(self, exceptions: int) -> str:
        return "red" if exceptions >= self.red_from else "yellow" if exceptions >= self.yellow_from else "green"


@cache
def _all_rules() -> Dated[Rules]:
    tables = tomllib.loads(files("capital.engine.basel").joinpath("crr.toml").read_text("utf-8"))["rules"]
    return Dated((table["effective"], Rules(**table)) for table in tables)


def rules_on(day: date) -> Rules:
    return _all_rules().on_or_first(day)
