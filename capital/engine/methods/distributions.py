"""The distribution of one series' P&L, as a method sees it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from capital.engine.core.arrays import Floats
from capital.engine.measures.contributions import Tail
from capital.engine.measures.empirical import expected_shortfall, observed_tail, tail_probability, value_at_risk
from capital.engine.measures.weighted import tail_weights


class FitError(Exception):
    """Why a method could not be fitted to a series."""


@dataclass(eq=False)
class Distribution(ABC):
    pnl: Floats
    """What it was made from."""
    fit: dict[str, float] = field(default_factory=dict, kw_only=True)

    @abstractmethod
    def one_period(self, confidence: float) -> tuple[float, float]:
        """VaR and ES."""

    def measures(self, confidence: float, periods: int = 1) -> tuple[float, float]:
        var, es = self.one_period(confidence)
        return var * math.sqrt(periods), es * math.sqrt(periods)

    def chance_of_at_most(self, pnl: float) -> float | None:
        """None where the method does not give the whole distribution."""
        return None

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        """Weights on the scenarios that give its figures. Fitted ones are shared out as the worst scenarios are."""
        worst = Tail.of_worst(self.pnl, es_confidence)
        return worst.scaled_to(
            self.pnl, self.measures(var_confidence, periods)[0], self.measures(es_confidence, periods)[1]
        )


@dataclass(eq=False)
class Empirical(Distribution):
    rule: str

    def one_period(self, confidence: float) -> tuple[float, float]:
        return float(value_at_risk(self.pnl, confidence, self.rule)), float(expected_shortfall(self.pnl, confidence))

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        return Tail.of(self.pnl, var_confidence, self.rule, es_confidence).times(math.sqrt(periods))


@dataclass(eq=False)
class Weighted(Distribution):
    probabilities: Floats

    def one_period(self, confidence: float) -> tuple[float, float]:
        var, es = tail_weights(self.pnl, self.probabilities, confidence)
        return 0.0 - float(self.pnl[var.argmax()]), 0.0 - float(es @ self.pnl)

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        var = tail_weights(self.pnl, self.probabilities, var_confidence)[0]
        return Tail.of_weights(var, tail_weights(self.pnl, self.probabilities, es_confidence)[1]).times(
            math.sqrt(periods)
        )


@dataclass(eq=False)
class AgeWeighted(Weighted):
    def one_period(self, confidence: float) -> tuple[float, float]:
        # Unlike given probabilities, days are a sample, which says nothing about a tail that it does not reach.
        observed_tail(len(self.pnl), confidence)
        return super().one_period(confidence)


@dataclass(frozen=True)
class Shape:
    """A distribution with mean 0 and variance 1."""

    measures: Callable[[float], tuple[float, float]]
    """VaR and ES, from the tail's probability."""
    cdf: Callable[[float], float]


def _normal_measures(tail: float) -> tuple[float, float]:
    z = -float(ndtri(tail))
    return z, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / tail


NORMAL = Shape(_normal_measures, lambda score: float(ndtr(score)))


def student_log_density(t: Floats | float, df: float) -> Floats:
    return gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(df * np.pi) / 2 - (df + 1) / 2 * np.log1p(np.square(t) / df)


def student(df: float) -> Shape:
    scale = math.sqrt((df - 2) / df)

    def measures(tail: float) -> tuple[float, float]:
        t = -float(stdtrit(df, tail))
        return scale * t, scale * math.exp(student_log_density(t, df)) * (df + t * t) / ((df - 1) * tail)

    return Shape(measures, lambda score: float(stdtr(df, score / scale)))


@dataclass(eq=False)
class Scaled(Distribution):
    mean: float
    deviation: float
    shape: Shape = NORMAL
    variance_over: Callable[[int], float] | None = None
    """For a variance that is forecast to change from one period to the next."""

    def one_period(self, confidence: float) -> tuple[float, float]:
        return self.measures(confidence)

    def measures(self, confidence: float, periods: int = 1) -> tuple[float, float]:
        deviation = math.sqrt(self.variance_over(periods) if self.variance_over else periods * self.deviation**2)
        var, es = self.shape.measures(float(tail_probability(confidence)))
        return deviation * var - periods * self.mean, deviation * es - periods * self.mean

    def chance_of_at_most(self, pnl: float) -> float | None:
        return self.shape.cdf((pnl - self.mean) / self.deviation) if self.deviation else None


@dataclass(eq=False)
class Linear(Scaled):
    """Its `pnl` is the response to each independent source of risk, and last to the mean move."""

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        """Euler's shares, which are exact here."""
        direction = self.pnl[:-1] / (self.deviation or 1.0) * math.sqrt(periods)
        var, es = self.shape.measures(1 - var_confidence)[0], self.shape.measures(1 - es_confidence)[1]
        return Tail.of_weights(np.append(-var * direction, periods), np.append(-es * direction, periods))
