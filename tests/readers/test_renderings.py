import numpy as np

from capital.readers.options import AmbiguityError
from tests.readers.reading import table
from tests.readers.renderings import rendering

SEEDS = range(600)


def read_back(written, **options):
    read = table(written.content, **options)
    assert [header.lower() for header in read.headers] == list(written.columns)
    for name, values in written.columns.items():
        if name in ("date", "portfolio"):
            assert (read.dates if name == "date" else read.texts)(name).tolist() == values
        else:
            np.testing.assert_array_equal(read.numbers(name), [np.nan if v is None else float(v) for v in values])


def test_a_table_reads_back_in_any_conventions_or_asks_for_the_option_that_settles_them():
    asked = 0
    for seed in SEEDS:
        written = rendering(seed)
        try:
            try:
                read_back(written)
            except AmbiguityError as doubt:
                assert any(f"Set {option} to" in str(doubt) for option in written.options), doubt
                asked += 1
            read_back(written, **written.options)
        except Exception as error:
            error.add_note(f"Seed {seed}: {written.content[:300]!r}")
            raise
    assert asked < len(SEEDS) / 10
