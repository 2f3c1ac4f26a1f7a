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
    most = MOST_UNPACKED_BYTES if unpacked else MOST_BYTES
    if size > most:
        has = "unpacks to" if unpacked else "has"
        raise InputError(
            f"{name} {has} {size / MEGABYTE:,.1f} MB, and the limit is {most / MEGABYTE:,.0f} MB. Split it up."
        )


def require_shape(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0, workbook: bool = False) -> None:
    most_cells = MOST_WORKBOOK_CELLS if workbook else MOST_CELLS
    remedy = "Clear stray cells far from the table, or save it as CSV." if workbook else "Split it up."
    for what, count, most in (
        ("rows", rows, MOST_ROWS),
        ("columns", columns, MOST_COLUMNS),
        ("cells", cells, most_cells),
    ):
        if count > most:
            raise InputError(f"{name} has {count:,} {what} or more, and the limit is {most:,}. {remedy}")
