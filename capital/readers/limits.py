"""How large a file may be. Each limit is checked before the memory that it guards is taken."""

from capital.engine.core.errors import InputError

MEGABYTE = 1024**2
MOST_BYTES = 500 * MEGABYTE
MOST_UNPACKED_BYTES = 1000 * MEGABYTE
MOST_ROWS = 5_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 100_000_000
MOST_WORKBOOK_CELLS = 20_000_000


def require_size(name: str, size: int, *, unpacked: bool = False) -> None:
    """Refuses a file of too many bytes. With `unpacked`, the size is that of a zip file's contents."""
    limit = MOST_UNPACKED_BYTES if unpacked else MOST_BYTES
    if size > limit:
        verb = "unpacks to" if unpacked else "has"
        raise InputError(
            f"{name} {verb} {size / MEGABYTE:,.1f} MB, and the limit is {limit / MEGABYTE:,.0f} MB. Split it up."
        )


def require_shape(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0, workbook: bool = False) -> None:
    """Refuses a file of too many rows, columns or cells. The counts may be of the part that has been read so far."""
    if workbook:
        most_cells = MOST_WORKBOOK_CELLS
        remedy = "Clear stray cells far from the table, or save it as CSV."
    else:
        most_cells = MOST_CELLS
        remedy = "Split it up."
    counts = (("rows", rows, MOST_ROWS), ("columns", columns, MOST_COLUMNS), ("cells", cells, most_cells))
    for noun, count, limit in counts:
        if count > limit:
            raise InputError(f"{name} has {count:,} {noun} or more, and the limit is {limit:,}. {remedy}")
