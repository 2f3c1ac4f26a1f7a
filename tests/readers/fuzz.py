"""Damages ordinary files at random, and reports any answer that is neither a table nor an InputError.

It is no part of the test suite. Run `python -m tests.readers.fuzz SECONDS [FIRST_SEED] [MORE_FILES ...]`.
"""

import io
import sys
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from random import Random

from capital.engine.core.errors import InputError
from capital.readers.book import read_book
from capital.readers.options import OPTIONS, Reading
from capital.readers.pnl import read_backtest, read_outcomes
from capital.readers.preview import describe_column, describe_series
from capital.readers.table import Table
from reports.documents.archives import zipped
from tests import books
from tests.readers.renderings import rendering
from tests.readers.test_layouts import REFUSED, SAME_AMOUNTS, SOURCES

PIECES = [
    *(bytes([each]) for each in b",;\t|\"'\n\r .%()-\0\xff9"),
    *(
        text.encode()
        for text in ("date", "Total", "factor", "1e308", "9" * 30, "€", "\u00a0", "\u0663", "²", "x" * 900)
    ),
]
BOOK = books.bank(market_csv=b"\n".join(books.bank()["market/all.csv"].split(b"\n")[:6]), history_csv=None)
TEXTS = [*(text for _, text in SOURCES.values()), *SAME_AMOUNTS, *REFUSED]


def damaged(content, random):
    if content.startswith(b"PK") and random.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        name = random.choice([name for name in files if name.endswith((".xml", ".rels"))])
        return zipped(files | {name: damaged(files[name], random)})
    data = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 5, 20))):
        start, other = random.randint(0, len(data)), random.randint(0, len(data))
        piece = random.choice((b"", random.choice(PIECES), random.randbytes(1), data[other : other + 40]))
        data[start : start + random.choice((0, 1, len(piece), 8))] = piece
    return bytes(data[: random.randint(0, len(data))] if random.random() < 0.05 else data)


def read_every_way(content, reading):
    table = Table.read("t.csv", content, reading)
    for column in table.columns:
        describe_column(table, column)
    ways = [table.dated_headers, lambda: read_backtest(table)]
    ways += [lambda: read_outcomes(table, losses=False), lambda: list(describe_series(table))]
    ways += [
        lambda h=h, way=way: way(h) for h in table.headers[:6] for way in (table.texts, table.numbers, table.dates)
    ]
    for way in ways:
        with suppress(InputError):
            way()


def try_one(seed, samples):
    random = Random(seed)
    if random.random() < 0.2:
        name = random.choice(list(BOOK))
        return read_book(BOOK | {name: damaged(BOOK[name], random)})
    content = rendering(seed).content if random.random() < 0.4 else random.choice(samples)
    options = {
        name: random.choice(each.choices or (1, 2, 5)) for name, each in OPTIONS.items() if random.random() < 0.05
    }
    return read_every_way(damaged(content, random), Reading.parse(options))


def main(seconds, first_seed="0", *paths):
    warnings.simplefilter("error", RuntimeWarning)
    samples = [text.encode() for text in TEXTS] + [Path(path).read_bytes() for path in paths] * 3
    seed, end, faults = int(first_seed), time.monotonic() + float(seconds), set()
    while time.monotonic() < end:
        try:
            with suppress(InputError):
                try_one(seed, samples)
        except Exception as error:
            if (place := tuple(traceback.extract_tb(error.__traceback__)[-1])) not in faults:
                faults.add(place)
                print(f"Seed {seed}:", *traceback.format_exception(error, limit=-3), flush=True)
        seed += 1
    print(f"{seed - int(first_seed):,} files, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
