"""Numbers in the ways that people write them."""

import pytest

from tests.readers.reading import (
    column_of,
    read_numbers,
    refused,
)

NUMBERS = {
    ("1,234.5", "1,234"): [1234.5, 1234],
    ("1.234", "1.234,5"): [1234, 1234.5],
    ("1.234", "0.125"): [1.234, 0.125],
    ("1.234", "1.234.567"): [1234, 1234567],
    ("1 234,5", "1\u00a0234\u202f567"): [1234.5, 1234567],
    ("1'234.5", "1\u2019000"): [1234.5, 1000],
    ("12,34,567.5", "1.5E+0"): [1234567.5, 1.5],
    ("1,5E-3", "2"): [0.0015, 2],
    ("(1,234.50)", "7.5-", "\u22123", "+4"): [-1234.5, -7.5, -3, 4],
    ("$1.5", "-$2", "$-3", "($4)", "$ (5)"): [1.5, -2, -3, -4, -5],
    ("1,5 €", "-2 €"): [1.5, -2],
    ("$1.5", " $-   "): [1.5, 0],
    ("1,5 €", " -   € "): [1.5, 0],
    ("CHF 1'000.5",): [1000.5],
    ("0,7 %", "(1,1%)"): [0.007, -0.011],
    ("\uff11\uff12.5",): [12.5],
    ("1,5", ".", "-", "N/A", "#N/A N/A", "null", "ND", ""): [1.5, *[None] * 7],
}


@pytest.mark.parametrize("cells", NUMBERS)
def test_a_number_is_read_as_its_writer_meant_it(cells):
    assert read_numbers(column_of(*cells)) == NUMBERS[cells]


REFUSED_NUMBERS = {
    ("1,5", "2.5"): "row 3, column x: '2.5' is not a number",
    ("1.5", "12,34.5"): "'12,34.5' is not a number",
    ("1.5", "1.2M"): "'1.2M' is not a number",
    ("1.5", "5 MIO"): "'5 MIO' is not a number",
    ("1.5", "#DIV/0!"): "'#DIV/0!' is not a number",
    ("1.5", "(-2)"): "'(-2)' is not a number",
    ("1,5", "12,-"): "'12,-' is not a number",
    ("1.5", "5²"): "'5²' is not a number",
    ("$1", "€2"): "'€2' is in another currency",
    ("2.5%", "3.1"): "'3.1' has no percent sign",
    ("1,234", "5"): "Set decimal to point or comma",
    ("1.234", "5"): "Set decimal to point or comma",
}


@pytest.mark.parametrize("cells", REFUSED_NUMBERS)
def test_a_number_in_doubt_is_refused(cells):
    with refused(REFUSED_NUMBERS[cells]):
        read_numbers(column_of(*cells))
