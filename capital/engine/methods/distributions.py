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
    """A distribution of P&L over one period, which is the length of one scenario."""

    pnl: Floats
    """The P&L that it was made from, in the shape (scenarios,)."""
    fit: dict[str, float] = field(default_factory=dict, kw_only=True)
    """The fitted parameters, by the names under which they are reported."""

    @abstractmethod
    def one_period(self, confidence: float) -> tuple[float, float]:
        """The VaR and the ES over one period."""

    def measures(self, confidence: float, periods: int = 1) -> tuple[float, float]:
        """The VaR and the ES over several periods, by the square root of time."""
        var, es = self.one_period(confidence)
        return var * math.sqrt(periods), es * math.sqrt(periods)

    def chance_of_at_most(self, pnl: float) -> float | None:
        """The distribution function at `pnl`. None where the method does not give the whole distribution."""
        return None

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        """Weights on the scenarios that give its figures. Fitted ones are shared out as the worst scenarios are."""
        worst = Tail.of_worst(self.pnl, es_confidence)
        var, _ = self.measures(var_confidence, periods)
        _, es = self.measures(es_confidence, periods)
        return worst.scaled_to(self.pnl, var, es)


@dataclass(eq=False)
class Empirical(Distribution):
    """The scenarios themselves, all equally likely, with VaR read by a quantile rule."""

    rule: str

    def one_period(self, confidence: float) -> tuple[float, float]:
        var = value_at_risk(self.pnl, confidence, self.rule)
        es = expected_shortfall(self.pnl, confidence)
        return float(var), float(es)

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        return Tail.of(self.pnl, var_confidence, self.rule, es_confidence).times(math.sqrt(periods))


@dataclass(eq=False)
class Weighted(Distribution):
    """The scenarios themselves, each with its own probability."""

    probabilities: Floats

    def one_period(self, confidence: float) -> tuple[float, float]:
        weights = tail_weights(self.pnl, self.probabilities, confidence)
        at_var = weights.var.argmax()
        return 0.0 - float(self.pnl[at_var]), 0.0 - float(weights.es @ self.pnl)

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        in_var = tail_weights(self.pnl, self.probabilities, var_confidence).var
        in_es = tail_weights(self.pnl, self.probabilities, es_confidence).es
        return Tail.of_weights(in_var, in_es).times(math.sqrt(periods))


@dataclass(eq=False)
class AgeWeighted(Weighted):
    """Days of history whose probabilities fall with their age."""

    def one_period(self, confidence: float) -> tuple[float, float]:
        # Unlike given probabilities, days are a sample, which says nothing about a tail that it does not reach.
        observed_tail(len(self.pnl), confidence)
        return super().one_period(confidence)


@dataclass(frozen=True)
class Shape:
    """A distribution with mean 0 and variance 1."""

    measures: Callable[[float], tuple[float, float]]
    """Gives the VaR and the ES, from the tail's probability."""
    cdf: Callable[[float], float]


def _normal_measures(tail: float) -> tuple[float, float]:
    """VaR = z and ES = phi(z) / a, where z is the standard normal c-quantile and phi the density."""
    z = -float(ndtri(tail))
    return z, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / tail


NORMAL = Shape(_normal_measures, lambda score: float(ndtr(score)))


def student_log_density(t: Floats | float, df: float) -> Floats:
    """The log of the density of Student's t with `df` degrees of freedom."""
    log_constant = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(df * np.pi) / 2
    return log_constant - (df + 1) / 2 * np.log1p(np.square(t) / df)


def student(df: float) -> Shape:
    """Student's t with v degrees of freedom, scaled by s = sqrt((v - 2) / v) to a variance of 1.

    VaR = s t and ES = s f(t) (v + t^2) / ((v - 1) a), where t is Student's c-quantile and f the density.
    """
    scale = math.sqrt((df - 2) / df)

    def measures(tail: float) -> tuple[float, float]:
        t = -float(stdtrit(df, tail))
        density = math.exp(student_log_density(t, df))
        return scale * t, scale * density * (df + t * t) / ((df - 1) * tail)

    def cdf(score: float) -> float:
        return float(stdtr(df, score / scale))

    return Shape(measures, cdf)


@dataclass(eq=False)
class Scaled(Distribution):
    """A shape with a mean and a deviation. VaR and ES are the shape's, times deviation x sqrt(d), less mean x d."""

    mean: float
    deviation: float
    shape: Shape = NORMAL
    variance_over: Callable[[int], float] | None = None
    """Gives the variance over so many periods, where it is forecast to change from one period to the next."""

    def one_period(self, confidence: float) -> tuple[float, float]:
        return self.measures(confidence)

    def measures(self, confidence: float, periods: int = 1) -> tuple[float, float]:
        variance = self.variance_over(periods) if self.variance_over else periods * self.deviation**2
        deviation = math.sqrt(variance)
        drift = periods * self.mean
        standard_var, standard_es = self.shape.measures(float(tail_probability(confidence)))
        return deviation * standard_var - drift, deviation * standard_es - drift

    def chance_of_at_most(self, pnl: float) -> float | None:
        if self.deviation == 0:
            return None
        return self.shape.cdf((pnl - self.mean) / self.deviation)


@dataclass(eq=False)
class Linear(Scaled):
    """The variance-covariance method: VaR = -b'mu + z sqrt(b' Sigma b), for the sensitivities b.

    Its `pnl` is the response to each independent source of risk, and last the response to the mean move.
    """

    @classmethod
    def of_responses(cls, pnl: Floats) -> "Linear":
        return cls(pnl, mean=float(pnl[-1]), deviation=float(np.linalg.norm(pnl[:-1])))

    def tail(self, var_confidence: float, es_confidence: float, periods: int = 1) -> Tail:
        """The weights of Euler's shares, which are exact here."""
        direction = self.pnl[:-1] / (self.deviation or 1.0) * math.sqrt(periods)
        standard_var, _ = self.shape.measures(1 - var_confidence)
        _, standard_es = self.shape.measures(1 - es_confidence)
        # The last weight is that of the mean move, which comes once in each period.
        in_var = np.append(-standard_var * direction, periods)
        in_es = np.append(-standard_es * direction, periods)
        return Tail.of_weights(in_var, in_es)
