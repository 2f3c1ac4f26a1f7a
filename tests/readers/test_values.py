"""Numbers, dates and text in the ways that people write them."""

import re

import pytest

from capital.engine.core.errors import InputError
from tests.readers.reading import days, numbers, table


def column(*cells, name="x", separator=";"):
    return "\n".join(f'"{cell}"{separator}a' for cell in (name, *cells))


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
def test_numbers(cells):
    assert numbers(column(*cells)) == NUMBERS[cells]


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
def test_refused_numbers(cells):
    with pytest.raises(InputError, match=re.escape(REFUSED_NUMBERS[cells])):
        numbers(column(*cells))


def test_what_settles_a_mark_before_three_digits():
    assert numbers(column("1.234"), decimal="comma") == [1234]
    assert numbers("x;y\n20.000;1,5\n") == [20000]
    assert numbers('x,y\n20.000,"1,5"\n') == [20000]
    assert numbers('x,id\n20.125,"1,5"\n') == [20.125]
    assert numbers(column(*["1.234"] * 500, "1.5"))[0] == 1.234


def test_a_decimal_point_taken_from_another_column_is_a_finding():
    read = table("x;ref\n25.000;1.1\n")
    assert (read.numbers("x")[0], [finding.code for finding in read.findings]) == (25, ["assumed_decimal"])


def test_between_commas_a_point_is_a_decimal_point_and_a_finding_says_so():
    read = table("x,y\n" + "1.234,5\n" * 5)
    assert (read.numbers("x")[0], [finding.code for finding in read.findings]) == (1.234, ["assumed_decimal"])


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-14", "2024/3/14", "20240314", "14/03/2024", "3/14/24", "14.03.2024", "14-Mar-24", "14MAR2024"),
        *("March 14th, 2024", "Thu, 14 Mar 2024", "14. März 2024", "14 de marzo de 2024", "2024年3月14日", "45365"),
        *("45365.99", "2024-03-14T23:30:00-05:00", "2024-03-14 00:00:00+09:00", "3/14/2024 11:59 PM"),
        *("jeudi 14 mars 2024", "Do 14.03.2024", "14.3.2024 17.30", "14/03/2024 17h30", "14/03/2024 5:30:00 p. m."),
    ],
)
def test_dates(cell):
    assert days(f'date;x\n"{cell}";1') == ["2024-03-14"]


def test_what_settles_the_order_of_day_and_month():
    assert days("date,x\n01/02/2024,1\n13/02/2024,1")[0] == "2024-02-01"
    assert days("date,x\n01/02/2024,1\n01/13/2024,1")[0] == "2024-01-02"
    assert days("date,x\n01/02/2024,1", date_order="month-first") == ["2024-01-02"]
    assert days("date,x\n01.02.2024,1") == ["2024-02-01"]
    assert days("date,maturity,x\n01/02/2024,19/06/2030,1") == ["2024-02-01"]
    assert days("date,x\n24-03-11,1\n24-03-14,1", date_order="year-first") == ["2024-03-11", "2024-03-14"]


REFUSED_DATES = {
    ("01/02/2024", "01/03/2024"): "Set date_order to day-first or month-first",
    ("24-03-11", "24-03-14"): "Set date_order to day-first or year-first",
    ("13/02/2024", "14/02/2024", "02/15/2024"): "row 4, column date: '02/15/2024' is not a date in day-first order",
    ("2024-11-03", "2024-12-03", "13/03/2024"): "may have swapped their day and month",
    ("2024-02-30", "2024-03-01"): "row 2, column date: '2024-02-30' is not a date",
    ("2024-03-01", "2024-04"): "'2024-04' is not a date",
}


@pytest.mark.parametrize("cells", REFUSED_DATES)
def test_refused_dates(cells):
    with pytest.raises(InputError, match=re.escape(REFUSED_DATES[cells])):
        days("date,x\n" + "".join(f"{cell},1\n" for cell in cells))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert table("portfolio;x\r\nCrédit Größe;1 €\r\n".encode(encoding)).texts("portfolio") == ["Crédit Größe"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Облигации", "cp1251"), ("債券部門", "shift_jis"), ("Złoty", "cp1250")]
)
def test_another_code_page_must_be_named(name, encoding):
    content = f"portfolio,x\n{name},1\n".encode(encoding)
    with pytest.raises(InputError, match=r"row 2 .* Set encoding"):
        table(content)
    assert table(content, encoding=encoding).texts("portfolio") == [name]
