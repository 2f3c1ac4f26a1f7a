"""Parquet files. Arrow writes their values as text that keeps every digit, which is then split like any other."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from arro3.core import DataType, RecordBatch, RecordBatchReader, Schema
from arro3.io import read_parquet, write_csv

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.formats.delimited import split
from capital.readers.formats.workbooks import LONGEST_REASON
from capital.readers.grid import Grid

CLOSING_SIGNATURE = b"PAR1"
CELLS_AT_A_TIME = 100_000
UNNAMED_INDEX = "__index_level_0__"
"""The name under which pandas stores an index that has none."""


def parquet_grid(name: str, content: bytes) -> Grid:
    """The file's column names in the first row, then its values."""
    # Arrow would also print a trace of its own for this, the usual damage.
    if not content.endswith(CLOSING_SIGNATURE):
        raise InputError(f"{name} cannot be opened as Parquet: it is cut short or encrypted. Write it again.")
    with _refusing_damage(name):
        schema = read_parquet(io.BytesIO(content)).schema
        _require_single_values(name, schema)
        _require_limits(name, content, len(schema))
        places = _places_with_index_first(schema)
        text = io.BytesIO()
        text.write(_header(schema, places))
        for batch in _batches(content, len(schema)):
            _write_rows(batch.select(places), text)
            limits.require_size(name, text.tell(), unpacked=True)
    # A null would split the cell in the grid. Another control character still gets it refused.
    grid = split(name, text.getvalue().replace(b"\0", b"\x01"), ",")
    is_number = np.tile([DataType.is_numeric(schema.types[place]) for place in places], len(grid))
    return replace(grid, is_number=is_number)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Arrow raises plain Exceptions, and its panics are not even those.
        reason = str(error)[:LONGEST_REASON]
        raise InputError(f"{name} cannot be opened as Parquet ({reason}). Write it again, or save it as CSV.") from None


def _batches(content: bytes, width: int) -> RecordBatchReader:
    return read_parquet(io.BytesIO(content), batch_size=CELLS_AT_A_TIME // width + 1)


def _require_single_values(name: str, schema: Schema) -> None:
    for column, data_type in zip(schema.names, schema.types, strict=True):
        if DataType.is_nested(data_type):
            raise InputError(f"{name}, column {column} holds lists or records. Give each value a column of its own.")


def _require_limits(name: str, content: bytes, width: int) -> None:
    """A small file can stand for any number of rows. Counting them is much quicker than writing them out."""
    limits.require_shape(name, columns=width)
    row_count = 0
    size = 0
    for batch in _batches(content, width):
        row_count += batch.num_rows
        size += batch.nbytes
        limits.require_shape(name, rows=row_count, cells=row_count * width)
        limits.require_size(name, size, unpacked=True)


def _places_with_index_first(schema: Schema) -> list[int]:
    """Pandas stores a table's index after its columns, although it shows it before them."""
    index_names = json.loads(schema.metadata_str.get("pandas", "{}")).get("index_columns", [UNNAMED_INDEX])
    return sorted(range(len(schema)), key=lambda place: schema.names[place] not in index_names)


def _header(schema: Schema, places: list[int]) -> bytes:
    names = schema.names
    types = schema.types
    cells = []
    for place in places:
        name = names[place]
        if name == UNNAMED_INDEX:
            name = "index" if DataType.is_integer(types[place]) else ""
        cells.append('"' + name.replace('"', '""') + '"')
    return ",".join(cells).encode() + b"\n"


def _write_rows(batch: RecordBatch, text: io.BytesIO) -> None:
    # Some programs store text as plain bytes, which would be written in hexadecimal.
    for place, data_type in enumerate(batch.schema.types):
        if DataType.is_binary(data_type) or DataType.is_large_binary(data_type):
            batch = batch.set_column(place, batch.schema.names[place], batch.column(place).cast(DataType.string()))
    write_csv(batch, text, header=False)
