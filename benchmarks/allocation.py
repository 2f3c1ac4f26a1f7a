"""Allocation at scale, and against skfolio's CVaR contribution.

python -m benchmarks.allocation

skfolio is not among the pins. Install it beside them in another environment, and run this there.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
import timeit
from collections.abc import Callable

import numpy as np

from benchmarks.harness import report
from capital.engine.allocation.allocations import allocate, co_measures
from capital.engine.allocation.measures import Measure
from capital.engine.core.arrays import Floats


def cpu_time(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


def losses_of(units: int, scenarios: int) -> Floats:
    random = np.random.default_rng(1)
    losses = random.standard_normal((units, scenarios))
    losses += 0.5 * random.standard_t(4, scenarios)
    return losses


def at_scale() -> None:
    losses = losses_of(100, 1_000_000)
    for name in ("var", "tvar"):
        measure = Measure(name, 0.99, losses.shape[1])
        seconds = cpu_time(lambda measure=measure: allocate(losses, measure, None), 2)
        report(f"Seven allocations of {name}, 1,000,000 scenarios by 100 units", seconds, "s", below=5)


def against_skfolio() -> None:
    try:
        from skfolio import Portfolio, RiskMeasure
    except ImportError:
        print("skfolio is not installed, so the comparison was not run.")
        return
    losses = losses_of(500, 1000) / 500
    measure = Measure("tvar", 0.95, 1000)
    portfolio = Portfolio(np.ascontiguousarray(-losses.T), np.ones(len(losses)), cvar_beta=measure.confidence)

    def co_tvar() -> Floats:
        return co_measures(losses, losses.sum(axis=0), measure)["co_tvar"]

    np.testing.assert_allclose(co_tvar(), portfolio.contribution(RiskMeasure.CVAR), atol=1e-9)
    theirs = cpu_time(lambda: portfolio.contribution(RiskMeasure.CVAR), 3)
    ours = cpu_time(co_tvar, 20)
    seven = cpu_time(lambda: allocate(losses, measure, None), 20)
    report("skfolio's CVaR contribution, 1,000 scenarios by 500 units", 1000 * theirs, "ms")
    report("That over the time of the three co-measures", theirs / ours, "times", above=100)
    report("That over the time of seven allocations", theirs / seven, "times")


if __name__ == "__main__":
    at_scale()
    against_skfolio()
