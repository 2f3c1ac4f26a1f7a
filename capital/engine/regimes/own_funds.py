"""The own funds requirement of Article 364. Statements, their explanations, the look-ahead and what-ifs all use it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

from capital.engine.regimes.rules import Rules

Measure = Literal["var", "stressed_var"]
MEASURES: tuple[Measure, ...] = ("var", "stressed_var")
"""The two terms that the model measures, and that are multiplied."""

DatedFigures = list[tuple[date, float]]
"""Days and their figures, the oldest first."""


@dataclass(frozen=True)
class Term:
    """One term of the requirement: the highest of the latest figure, the multiplied average and a floor."""

    latest: float
    average: float
    multiplier: float = 1.0
    floor: float = 0.0

    @classmethod
    def of(cls, figures: Sequence[float], multiplier: float = 1.0, floor: float = 0.0) -> "Term":
        """The term of the figures in the averaging period, the oldest first. Days without one are not filled."""
        return cls(figures[-1], math.fsum(figures) / len(figures), multiplier, floor)

    @property
    def multiplied_average(self) -> float:
        return self.multiplier * self.average

    @property
    def before_floor(self) -> float:
        """The higher of the latest figure and the multiplied average."""
        return max(self.latest, self.multiplied_average)

    @property
    def requirement(self) -> float:
        return max(self.before_floor, self.floor)


@dataclass(frozen=True)
class OwnFunds:
    """The terms of Article 364. The last two exist only where the bank supplies their figures."""

    var: Term
    """Article 364(1)(a)."""
    stressed_var: Term
    """Article 364(1)(b)."""
    irc: Term | None = None
    """Article 364(2)(b): incremental default and migration risk."""
    crm: Term | None = None
    """Article 364(3): the correlation trading portfolio."""

    @property
    def total(self) -> float:
        return sum(term.requirement for term in (self.var, self.stressed_var, self.irc, self.crm) if term)


class BaseMultipliers(NamedTuple):
    """The multiplication factors that the supervisor set, before the addend for exceptions."""

    var: float
    stressed_var: float


def multiplier_of(measure: Measure, bases: BaseMultipliers, exceptions: int, rules: Rules) -> float:
    """Article 366(1) and (2): the base plus the addend. A quarterly factor serves both terms, on the base for VaR."""
    has_own_base = measure == "stressed_var" and not rules.quarterly_factor
    base = bases.stressed_var if has_own_base else bases.var
    return base + rules.addend(exceptions)


def before_averaged_weeks(day: date, rules: Rules) -> date:
    """The last day that is too old for an average over weeks that ends on `day`."""
    return day - timedelta(weeks=rules.average_weeks)


def averaged_figures(measure: Measure, history: Sequence[tuple[date, float | None]], rules: Rules) -> DatedFigures:
    """The figures that a term averages.

    `history` has every business day up to the day of the requirement, with None where a day has no figure.
    """
    if measure == "stressed_var" and rules.stressed_by_weeks:
        too_old = before_averaged_weeks(history[-1][0], rules)
        period = [(day, figure) for day, figure in history if day > too_old]
    else:
        period = list(history[-rules.average_days :])
    return [(day, figure) for day, figure in period if figure is not None]
