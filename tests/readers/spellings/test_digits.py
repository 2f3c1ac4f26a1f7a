"""The fast reader of plain numbers, against Python's `float`."""

import math
from decimal import Decimal

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from tests.readers.reading import read_table


def test_numbers_have_the_bits_that_python_gives_them():
    random = np.random.default_rng(1)
    values = random.standard_normal(20_000) * 10.0 ** random.integers(-8, 17, 20_000)
    written = [f"{value:.{places}f}" for value, places in zip(values, random.integers(0, 18, 20_000), strict=True)]
    written += [*map(repr, values.tolist()), "5.", ".5", "-.5", "+5", "1e-320", "-0", "007", "9007199254740993"]
    numbers = read_table("\n".join(["x", *written])).numbers("x")
    assert numbers.tobytes() == np.array([float(text) + 0.0 for text in written]).tobytes()


def test_long_numbers_near_halfway_between_two_doubles_are_rounded_once():
    values = np.random.default_rng(1).uniform(1, 1000, 5_000).tolist()
    written = [f"{Decimal(value) + Decimal(math.ulp(value)) / 2:.19g}" for value in values] + ["9" * 19, "9" * 20]
    assert read_table("\n".join(["x", *written])).numbers("x").tolist() == list(map(float, written))


@pytest.mark.parametrize("cell", ["1_000", "inf", "1e999", "1.2.3", "1-2", "0x10", "%", "1" * 2000])
def test_what_only_looks_like_a_number_is_refused(cell):
    with pytest.raises(InputError, match=r"row 3, column x: .* is not a number"):
        read_table(f"x,y\n1.5,1\n{cell},2\n").numbers("x")
