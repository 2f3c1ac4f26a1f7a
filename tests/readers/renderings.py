"""A known table, written in conventions drawn at random."""

import csv
import io
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from tests.readers.reading import workbook

NAMES = ("00123", "NA", "Zürich", "Rates, long", 'The "B" desk', "a;b", "1,5", "1E5")
DATE_FORMATS = {
    **dict.fromkeys(("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%b %d, %Y", "%d-%b-%y", "%Y-%m-%dT23:30:00Z"), ""),
    **dict.fromkeys(("%d/%m/%Y", "%d.%m.%Y", "%d/%m/%y", "%d-%m-%Y 17:30"), "day-first"),
    **dict.fromkeys(("%m/%d/%Y", "%m/%d/%y"), "month-first"),
    "serial": "",
}
MARKS = ((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u00a0"))


@dataclass
class Rendering:
    content: bytes
    columns: dict[str, list]
    options: dict[str, str]
    """What its writer would answer if asked."""


def _known_table(random: Random) -> dict[str, list]:
    count, first = random.choice((2, 3, 8, 30, 130)), date(2000, 1, 1) + timedelta(random.randrange(9000))
    columns: dict[str, list] = {}
    if random.random() < 0.8:
        columns["date"] = [first + timedelta(day) for day in range(count)][:: random.choice((1, -1))]
    if random.random() < 0.4:
        columns["portfolio"] = random.choices([*NAMES, *["Total", "Total Return"] * ("date" in columns)], k=count)
    may_lack = "date" in columns
    for name in ("alpha", "beta", "gamma")[: random.randint(1, 3)]:
        digits, places = random.randint(2, 9), random.randint(0, 4)
        amounts = [Decimal(random.randint(-(10**digits), 10**digits)).scaleb(-places) for _ in range(count)]
        columns[name] = [None if may_lack and row > 1 and random.random() < 0.1 else a for row, a in enumerate(amounts)]
    return dict(random.sample(list(columns.items()), len(columns)))


def _amounts(random: Random, amounts: list, marks: tuple[str, str]) -> list[str]:
    negative, missing = random.choice(("-{}", "-{}", "({})", "{}-")), random.choice(("", "n/a", ".", "#N/A", "-"))
    dress = random.choice(("{}", "{}", "${}", "{} €", "EUR {}", "{}%"))

    def written(amount: Decimal) -> str:
        digits = f"{abs(amount).scaleb(2 * ('%' in dress)):,f}".translate({ord("."): marks[0], ord(","): marks[1]})
        return (negative if amount < 0 else "{}").format(dress.format(digits))

    return [missing if amount is None else written(amount) for amount in amounts]


def _surrounded(random: Random, header: list[str], rows: list[list]) -> list[list]:
    above = random.choice(([], [], [["Daily report"], []], [["Source:", "Risk"], ["Exported:", "2024-03-15"], []]))
    units = [["" if name.strip().lower() in ("date", "portfolio") else "EUR" for name in header]]
    below = random.choice(([], [], [[], ["Source: the bank's own books"]], [[""] * len(header)]))
    if random.random() < 0.3:
        rows.insert(random.randrange(1, len(rows)), [])
    if random.random() < 0.3 and len(header) > 1:
        rows.append(["Total", *("12" * bool(unit) for unit in units[0][1:])])
    return [*above, header, *units * (random.random() < 0.2), *rows, *below]


def rendering(seed: int) -> Rendering:
    random = Random(seed)
    columns, marks, spelling = _known_table(random), random.choice(MARKS), random.choice(list(DATE_FORMATS))
    is_workbook, cells = random.random() < 0.1, []
    for name, values in columns.items():
        if name == "portfolio" or (is_workbook and random.random() < 0.7):
            cells.append(values)
        elif name != "date":
            cells.append(_amounts(random, values, marks))
        elif spelling == "serial":
            cells.append([(day - date(1899, 12, 30)).days for day in values])
        else:
            cells.append([day.strftime(spelling) for day in values])
    header = list(map(random.choice((str, str.upper, str.title, " {} ".format)), columns))
    rows = _surrounded(random, header, [list(row) for row in zip(*cells, strict=True)])
    options = {"decimal": "point" if marks[0] == "." else "comma", "date_order": DATE_FORMATS[spelling]}
    if is_workbook:
        return Rendering(workbook(Notes=[["See the next sheet"]], Data=rows), columns, options)
    text, quoting = io.StringIO(), random.choice((csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    # Between commas, 1.234 is read with a decimal point, and a finding says so.
    ending, separator = random.choice(("\n", "\r\n", "\r")), random.choice(";\t|" + "," * (marks[1] != "."))
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return Rendering(
        text.getvalue().encode(random.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252"))), columns, options
    )
