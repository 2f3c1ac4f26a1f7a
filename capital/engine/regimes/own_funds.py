"""The own funds requirement of Article 364."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """One term of the requirement: the highest of the latest figure, the multiplied average and a floor."""

    latest: float
    average: float
    multiplier: float = 1.0
    floor: float = 0.0

    @classmethod
    def of(cls, figures: Sequence[float], multiplier: float = 1.0, floor: float = 0.0) -> "Term":
        """From the figures computed in the averaging period, oldest first. Days without one are not filled."""
        return cls(figures[-1], math.fsum(figures) / len(figures), multiplier, floor)

    @property
    def multiplied_average(self) -> float:
        return self.multiplier * self.average

    @property
    def requirement(self) -> float:
        return max(self.latest, self.multiplied_average, self.floor)


@dataclass(frozen=True)
class OwnFunds:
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
