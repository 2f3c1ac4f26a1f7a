"""All the statistical backtests of one series, each with a reading in plain words."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from backtesting.statistics import tails
from backtesting.statistics.coverage import coverage_tests
from backtesting.statistics.results import Result
from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability

FASTER = "Use a method that reacts faster to volatility."
FATTER = "Use a method with fatter tails."


@dataclass(frozen=True)
class Wording:
    label: str
    passed: str
    failed: str = ""
    untestable: str = "There are too few exceptions or days to tell."


TESTS = {
    "binomial": Wording(
        "Binomial", "There are not too many exceptions.", "There are too many exceptions: VaR is too low."
    ),
    "kupiec": Wording(
        "Kupiec", "The number of exceptions fits the confidence.", "There are too {} exceptions: VaR is too {}."
    ),
    "independence": Wording(
        "Independence",
        "An exception does not make one likelier the next day.",
        f"Exceptions follow one another. {FASTER}",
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
        "Mixed Kupiec", "The gaps between exceptions are ordinary.", f"The gaps between exceptions are off. {FASTER}"
    ),
    "duration": Wording(
        "Duration", "Exceptions do not bunch together.", f"Exceptions bunch, or are oddly regular. {FASTER}"
    ),
    "dynamic_quantile": Wording(
        "Dynamic quantile",
        "Past exceptions and the VaR do not predict the next.",
        f"Exceptions can be predicted. {FASTER}",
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
        f"ES is too low. {FATTER}",
        "It needs a positive ES forecast for each day.",
    ),
    "du_escanciano": Wording(
        "Du-Escanciano", "Losses do not reach too far into the tail.", f"Losses reach too far into the tail. {FATTER}"
    ),
    "saddlepoint": Wording(
        "Saddlepoint",
        "The exceptions are of ordinary size.",
        f"The exceptions are too large. {FATTER}",
        "It needs a 99% VaR and an exception.",
    ),
}


def _reading(name: str, result: Result, has_too_many: bool) -> str:
    wording = TESTS[name]
    if result.statistic is None:
        return wording.untestable
    return (
        wording.failed.format(*(("many", "low") if has_too_many else ("few", "high")))
        if result.rejected
        else wording.passed
    )


def run_tests(
    pnl: Floats, var: Floats, confidence: float, es: Floats | None = None, pit: Floats | None = None
) -> dict[str, Any]:
    """As JSON. `var` and `es` are the forecasts for each day's P&L, and `pit` its forecast probability."""
    tail, hits = float(tail_probability(confidence)), -pnl > var
    scores, is_99 = tails.normal_scores(pnl, var, tail, pit), tail == tails.SADDLEPOINT_TAIL
    results = coverage_tests(hits, var, tail) | {
        "lopez": Result(float((1 + (-pnl - var)[hits] ** 2).sum())),
        "quantile_loss": Result(float(np.mean((tail - hits) * (pnl + var)))),
        "berkowitz": tails.berkowitz(scores, tail),
        "berkowitz_tail": tails.berkowitz_tail(scores, tail),
        "acerbi_szekely": Result() if es is None else tails.acerbi_szekely(pnl, es, hits, tail),
        "du_escanciano": tails.du_escanciano(scores, tail),
        "saddlepoint": tails.saddlepoint(scores) if is_99 else Result(),
    }
    has_too_many = bool(hits.mean() > tail)
    return {
        "observations": len(pnl),
        "exceptions": int(hits.sum()),
        "scores": "var" if pit is None else "pit",
        "es_multiplier": tails.es_multiplier(scores) if is_99 else None,
        "tests": {
            name: asdict(each) | {"rejected": each.rejected, "reading": _reading(name, each, has_too_many)}
            for name, each in results.items()
        },
    }
