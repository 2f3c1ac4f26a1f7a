"""The same workbook as xlsx, xls and ods. LibreOffice writes the last two."""

import subprocess
from datetime import date, datetime

import pytest

from capital.engine.core.errors import InputError
from tests.readers.reading import read_days, read_numbers, read_table, workbook

QUOTES = [["date", "x"], [date(2024, 3, 11), 1.234], [date(2024, 3, 14), 2.345]]
FORMATS = ["xlsx", pytest.param("xls", marks=pytest.mark.slow), pytest.param("ods", marks=pytest.mark.slow)]


def apply_formats(book):
    sheet = book["Data"]
    for row in (4, 5):
        sheet.cell(row, 4).number_format = "0.00%"
        sheet.cell(row, 5).number_format = '0.00"%"'
        sheet.cell(row, 8).number_format = "00000"
    sheet.merge_cells("B4:B5")
    book["Old"].sheet_state = "hidden"


@pytest.fixture(scope="module", params=FORMATS)
def content(request, program, tmp_path_factory):
    data = [
        ["A title"],
        [],
        ["date", "portfolio", "id", "rate", "labelled", "mixed", "broken", "padded"],
        [date(2024, 3, 11), "Rates", "00123", 0.0407, 4.07, 1.234, 1, 123],
        [datetime(2024, 3, 14, 23, 30), None, 456, 0.07, 7, "1.234,5", "#DIV/0!", 4.5],
    ]
    written = workbook(apply_formats, Cover=[["Read this first"], ["Series", 1]], Old=QUOTES, Data=data)
    if request.param == "xlsx":
        return written
    folder = tmp_path_factory.mktemp("workbook")
    (folder / "t.xlsx").write_bytes(written)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    arguments = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", request.param, "t.xlsx"]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True, timeout=120)
    return (folder / f"t.{request.param}").read_bytes()


def test_the_data_are_found_on_a_later_sheet_whatever_the_file_is_called(content):
    table = read_table(content, "misnamed.csv")
    assert table.reading.sheet == "Data"
    assert table.locate(0) == "misnamed.csv, row 4"


def test_a_date_loses_its_time_of_day(content):
    assert read_days(content) == ["2024-03-11", "2024-03-14"]


def test_an_identifier_is_read_as_it_is_shown(content):
    assert read_table(content).texts("id").tolist() == ["00123", "456"]


def test_a_merged_name_holds_for_each_of_its_rows(content):
    assert read_table(content).texts("portfolio").tolist() == ["Rates", "Rates"]


def test_a_cell_formatted_as_a_percentage_is_scaled_once(content):
    table = read_table(content)
    assert table.numbers("rate", unit="percent").tolist() == table.numbers("labelled", unit="percent").tolist()
    assert table.numbers("rate", unit="decimal").tolist() == [0.0407, 0.07]


def test_a_format_gives_an_identifier_its_leading_zeros_and_rounds_nothing(content):
    assert read_table(content).texts("padded").tolist() == ["00123", "4.5"]
    assert read_numbers(content, "padded") == [123, 4.5]


def test_a_stored_number_does_not_follow_the_decimal_mark_of_text(content):
    assert read_numbers(content, "mixed") == [1.234, 1234.5]


def test_an_error_is_not_an_empty_cell(content):
    with pytest.raises(InputError, match="row 5, column broken: '#DIV/0!' is not a number"):
        read_numbers(content, "broken")


def test_a_cut_off_workbook_is_refused(content):
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        read_table(content[: len(content) // 2])


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    with pytest.raises(InputError, match="row 4, column x: '#UNCALCULATED'"):
        read_numbers(workbook(Data=[*QUOTES, [date(2024, 3, 15), "=B3*2"]]))
