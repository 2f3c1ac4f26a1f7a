"""A known table, written in conventions that are drawn at random."""

import csv
import io
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from typing import NamedTuple

from tests.readers.reading import workbook


class Marks(NamedTuple):
    decimal: str
    thousands: str


MARKS = (
    Marks(".", ""),
    Marks(".", ","),
    Marks(".", "'"),
    Marks(",", ""),
    Marks(",", "."),
    Marks(",", " "),
    Marks(",", "\u00a0"),
)
AWKWARD_NAMES = ("00123", "NA", "Zürich", "Rates, long", 'The "B" desk', "a;b", "1,5", "1E5")
# Each format, with the date order that it needs.
DATE_FORMATS = {
    **dict.fromkeys(("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%b %d, %Y", "%d-%b-%y", "%Y-%m-%dT23:30:00Z"), ""),
    **dict.fromkeys(("%d/%m/%Y", "%d.%m.%Y", "%d/%m/%y", "%d-%m-%Y 17:30"), "day-first"),
    **dict.fromkeys(("%m/%d/%Y", "%m/%d/%y"), "month-first"),
    "serial": "",
}
SERIAL_ORIGIN = date(1899, 12, 30)


@dataclass
class Rendering:
    """A file, and the columns that it was written from."""

    content: bytes
    columns: dict[str, list]
    options: dict[str, str]
    """What its writer would answer if asked."""


def rendering(seed):
    random = Random(seed)
    columns = _known_table(random)
    marks = random.choice(MARKS)
    date_format = random.choice(list(DATE_FORMATS))
    is_workbook = random.random() < 0.1

    written_columns = []
    for name, values in columns.items():
        if name == "portfolio" or (is_workbook and random.random() < 0.7):
            written_columns.append(values)
        elif name == "date":
            written_columns.append(_written_dates(values, date_format))
        else:
            written_columns.append(_written_amounts(random, values, marks))
    write_name = random.choice((str, str.upper, str.title, " {} ".format))
    header = [write_name(name) for name in columns]
    data_rows = [list(row) for row in zip(*written_columns, strict=True)]
    rows = _with_surroundings(random, header, data_rows)

    content = workbook(Notes=[["See the next sheet"]], Data=rows) if is_workbook else _text_file(random, rows, marks)
    options = {"decimal": "point" if marks.decimal == "." else "comma", "date_order": DATE_FORMATS[date_format]}
    return Rendering(content, columns, options)


def _known_table(random):
    row_count = random.choice((2, 3, 8, 30, 130))
    first_day = date(2000, 1, 1) + timedelta(random.randrange(9000))
    is_dated = random.random() < 0.8
    columns = {}
    if is_dated:
        days = [first_day + timedelta(day) for day in range(row_count)]
        columns["date"] = days[:: random.choice((1, -1))]
    if random.random() < 0.4:
        names = list(AWKWARD_NAMES)
        if is_dated:  # Only a date tells a portfolio of this name from a total.
            names += ["Total", "Total Return"]
        columns["portfolio"] = random.choices(names, k=row_count)
    for name in ("alpha", "beta", "gamma")[: random.randint(1, 3)]:
        columns[name] = _known_amounts(random, row_count, may_have_gaps=is_dated)
    return dict(random.sample(list(columns.items()), len(columns)))


def _known_amounts(random, row_count, may_have_gaps):
    largest = 10 ** random.randint(2, 9)
    decimal_places = random.randint(0, 4)
    amounts = [Decimal(random.randint(-largest, largest)).scaleb(-decimal_places) for _ in range(row_count)]
    if may_have_gaps:
        for row in range(2, row_count):
            if random.random() < 0.1:
                amounts[row] = None
    return amounts


def _written_dates(days, date_format):
    if date_format == "serial":
        return [(day - SERIAL_ORIGIN).days for day in days]
    return [day.strftime(date_format) for day in days]


def _written_amounts(random, amounts, marks):
    negative_format = random.choice(("-{}", "-{}", "({})", "{}-"))
    missing_mark = random.choice(("", "n/a", ".", "#N/A", "-"))
    unit_format = random.choice(("{}", "{}", "${}", "{} €", "EUR {}", "{}%"))
    local_marks = {ord("."): marks.decimal, ord(","): marks.thousands}
    cells = []
    for amount in amounts:
        if amount is None:
            cells.append(missing_mark)
            continue
        size = abs(amount).scaleb(2) if "%" in unit_format else abs(amount)
        unsigned = unit_format.format(f"{size:,f}".translate(local_marks))
        cells.append(negative_format.format(unsigned) if amount < 0 else unsigned)
    return cells


def _with_surroundings(random, header, rows):
    """Adds the header and, by chance, titles, units, an empty row, a total and a footnote."""
    above = random.choice(([], [], [["Daily report"], []], [["Source:", "Risk"], ["Exported:", "2024-03-15"], []]))
    below = random.choice(([], [], [[], ["Source: the bank's own books"]], [[""] * len(header)]))
    units = ["" if name.strip().lower() in ("date", "portfolio") else "EUR" for name in header]
    if random.random() < 0.3:
        rows.insert(random.randrange(1, len(rows)), [])
    if random.random() < 0.3 and len(header) > 1:
        rows.append(["Total", *("12" if unit else "" for unit in units[1:])])
    if random.random() < 0.2:
        rows.insert(0, units)
    return [*above, header, *rows, *below]


def _text_file(random, rows, marks):
    quoting = random.choice((csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    line_ending = random.choice(("\n", "\r\n", "\r"))
    # Between commas, 1.234 is read with a decimal point, and a finding says so.
    separator = random.choice(";\t|" if marks.thousands == "." else ";\t|,")
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_ending).writerows(rows)
    return text.getvalue().encode(random.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252")))
