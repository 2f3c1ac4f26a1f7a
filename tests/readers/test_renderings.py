"""A known table reads back the same, in whatever conventions it is written."""

from contextlib import contextmanager

import numpy as np
import pytest

from capital.readers.options import AmbiguityError
from tests.readers.reading import (
    read_table,
)
from tests.readers.renderings import rendering

SEEDS = range(600)


def assert_reads_back(written, **options):
    table = read_table(written.content, **options)
    assert [header.lower() for header in table.headers] == list(written.columns)
    for name, values in written.columns.items():
        if name == "date":
            assert table.dates(name).tolist() == values
        elif name == "portfolio":
            assert table.texts(name).tolist() == values
        else:
            amounts = [np.nan if value is None else float(value) for value in values]
            np.testing.assert_array_equal(table.numbers(name), amounts)


@contextmanager
def naming_the_seed(seed, written):
    try:
        yield
    except Exception as error:
        error.add_note(f"Seed {seed}: {written.content[:300]!r}")
        raise


@pytest.mark.slow
def test_with_its_options_a_table_reads_back_in_any_conventions():
    for seed in SEEDS:
        written = rendering(seed)
        with naming_the_seed(seed, written):
            assert_reads_back(written, **written.options)


@pytest.mark.slow
def test_without_options_a_table_reads_back_or_in_a_few_cases_asks_for_one():
    questions = 0
    for seed in SEEDS:
        written = rendering(seed)
        with naming_the_seed(seed, written):
            try:
                assert_reads_back(written)
            except AmbiguityError as doubt:
                assert any(f"Set {option} to" in str(doubt) for option in written.options), doubt
                questions += 1
    assert questions < len(SEEDS) / 10
