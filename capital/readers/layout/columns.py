"""Names the columns: from the header rows, by what they hold, and as the user has mapped them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from capital.engine.core.errors import InputError, Problems
from capital.readers.grid import Cells, Grid, Spans, text_of
from capital.readers.layout.head import Head
from capital.readers.options import LEFT_OUT
from capital.readers.spellings.dates import spelling
from capital.readers.spellings.digits import plain_numbers
from capital.readers.vocabulary import COUNTERS, DATE_WORDS, NAME_COLUMNS, Kind, kind_of, loose, our_name, words_in

CELLS_FOR_KIND, MOST_LABEL_ROWS = 25, 20
# Readers take every other column for amounts, so these must be found whatever they are called.
ROW_KEYS = ("scenario", "probability")
SERIES_CODE = re.compile(r"\(([^()\s]+)\)$|\s([A-Z][A-Z0-9]{3,})$")


@dataclass(frozen=True, eq=False)
class Column:
    grid: Grid
    spans: Spans
    place: int
    written: str
    """The name that it has before any mapping."""
    labels: tuple[str, ...] = ()
    """All that the header rows say of it. Each can stand for it, if it is the only column so labelled."""
    name: str = ""
    dated_by: int | None = None
    """The place of its own dates, in a file of date-value pairs."""

    @property
    def cells(self) -> Cells:
        return self.grid.column(self.place, self.spans)[1]

    @cached_property
    def kind(self) -> Kind:
        """What most of a sample of its cells are."""

        kinds = Counter(kind_of(text_of(cell)) for cell in _sample(self.cells))
        return max(
            (kind for kind in Kind if kinds[kind] and kind != Kind.EMPTY), key=kinds.__getitem__, default=Kind.EMPTY
        )

    def holds_any(self, kind: Kind) -> bool:
        return any(kind_of(text_of(cell)) == kind for cell in _sample(self.cells))

    @property
    def holds_dates(self) -> bool:
        """Also as serial numbers."""
        if self.kind == Kind.NUMBER:
            return all(spelling(text_of(cell), serials=True) for cell in _sample(self.cells))
        return self.kind == Kind.DATE

    @property
    def is_evidently_dates(self) -> bool:
        """Numbers are if all read like 20240314, or if they are serial numbers under a name such as Trade date."""
        if self.kind != Kind.NUMBER:
            return self.kind == Kind.DATE
        if DATE_WORDS.intersection(words_in(self.written)):
            return self.holds_dates
        return all(spelling(text_of(cell)) for cell in _sample(self.cells))

    @property
    def counts_rows(self) -> bool:
        numbers = plain_numbers(self.cells) if self.kind == Kind.NUMBER else np.zeros(0)
        return len(numbers) > 1 and bool((np.diff(numbers) == 1).all())


def _sample(cells: Cells) -> list[bytes]:
    """Spread over the distinct cells, since one mark for a missing value may fill most of a column."""
    distinct = list(dict.fromkeys(cells[:: len(cells) // 10_000 + 1].tolist()))
    return distinct[:: len(distinct) // CELLS_FOR_KIND + 1]


def _labelled(grid: Grid, spans: Spans, head: Head) -> list[Column]:
    names = [" ".join(name.split()) if "\n" in name else name for name in grid.row(head.header)]
    others = [grid.row(row) for row in (*head.below[:MOST_LABEL_ROWS], *head.above[::-1][:MOST_LABEL_ROWS])]
    columns = []
    for place, name in enumerate(names):
        code = SERIES_CODE.search(name)
        labels = [name, *(row[place] for row in others if place < len(row)), code and (code[1] or code[2])]
        column = Column(grid, spans, place, name, tuple(dict.fromkeys(filter(None, labels))))
        if name or len(column.cells):
            columns.append(column)
    return columns


def _is_called_date(label: str) -> bool:
    return our_name(label) == "date" or re.match(r"dates?(?![a-z])", label.lower()) is not None


def _names_dates_of(dates: Column, values: Column) -> bool:
    """As Date, Date SPX and SPX date do."""
    name, series = loose(dates.written), "" if our_name(values.written) else loose(values.written)
    is_named_for = bool(DATE_WORDS & {name.removeprefix(series), name.removesuffix(series)})
    return not dates.written or _is_called_date(dates.written) or is_named_for


def _in_pairs(columns: list[Column], head: Head) -> list[Column] | None:
    """Each series beside its own dates, as Bloomberg's add-in lays them out."""
    if sum(_is_called_date(column.written) for column in columns) < 2 and len(head.pattern.dates) < 2:
        names = [column.written for column in columns]
        if len(set(names)) == len(names):
            return None
    blocks: list[list[Column]] = []
    for column in columns:
        if column.kind == Kind.DATE or (_is_called_date(column.written) and column.kind != Kind.TEXT):
            blocks.append([column])
        elif blocks and (column.kind != Kind.TEXT or len(blocks[-1]) > 1):
            blocks[-1].append(column)
        else:
            return None
    fields = {tuple(column.written for column in block[1:]) for block in blocks}
    if len(blocks) < 2 or () in fields:
        return None
    if len(fields) > 1 and not all(_names_dates_of(*block[:2]) for block in blocks):
        return None
    named = []
    for dates, *values in blocks:
        titles = (label for label in (*dates.labels, *values[0].labels[1:]) if not _is_called_date(label))
        title = next(titles, "") if len(fields) == 1 else ""
        names = [title if title and len(values) == 1 else f"{title} {each.written}".strip() for each in values]
        named.append(replace(dates, written=f"{title or names[0]} date", labels=()))
        named += (replace(each, written=name, dated_by=dates.place) for each, name in zip(values, names, strict=True))
    return named


def _told_apart(columns: list[Column]) -> list[Column]:
    """Where one header row is not enough, the others are joined to it."""
    counts = Counter(column.written.lower() for column in columns)
    return [
        replace(column, written=" ".join(column.labels[:2])) if counts[column.written.lower()] > 1 else column
        for column in columns
    ]


def _date_column(columns: list[Column]) -> Column | None:
    called_so = [c for c in columns if any(our_name(label) == "date" for label in c.labels) and c.holds_dates]
    if called_so:
        # Two that disagree leave the choice to the user.
        return called_so[0] if all(np.array_equal(c.cells, called_so[0].cells) for c in called_so[1:]) else None
    first = columns[0]
    is_series = not any(our_name(column.written) in NAME_COLUMNS - {"factor"} for column in columns)
    return first if (is_series or not first.written) and not our_name(first.name) and first.is_evidently_dates else None


def _with_row_keys(columns: list[Column], free: list[Column]) -> dict[int, str]:
    """Our names for those of the `free` columns that say which row it is."""
    taken, names = {loose(column.name) for column in columns}, dict[int, str]()
    if "date" not in taken and free and (dates := _date_column(free)):
        names[dates.place] = "date"
    for key in ROW_KEYS:
        found = [column for column in free if our_name(column.name) == key]
        if key not in taken and found:
            names[found[0].place] = key
    first = columns[0]
    if first in free and first.place not in names:
        if "scenario" not in {*taken, *names.values()} and loose(first.name) in COUNTERS and first.counts_rows:
            names[first.place] = "scenario"
        elif not first.name and first.kind == Kind.TEXT:
            names[first.place] = "name"
    return names


def _mapped(source: str, columns: list[Column], mapping: Mapping[str, str]) -> dict[int, str]:
    by_name = {column.written.lower(): [column] for column in columns}
    by_label: dict[str, list[Column]] = {}
    for column in columns if mapping else ():
        for label in {f"column {column.place + 1}", *(label.lower() for label in column.labels)}:
            by_label.setdefault(label, []).append(column)
    names: dict[int, str] = {}
    for written, ours in mapping.items():
        found = by_name.get(written.lower()) or by_label.get(written.lower(), [])
        if len(found) > 1:
            choices = " or ".join(f"'column {each.place + 1}'" for each in found[:4])
            raise InputError(f"{source}: '{written}' stands above several columns. Map {choices} instead.")
        names |= {column.place: ours for column in found}
    return names


def find_columns(source: str, grid: Grid, spans: Spans, head: Head, mapping: Mapping[str, str]) -> list[Column]:
    """All the columns, also those whose name is LEFT_OUT."""
    columns = _labelled(grid, spans, head)
    pairs = _in_pairs(columns, head)
    columns = pairs or _told_apart(columns)
    mapped = _mapped(source, columns, mapping)
    columns = [replace(column, name=mapped.get(column.place, column.written)) for column in columns]
    keys = {} if pairs else _with_row_keys(columns, [column for column in columns if column.place not in mapped])
    columns = [replace(column, name=keys[column.place]) if column.place in keys else column for column in columns]

    problems, seen = Problems(), dict[str, Column]()
    for column in columns:
        if column.name == LEFT_OUT:
            if column.place not in mapped:
                problems.add(f"{source}, column {column.place + 1} has values and no name. Name it, or remove it.")
        elif (earlier := seen.setdefault(column.name.lower(), column)) is not column:
            problems.add(
                f"{source} has two columns named '{column.name}': {earlier.place + 1} and {column.place + 1}. "
                "Remove or rename one."
            )
    problems.raise_any()
    return columns
