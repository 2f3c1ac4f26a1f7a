"""What the demo's tables are made with."""

import pandas as pd

SEED = 2018

TableRow = tuple[object, ...]


def table(columns: str, *rows: TableRow) -> pd.DataFrame:
    """A table of these rows. `columns` are its headers, with spaces between them. A row may end early."""
    headers = columns.split()
    return pd.DataFrame([row + (None,) * (len(headers) - len(row)) for row in rows], columns=headers)


def as_csv(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False).encode()
