"""Names the columns: from the header rows, as the user has mapped them, and by what they hold."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from capital.engine.core.errors import InputError, Problems
from capital.readers.grid import Grid, Spans
from capital.readers.layout.columns import Column, SetColumn
from capital.readers.layout.head import Head
from capital.readers.layout.pairs import paired_columns
from capital.readers.options import LEFT_OUT, Reading
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.vocabulary import COUNTERS, NAME_COLUMNS, ROW_KEYS, loose, our_name

MOST_LABEL_ROWS = 20
MOST_CHOICES_SHOWN = 4
SERIES_CODE = re.compile(r"\((?P<bracketed>[^()\s]+)\)$|\s(?P<capitals>[A-Z][A-Z0-9]{3,})$")
"""The code at the end of a long description, as central banks write it."""

NamesByPlace = dict[int, str]


def find_columns(source: str, grid: Grid, spans: Spans, head: Head, reading: Reading) -> list[Column]:
    """All the file's columns, also those whose name is LEFT_OUT."""
    columns = _labelled_columns(grid, spans, head)
    paired = paired_columns(columns, head.pattern)
    columns = paired or _with_repeated_names_extended(columns)

    mapped = _mapped_names(source, columns, reading.columns)
    columns = [_named(column, mapped) for column in columns]
    if not paired:
        keys = _row_key_names(columns, mapped, reading.set)
        columns = [replace(column, name=keys[column.place]) if column.place in keys else column for column in columns]
    _require_distinct_names(source, columns, mapped)
    return columns


def with_set_columns(source: str, columns: list[Column], values: Mapping[str, str]) -> list[Column]:
    """The file's columns, then those that the user has set. A column that has values cannot be set."""
    columns = columns.copy()
    last = columns[-1]
    for place, (name, value) in enumerate(values.items(), last.place + 1):
        for index, column in enumerate(columns):
            if column.name == LEFT_OUT or loose(column.name) != loose(name):
                continue
            if len(column.cells):
                raise InputError(
                    f"{source} has a column '{column.written}' of its own, so {name} cannot be set. "
                    f"Do not set it, or leave that column out with --column '{column.written}='."
                )
            columns[index] = replace(column, name=LEFT_OUT)
        columns.append(SetColumn(last.grid, last.spans, place, written=name, name=name, is_mapped=True, value=value))
    return columns


def _named(column: Column, mapped: NamesByPlace) -> Column:
    return replace(column, name=mapped.get(column.place, column.written), is_mapped=column.place in mapped)


def _labelled_columns(grid: Grid, spans: Spans, head: Head) -> list[Column]:
    """The columns that have a name or any value, with what the rows around the header say of them, nearest first."""
    nearest_above = head.above[::-1]
    label_rows = [grid.row(row) for row in head.below[:MOST_LABEL_ROWS] + nearest_above[:MOST_LABEL_ROWS]]
    columns = []
    for place, header in enumerate(grid.row(head.header)):
        name = " ".join(header.split()) if "\n" in header else header
        labels = [name]
        labels.extend(cells[place] for cells in label_rows if place < len(cells))
        if code := SERIES_CODE.search(name):
            labels.append(code["bracketed"] or code["capitals"])
        distinct_labels = dict.fromkeys(label for label in labels if label)
        column = Column(grid, spans, place, written=name, labels=tuple(distinct_labels))
        if name or len(column.cells):
            columns.append(column)
    return columns


def _with_repeated_names_extended(columns: list[Column]) -> list[Column]:
    """Joins a second label to each name that the header repeats, so that Close over A and B gives two names."""
    counts = Counter(column.written.lower() for column in columns)
    extended = []
    for column in columns:
        if counts[column.written.lower()] > 1:
            extended.append(replace(column, written=" ".join(column.labels[:2])))
        else:
            extended.append(column)
    return extended


def _mapped_names(source: str, columns: list[Column], mapping: Mapping[str, str]) -> NamesByPlace:
    """The user may point at a column by its name, by one of its labels, or by its number, as in `column 3`."""
    by_name = {column.written.lower(): column for column in columns}
    by_label = defaultdict(list)
    for column in columns:
        for label in {label.lower() for label in (_numbered(column), *column.labels)}:
            by_label[label].append(column)

    names = {}
    for written, ours in mapping.items():
        key = written.lower()
        matches = [by_name[key]] if key in by_name else by_label[key]
        if len(matches) > 1:
            choices = " or ".join(f"'{_numbered(column)}'" for column in matches[:MOST_CHOICES_SHOWN])
            raise InputError(f"{source}: '{written}' stands above several columns. Map {choices} instead.")
        if matches:
            names[matches[0].place] = ours
    return names


def _numbered(column: Column) -> str:
    return f"column {column.place + 1}"


def _row_key_names(columns: list[Column], mapped: NamesByPlace, set_names: Collection[str]) -> NamesByPlace:
    """Our names for the columns that say which row it is. Those that the user has mapped are left alone."""
    unmapped = [column for column in columns if column.place not in mapped]
    taken = {loose(column.name) for column in columns} | {loose(name) for name in set_names}
    names = {}
    if "date" not in taken and unmapped:
        dates = _date_column(unmapped)
        if dates:
            names[dates.place] = "date"
    for key in ROW_KEYS:
        synonyms = [column for column in unmapped if our_name(column.name) == key]
        if synonyms and key not in taken:
            names[synonyms[0].place] = key

    first = columns[0]
    if first.place not in mapped and first.place not in names:
        has_scenarios = "scenario" in taken or "scenario" in names.values()
        if not has_scenarios and loose(first.name) in COUNTERS and first.counts_rows:
            names[first.place] = "scenario"
        elif not first.name and first.kind == Kind.TEXT:
            names[first.place] = "name"
    return names


def _date_column(columns: list[Column]) -> Column | None:
    """The column with a synonym of date for a label, or else the first column of a time series."""
    labelled = []
    for column in columns:
        if _is_labelled_date(column) and (column.holds_dates or column.counts_months):
            labelled.append(column)
    if labelled:
        # Two that disagree leave the choice to the user.
        all_agree = all(np.array_equal(column.cells, labelled[0].cells) for column in labelled[1:])
        return labelled[0] if all_agree else None

    first = columns[0]
    # In a table of positions, a first column of dates may as well hold the days on which they were traded.
    record_columns = NAME_COLUMNS - {"factor"}
    is_time_series = not any(our_name(column.written) in record_columns for column in columns)
    if our_name(first.name) or (first.written and not is_time_series):
        return None
    return first if first.is_evidently_dates or first.counts_months else None


def _is_labelled_date(column: Column) -> bool:
    return any(our_name(label) == "date" for label in column.labels)


def _require_distinct_names(source: str, columns: list[Column], mapped: NamesByPlace) -> None:
    problems = Problems()
    first_places: dict[str, int] = {}
    for column in columns:
        if column.name == LEFT_OUT:
            if column.place not in mapped:
                problems.add(f"{source}, column {column.place + 1} has values and no name. Name it, or remove it.")
            continue
        first_place = first_places.setdefault(column.name.lower(), column.place)
        if first_place != column.place:
            problems.add(
                f"{source} has two columns named '{column.name}': {first_place + 1} and {column.place + 1}. "
                "Remove or rename one."
            )
    problems.raise_any()
