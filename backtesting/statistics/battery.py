"""All the statistical backtests of one series, each with a reading in plain words."""

from dataclasses import dataclass

import numpy as np

from backtesting.statistics import tails
from backtesting.statistics.coverage import coverage_tests
from backtesting.statistics.results import Result
from backtesting.statistics.schema import Battery, StatisticalTest
from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability

REACT_FASTER = "Use a method that reacts faster to volatility."
USE_FATTER_TAILS = "Use a method with fatter tails."


@dataclass(frozen=True)
class Wording:
    """A test's name, and the sentence that reports each of its outcomes."""

    label: str
    passed: str
    failed: str = ""
    untestable: str = "There are too few exceptions or days to tell."


TESTS = {
    "binomial": Wording(
        "Binomial", "There are not too many exceptions.", "There are too many exceptions: VaR is too low."
    ),
    "kupiec": Wording(
        "Kupiec",
        "The number of exceptions fits the confidence.",
        "There are too {number} exceptions: VaR is too {level}.",
    ),
    "independence": Wording(
        "Independence",
        "An exception does not make one likelier the next day.",
        f"Exceptions follow one another. {REACT_FASTER}",
    ),
    "conditional_coverage": Wording(
        "Conditional coverage",
        "Number and order of exceptions both fit.",
        "Number or order of exceptions is off. The two tests above say which.",
    ),
    "first_failure": Wording(
        "First failure",
        "The wait for the first exception was ordinary.",
        "The first exception came too early or too late. Check that day's inputs.",
    ),
    "mixed_kupiec": Wording(
        "Mixed Kupiec",
        "The gaps between exceptions are ordinary.",
        f"The gaps between exceptions are off. {REACT_FASTER}",
    ),
    "duration": Wording(
        "Duration", "Exceptions do not bunch together.", f"Exceptions bunch, or are oddly regular. {REACT_FASTER}"
    ),
    "dynamic_quantile": Wording(
        "Dynamic quantile",
        "Past exceptions and the VaR do not predict the next.",
        f"Exceptions can be predicted. {REACT_FASTER}",
    ),
    "lopez": Wording("Lopez loss", "A score for comparing models on the same days; lower is better."),
    "quantile_loss": Wording("Quantile loss", "A score that also punishes too high a VaR; lower is better."),
    "berkowitz": Wording(
        "Berkowitz",
        "P&L as a whole fits the forecasts.",
        "P&L as a whole does not fit the forecasts. That matters little if the tail tests pass.",
    ),
    "berkowitz_tail": Wording(
        "Berkowitz tail",
        "The losses beyond VaR fit the forecasts.",
        "The losses beyond VaR do not fit the forecasts, in number or in size.",
    ),
    "acerbi_szekely": Wording(
        "Acerbi-Szekely",
        "ES covers the losses beyond VaR.",
        f"ES is too low. {USE_FATTER_TAILS}",
        "It needs a positive ES forecast for each day.",
    ),
    "du_escanciano": Wording(
        "Du-Escanciano",
        "Losses do not reach too far into the tail.",
        f"Losses reach too far into the tail. {USE_FATTER_TAILS}",
    ),
    "saddlepoint": Wording(
        "Saddlepoint",
        "The exceptions are of ordinary size.",
        f"The exceptions are too large. {USE_FATTER_TAILS}",
        "It needs a 99% VaR and an exception.",
    ),
}


def lopez_loss(pnl: Floats, var: Floats) -> float:
    """Lopez's score: the sum over the exceptions of 1 + (loss - VaR)^2."""
    is_exception = -pnl > var
    excesses = (-pnl - var)[is_exception]
    return float((1 + excesses**2).sum())


def quantile_loss(pnl: Floats, var: Floats, tail: float) -> float:
    """The mean of (a - I)(P&L + VaR), where a is the tail's probability and I is 1 on an exception, else 0."""
    is_exception = -pnl > var
    return float(np.mean((tail - is_exception) * (pnl + var)))


def _reading(wording: Wording, result: Result, has_too_many: bool) -> str:
    if result.statistic is None:
        return wording.untestable
    if not result.rejected:
        return wording.passed
    if has_too_many:
        return wording.failed.format(number="many", level="low")
    return wording.failed.format(number="few", level="high")


def _as_json(result: Result, reading: str) -> StatisticalTest:
    return {
        "statistic": result.statistic,
        "p_value": result.p_value,
        "small_sample_p_value": result.small_sample_p_value,
        "critical_value": result.critical_value,
        "rejected": result.rejected,
        "reading": reading,
    }


def run_tests(
    pnl: Floats, var: Floats, confidence: float, es: Floats | None = None, pit: Floats | None = None
) -> Battery:
    """Runs every test in TESTS. All arrays have the shape (days,).

    `var` and `es` are the forecasts for each day's P&L. `pit` is the probability that the forecast distribution
    gave to a P&L of at most the one that came. An exception is a loss strictly above the VaR.
    """
    tail = float(tail_probability(confidence))
    is_exception = -pnl > var
    scores = tails.normal_scores(pnl, var, tail, pit)
    is_at_99_percent = tail == tails.SADDLEPOINT_TAIL

    results = coverage_tests(is_exception, var, tail) | {
        "lopez": Result(lopez_loss(pnl, var)),
        "quantile_loss": Result(quantile_loss(pnl, var, tail)),
        "berkowitz": tails.berkowitz(scores, tail),
        "berkowitz_tail": tails.berkowitz_tail(scores, tail),
        "acerbi_szekely": Result() if es is None else tails.acerbi_szekely(pnl, es, is_exception, tail),
        "du_escanciano": tails.du_escanciano(scores, tail),
        "saddlepoint": tails.saddlepoint(scores) if is_at_99_percent else Result(),
    }
    has_too_many = bool(is_exception.mean() > tail)
    tests = {}
    for name, result in results.items():
        tests[name] = _as_json(result, _reading(TESTS[name], result, has_too_many))
    return {
        "observations": len(pnl),
        "exceptions": int(is_exception.sum()),
        "scores": "var" if pit is None else "pit",
        "es_multiplier": tails.es_multiplier(scores) if is_at_99_percent else None,
        "tests": tests,
    }
