"""Dates in the ways that people write them."""

import pytest

from tests.readers.reading import (
    read_days,
    refused,
)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-14", "2024/3/14", "20240314", "14/03/2024", "3/14/24", "14.03.2024", "14-Mar-24", "14MAR2024"),
        *("March 14th, 2024", "Thu, 14 Mar 2024", "14. März 2024", "14 de marzo de 2024", "2024年3月14日", "45365"),
        *("45365.99", "2024-03-14T23:30:00-05:00", "2024-03-14 00:00:00+09:00", "3/14/2024 11:59 PM"),
        *("jeudi 14 mars 2024", "Do 14.03.2024", "14.3.2024 17.30", "14/03/2024 17h30", "14/03/2024 5:30:00 p. m."),
    ],
)
def test_a_date_is_read_as_its_writer_meant_it(cell):
    assert read_days(f'date;x\n"{cell}";1') == ["2024-03-14"]


REFUSED_DATES = {
    ("01/02/2024", "01/03/2024"): "Set date_order to day-first or month-first",
    ("24-03-11", "24-03-14"): "Set date_order to day-first or year-first",
    ("13/02/2024", "14/02/2024", "02/15/2024"): "row 4, column date: '02/15/2024' is not a date in day-first order",
    ("2024-11-03", "2024-12-03", "13/03/2024"): "may have swapped their day and month",
    ("2024-02-30", "2024-03-01"): "row 2, column date: '2024-02-30' is not a date",
    ("2024-03-01", "2024-04"): "'2024-04' is not a date",
}


@pytest.mark.parametrize("cells", REFUSED_DATES)
def test_a_date_in_doubt_is_refused(cells):
    with refused(REFUSED_DATES[cells]):
        read_days("date,x\n" + "".join(f"{cell},1\n" for cell in cells))
