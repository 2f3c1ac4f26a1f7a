"""Rolling historical VaR against pandas, and Monte Carlo on a mixed book.

python -m benchmarks.methods
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.books import DAY
from benchmarks.harness import atrisk, best_time, report
from benchmarks.scale import generated
from capital.engine.measures.rolling import rolling_var_and_es

SERIES = 500
DAYS = 5000
WINDOW = 250


def rolling() -> None:
    pnl = np.random.default_rng(1).standard_t(4, (SERIES, DAYS))
    windows = pd.DataFrame(pnl.T).rolling(WINDOW)
    np.testing.assert_allclose(
        rolling_var_and_es(pnl, WINDOW, 0.99, "linear")[0], -windows.quantile(0.01).to_numpy()[WINDOW - 1 :].T
    )
    ours = best_time(lambda: rolling_var_and_es(pnl, WINDOW, 0.99, "linear"), 3)
    theirs = best_time(lambda: windows.quantile(0.01), 3)
    report("Rolling VaR and ES, 500 series of 5,000 days", ours, "s")
    report("pandas' rolling quantile alone, over that", theirs / ours, "times", above=1)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        book = generated(Path(scratch) / "book", 10_000)
        usage = atrisk(
            "measure", book, "--date", DAY, "--method", "monte_carlo", "--scenarios", 100_000, home=Path(scratch)
        )
    report("Monte Carlo, 10,000 positions: 100,000 scenarios twice", usage.seconds, "s")
    report("Monte Carlo: for each 100,000 scenarios", usage.seconds / 2, "s", below=60)
    report("Monte Carlo: memory", usage.gigabytes, "GB", below=1.5)
    rolling()


if __name__ == "__main__":
    main()
