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
from capital.readers.cells.table import Table
from capital.readers.options import OPTIONS, Reading
from capital.readers.preview import describe_column, describe_series
from capital.readers.tables.pnl import read_backtest, read_outcomes
from reports.documents.archives import zipped
from tests import books
from tests.readers.formats.test_aligned import ALIGNED
from tests.readers.layout.test_sections import MARKED, TITLED
from tests.readers.renderings import rendering
from tests.readers.samples import REFUSED_LAYOUTS, SAME_AMOUNTS, VENDOR_FILES

AWKWARD_BYTES = [bytes([byte]) for byte in b",;\t|\"'\n\r .%()-\0\xff9"]
AWKWARD_TEXTS = ["date", "Total", "factor", "1e308", "9" * 30, "€", "\u00a0", "\u0663", "²", "x" * 900]
INSERTIONS = AWKWARD_BYTES + [text.encode() for text in AWKWARD_TEXTS]
SAMPLE_TEXTS = [*(text for _, text in VENDOR_FILES.values()), *SAME_AMOUNTS, *REFUSED_LAYOUTS]
SAMPLE_TEXTS += [*ALIGNED.values(), MARKED, TITLED]
SHORT_MARKET = b"\n".join(books.bank()["market/all.csv"].split(b"\n")[:6])
BOOK = books.bank(market_csv=SHORT_MARKET, history_csv=None)
WEIGHT_OF_FURTHER_FILES = 3


def damaged(content, random):
    """The file with a few edits. In a workbook they mostly go into its XML, so that it still unpacks."""
    if content.startswith(b"PK") and random.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        name = random.choice([name for name in files if name.endswith((".xml", ".rels"))])
        return zipped(files | {name: damaged(files[name], random)})

    data = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 5, 20))):
        start = random.randint(0, len(data))
        copy_from = random.randint(0, len(data))
        copied = data[copy_from : copy_from + 40]
        insertion = random.choice((b"", random.choice(INSERTIONS), random.randbytes(1), copied))
        replaced_length = random.choice((0, 1, len(insertion), 8))
        data[start : start + replaced_length] = insertion
    if random.random() < 0.05:
        del data[random.randint(0, len(data)) :]
    return bytes(data)


def random_options(random):
    options = {}
    for name, option in OPTIONS.items():
        if random.random() < 0.05:
            options[name] = random.choice(option.choices or (1, 2, 5))
    return options


def read_every_way(content, reading):
    table = Table.read("t.csv", content, reading)
    for column in table.columns:
        describe_column(table, column)
    with suppress(InputError):
        table.dated_headers()
    with suppress(InputError):
        read_backtest(table)
    with suppress(InputError):
        read_outcomes(table, losses=False)
    with suppress(InputError):
        list(describe_series(table))
    for header in table.headers[:6]:
        for read_column in (table.texts, table.numbers, table.dates):
            with suppress(InputError):
                read_column(header)


def try_one(seed, samples):
    random = Random(seed)
    if random.random() < 0.2:
        name = random.choice(list(BOOK))
        read_book(BOOK | {name: damaged(BOOK[name], random)})
        return
    content = rendering(seed).content if random.random() < 0.4 else random.choice(samples)
    options = random_options(random)
    read_every_way(damaged(content, random), Reading.parse(options))


def main(seconds, first_seed="0", *paths):
    """Prints each fault once, by the line that raised it, and gives the exit status."""
    warnings.simplefilter("error", RuntimeWarning)
    samples = [text.encode() for text in SAMPLE_TEXTS]
    samples += [Path(path).read_bytes() for path in paths] * WEIGHT_OF_FURTHER_FILES
    seed = int(first_seed)
    deadline = time.monotonic() + float(seconds)
    faulty_lines = set()
    while time.monotonic() < deadline:
        try:
            with suppress(InputError):
                try_one(seed, samples)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            line = (frame.filename, frame.lineno)
            if line not in faulty_lines:
                faulty_lines.add(line)
                print(f"Seed {seed}:", *traceback.format_exception(error, limit=-3), flush=True)
        seed += 1
    print(f"{seed - int(first_seed):,} files, {len(faulty_lines)} faults")
    return 1 if faulty_lines else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
