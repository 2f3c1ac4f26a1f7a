"""The XML workbooks of Excel 2003."""

import pytest

from tests.readers.reading import finding_codes, read_days, read_numbers, read_table, refused

OPENING = (
    '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
    '<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>'
)


def cell(value, attributes="", data_type=None):
    data_type = data_type or ("String" if isinstance(value, str) else "Number")
    return f'<Cell {attributes}><Data ss:Type="{data_type}">{value}</Data></Cell>'


def sheet(*rows, name="S", options=""):
    table = "".join(row if row.startswith("<Row") else f"<Row>{row}</Row>" for row in rows)
    return f'<Worksheet ss:Name="{name}"><Table>{table}</Table>{options}</Worksheet>'


def xml_workbook(*sheets, declaration='<?xml version="1.0"?>'):
    return f"{declaration}\n{OPENING}{''.join(sheets)}</Workbook>"


HEADER = cell("id") + cell("y") + cell("x")


def test_an_index_skips_empty_cells():
    assert read_numbers(xml_workbook(sheet(HEADER, cell("a") + cell(1.234, 'ss:Index="3"')))) == [1.234]


def test_a_merged_cell_takes_up_its_columns():
    assert read_numbers(xml_workbook(sheet(HEADER, cell("a", 'ss:MergeAcross="1"') + cell(7)))) == [7]


def test_a_percentage_keeps_its_meaning():
    table = read_table(xml_workbook(sheet(cell("x"), cell(0.015, 'ss:StyleID="p"'))))
    assert table.numbers("x", unit="bp").tolist() == [150]


def test_a_date_is_read():
    rows = (cell("date") + cell("x"), cell("2024-03-11T00:00:00.000", data_type="DateTime") + cell(1))
    assert read_days(xml_workbook(sheet(*rows))) == ["2024-03-11"]


def test_a_comment_is_not_the_value_of_its_cell():
    commented = '<Cell><Data ss:Type="Number">1</Data><Comment><ss:Data>2</ss:Data></Comment></Cell>'
    assert read_numbers(xml_workbook(sheet(cell("x"), commented))) == [1]


def test_a_hidden_sheet_is_passed_over():
    hidden = sheet(cell("x"), cell(9), name="Old", options="<Options><Visible>SheetHidden</Visible></Options>")
    assert read_numbers(xml_workbook(hidden, sheet(cell("x"), cell(1)))) == [1]


def test_a_hidden_row_gets_a_warning():
    content = xml_workbook(sheet(cell("x"), cell(1), f'<Row ss:Hidden="1">{cell(2)}</Row>'))
    assert finding_codes(read_table(content)) == ["hidden_rows"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_names_survive_any_encoding_and_a_bare_ampersand(encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    content = xml_workbook(sheet(HEADER, cell("Nestlé S&P &amp; Co") + cell(1) + cell(2)), declaration=declaration)
    assert read_table(content.encode(encoding)).texts("id").tolist() == ["Nestlé S&P & Co"]


def test_entities_are_refused():
    with refused("declares XML entities"):
        read_table(xml_workbook(sheet(cell("x")), declaration='<!DOCTYPE w [<!ENTITY a "b">]>'))


def test_a_stray_cell_far_from_the_table_is_refused():
    stray = f"""<Row ss:Index="60000">{cell(1, 'ss:Index="1000"')}</Row>"""
    with refused("60,000,000 cells or more"):
        read_table(xml_workbook(sheet(cell("x"), stray)))
