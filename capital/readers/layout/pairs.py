"""Files in which each series stands beside its own dates, as Bloomberg's spreadsheet add-in lays them out."""

import re
from dataclasses import dataclass, field, replace

from capital.readers.layout.columns import Column
from capital.readers.layout.lines import RowPattern
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.vocabulary import DATE_WORDS, loose, our_name


@dataclass
class _Block:
    """A column of dates, and the columns of values that follow it."""

    dates: Column
    values: list[Column] = field(default_factory=list)


def paired_columns(columns: list[Column], pattern: RowPattern) -> list[Column]:
    """The columns, each series with a name and dates of its own. The list is empty if the file has another layout."""
    if not _may_be_paired(columns, pattern):
        return []
    blocks = _blocks(columns)
    if len(blocks) < 2 or not all(block.values for block in blocks):
        return []
    # Either every block has the same headers, such as PX_LAST, or each column of dates is named for its series.
    first_headers = _value_headers(blocks[0])
    share_headers = all(_value_headers(block) == first_headers for block in blocks)
    if not share_headers and not all(_are_dates_named_for_series(block) for block in blocks):
        return []

    paired = []
    for block in blocks:
        title = _title(block) if share_headers else ""
        paired.extend(_renamed(block, title))
    return paired


def _is_called_date(label: str) -> bool:
    return our_name(label) == "date" or re.match(r"dates?(?![a-z])", label.lower()) is not None


def _may_be_paired(columns: list[Column], pattern: RowPattern) -> bool:
    """A quick test by the header, which spares other files a look at every column's cells."""
    headers = [column.written for column in columns]
    date_headers = [header for header in headers if _is_called_date(header)]
    has_repeated_header = len(set(headers)) < len(headers)
    return len(date_headers) > 1 or len(pattern.dates) > 1 or has_repeated_header


def _blocks(columns: list[Column]) -> list[_Block]:
    """Divides the columns before each column of dates. The list is empty if they do not divide like that."""
    blocks: list[_Block] = []
    for column in columns:
        is_text = column.kind == Kind.TEXT
        if column.kind == Kind.DATE or (_is_called_date(column.written) and not is_text):
            blocks.append(_Block(column))
        elif not blocks or (is_text and not blocks[-1].values):
            return []
        else:
            blocks[-1].values.append(column)
    return blocks


def _value_headers(block: _Block) -> list[str]:
    return [column.written for column in block.values]


def _are_dates_named_for_series(block: _Block) -> bool:
    """Whether the dates have no name, or one such as Date, Date SPX or SPX date."""
    if not block.dates.written or _is_called_date(block.dates.written):
        return True
    series_header = block.values[0].written
    series = "" if our_name(series_header) else loose(series_header)
    name = loose(block.dates.written)
    return name.removeprefix(series) in DATE_WORDS or name.removesuffix(series) in DATE_WORDS


def _title(block: _Block) -> str:
    """The name of the block's security, which stands over its dates or over its first values' header."""
    for label in (*block.dates.labels, *block.values[0].labels[1:]):
        if not _is_called_date(label):
            return label
    return ""


def _renamed(block: _Block, title: str) -> list[Column]:
    values = []
    for column in block.values:
        name = title if title and len(block.values) == 1 else f"{title} {column.written}".strip()
        values.append(replace(column, written=name, dated_by=block.dates.place))
    dates = replace(block.dates, written=f"{title or values[0].written} date", labels=())
    return [dates, *values]
