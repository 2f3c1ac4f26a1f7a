"""Reading a million positions and 2,000 factors by 5,000 days, against pandas' read_csv."""

import io
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import report
from capital.engine.book.positions import COLUMNS
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.readers.cells.table import Table
from capital.readers.tables.market import read_quotes

POSITIONS, FACTORS, DAYS, REPEATS = 1_000_000, 2_000, 5_000, 3
MOST_SECONDS, MOST_TIMES_PANDAS = 20, 3
MOST_SECONDS_FOR_POSITIONS = 3
EUROPEAN = bytes.maketrans(b",.", b";,")


def read_positions(content):
    table, kinds = Table.read("positions.csv", content), COLUMNS | {"date": "date"}
    readers = {"number": table.numbers, "date": table.dates}
    return [readers.get(kinds.get(name), table.texts)(name) for name in table.headers]


def read_market(content):
    table = Table.read("market.csv", content)
    return read_quotes([table], FactorSet(Factor(name, "equity", "EUR") for name in table.headers[1:]))


def read_with_pandas(content):
    import pandas as pd

    return pd.read_csv(io.BytesIO(content))


def positions_file(count, folder):
    from benchmarks.books import Size, write_book

    return (write_book(folder / str(count), Size(positions=count)) / "positions.csv").read_bytes()


def market_file(decimals):
    import pandas as pd

    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, (DAYS, FACTORS)).cumsum(axis=0))
    lines = [",".join(["date", *(f"F{number}" for number in range(FACTORS))])]
    for day, row in zip(pd.bdate_range("2000-01-03", periods=DAYS).date, prices, strict=True):
        lines.append(",".join([str(day), *map(repr, (row.round(decimals) if decimals else row).tolist())]))
    return "\n".join(lines).encode()


def as_workbook(content):
    written = io.BytesIO()
    read_with_pandas(content).to_excel(written, index=False)
    return written.getvalue()


def timed(reader, path):
    """In a process of its own, for its peak memory. The best of a few runs, so that no import counts."""
    words = [sys.executable, "-W", "ignore", "-m", "benchmarks.reading", reader.__name__, path]
    return map(float, subprocess.run(words, capture_output=True, check=True).stdout.split())


def compare(title, reader, content, folder, *, is_clean=True, most_seconds=MOST_SECONDS):
    (path := folder / "table.csv").write_bytes(content)
    seconds, gigabytes = timed(reader, path)
    report(f"{title}, {len(content) / 1e6:.0f} MB", seconds, "s", below=most_seconds)
    report("  peak memory", gigabytes, "GB")
    if is_clean:
        report("  against read_csv", seconds / next(timed(read_with_pandas, path)), "times", below=MOST_TIMES_PANDAS)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        positions = positions_file(POSITIONS, folder)
        compare("A million positions", read_positions, positions, folder, most_seconds=MOST_SECONDS_FOR_POSITIONS)
        compare("A quarter of them", read_positions, positions_file(POSITIONS // 4, folder), folder, is_clean=False)
        workbook = as_workbook(positions_file(POSITIONS // 20, folder))
        compare("A twentieth of them, as xlsx", read_positions, workbook, folder, is_clean=False)
        compare("2,000 factors by 5,000 days", read_market, market := market_file(4), folder)
        compare("The same with decimal commas", read_market, market.translate(EUROPEAN), folder, is_clean=False)
        compare("The same with 17 digits", read_market, market_file(None), folder)


def run_one(reader, path):
    content, times = Path(path).read_bytes(), []
    for _ in range(REPEATS):
        started = time.perf_counter()
        globals()[reader](content)
        times.append(time.perf_counter() - started)
    # getrusage would count the memory of the process that started this one.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    print(min(times), int(peak) / 1024**2)


if __name__ == "__main__":
    run_one(*sys.argv[1:]) if sys.argv[1:] else main()
