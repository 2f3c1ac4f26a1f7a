"""Positions, held as one array for each column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from capital.engine.core.arrays import Flags, Ints
from capital.engine.core.encoding import decode_arrays, encode_arrays

ColumnKind = Literal["text", "code", "word", "number", "date"]

# Text is kept as written, a code is put in upper case and a word in lower case.
COLUMNS: dict[str, ColumnKind] = {
    "id": "text",
    "type": "word",
    "quantity": "number",
    "currency": "code",
    "underlying": "text",
    "maturity": "date",
    "strike": "number",
    "coupon": "number",
    "frequency": "number",
    "volatility": "text",
    "exercise": "word",
    "dividend_yield": "text",
    "quoted_as": "word",
    "start": "date",
    "end": "date",
    "discount": "text",
    "projection": "text",
    "spread": "text",
    "recovery": "number",
    "margin": "number",
    "index": "text",
    "fixing": "number",
    "fixing_days": "number",
    "float_frequency": "number",
    "day_count": "word",
    "float_day_count": "word",
    "business_day": "word",
    "calendar": "code",
    "end_of_month": "word",
    "issuer": "text",
    "rating": "code",
    "sector": "word",
    "equity_type": "word",
}
# These describe a position of any type, and change no price.
LABELS = ("id", "type", "quantity", "issuer", "rating", "sector", "equity_type")


def blank_column(kind: ColumnKind, length: int) -> np.ndarray:
    """A column of empty cells: NaN for numbers, NaT for dates and "" for the rest."""
    if kind == "number":
        return np.full(length, np.nan)
    if kind == "date":
        return np.full(length, "NaT", "datetime64[D]")
    return np.full(length, "")


def is_blank(column: np.ndarray) -> Flags:
    """Which cells of a column of any kind are empty."""
    return column == "" if column.dtype.kind == "U" else np.isnan(column)


@dataclass(frozen=True, eq=False)
class Positions:
    """Equally long columns, named as in COLUMNS. One that is absent reads as blank."""

    columns: Mapping[str, np.ndarray]

    def __len__(self) -> int:
        return len(self.columns.get("id", ()))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name] if name in self.columns else blank_column(COLUMNS[name], len(self))

    def cell(self, name: str, row: int) -> object:
        """One value, without building the whole of a column that is absent."""
        return self.columns[name][row] if name in self.columns else blank_column(COLUMNS[name], 1)[0]

    def cells(self, name: str) -> list[str]:
        """A column as text that reads back to the same values."""
        column = self[name]
        return np.where(is_blank(column), "", column.astype(str)).tolist()

    def take(self, rows: Ints | Flags) -> "Positions":
        """The positions in the given rows."""
        return Positions({name: column[rows] for name, column in self.columns.items()})

    def canonical(self) -> "Positions":
        """The positions in order of id and without blank columns, so that no hash or sum depends on a file's layout."""
        filled = {name: column for name, column in self.columns.items() if not is_blank(column).all()}
        by_id_then_maturity = np.lexsort([self["maturity"], self["id"]])
        return Positions(filled).take(by_id_then_maturity)

    def encode(self) -> bytes:
        return encode_arrays(self.columns)

    @classmethod
    def decode(cls, content: bytes) -> "Positions":
        return cls(decode_arrays(content))

    @classmethod
    def joined(cls, parts: Sequence["Positions"]) -> "Positions":
        """The parts' rows end to end, with every column that any part has."""
        names: set[str] = set()
        for part in parts:
            names.update(part.columns)
        columns = {}
        for name in names:
            columns[name] = np.concatenate([part[name] for part in parts])
        return cls(columns)
