import subprocess
from datetime import date, datetime

import pytest

from capital.engine.core.errors import InputError
from tests.readers.reading import numbers, table, workbook

QUOTES = [["date", "x"], [date(2024, 3, 11), 1.234], [date(2024, 3, 14), 2.345]]


def _formatted(book):
    sheet = book["Data"]
    for row in (4, 5):
        sheet.cell(row, 4).number_format = "0.00%"
        sheet.cell(row, 5).number_format = '0.00"%"'
        sheet.cell(row, 8).number_format = "00000"
    sheet.merge_cells("B4:B5")
    book["Old"].sheet_state = "hidden"


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def content(request, program, tmp_path_factory):
    data = [
        ["A title"],
        [],
        ["date", "portfolio", "id", "rate", "labelled", "mixed", "broken", "padded"],
        [date(2024, 3, 11), "Rates", "00123", 0.0407, 4.07, 1.234, 1, 123],
        [datetime(2024, 3, 14, 23, 30), None, 456, 0.07, 7, "1.234,5", "#DIV/0!", 4.5],
    ]
    written = workbook(_formatted, Cover=[["Read this first"], ["Series", 1]], Old=QUOTES, Data=data)
    if request.param == "xlsx":
        return written
    folder = tmp_path_factory.mktemp("workbook")
    (folder / "t.xlsx").write_bytes(written)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    words = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", request.param, "t.xlsx"]
    subprocess.run(words, cwd=folder, check=True, capture_output=True, timeout=120)
    return (folder / f"t.{request.param}").read_bytes()


def test_the_data_are_found_on_a_later_sheet(content):
    read = table(content, "misnamed.csv")
    assert (read.reading.sheet, read.locate(0)) == ("Data", "misnamed.csv, row 4")
    assert read.dates("date").tolist() == [date(2024, 3, 11), date(2024, 3, 14)]
    assert read.texts("id").tolist() == ["00123", "456"]
    assert read.texts("portfolio").tolist() == ["Rates", "Rates"]


def test_a_cell_formatted_as_a_percentage_is_scaled_once(content):
    read = table(content)
    assert read.numbers("rate", unit="percent").tolist() == read.numbers("labelled", unit="percent").tolist()
    assert read.numbers("rate", unit="decimal").tolist() == [0.0407, 0.07]


def test_a_format_gives_an_identifier_its_leading_zeros_and_rounds_nothing(content):
    assert table(content).texts("padded").tolist() == ["00123", "4.5"]
    assert numbers(content, "padded") == [123, 4.5]


def test_a_stored_number_does_not_follow_the_decimal_mark_of_text(content):
    assert numbers(content, "mixed") == [1.234, 1234.5]


def test_an_error_is_not_an_empty_cell(content):
    with pytest.raises(InputError, match="row 5, column broken: '#DIV/0!' is not a number"):
        numbers(content, "broken")


def test_a_cut_off_workbook_is_refused(content):
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        table(content[: len(content) // 2])


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    with pytest.raises(InputError, match="row 4, column x: '#UNCALCULATED'"):
        numbers(workbook(Data=[*QUOTES, [date(2024, 3, 15), "=B3*2"]]))


def test_of_several_tables_one_must_be_chosen():
    content = workbook(Bid=QUOTES[:2] + QUOTES[1:2], Ask=QUOTES)
    with pytest.raises(InputError, match="Set sheet to one of Bid, Ask"):
        table(content)
    assert numbers(content, sheet="ask") == numbers(content, name="Ask.xlsx") == [1.234, 2.345]
    with pytest.raises(InputError, match="has no sheet 'Mid'"):
        table(content, sheet="Mid")
