"""Reads a column's cells as numbers, in the unit that the table's reader wants."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Ints, Texts
from capital.engine.core.errors import InputError
from capital.readers.grid import Cells, distinct_texts
from capital.readers.options import POINT
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.labels import UNIT_LABELS
from capital.readers.spellings.numerals import (
    PERCENT_TO_BASIS_POINTS,
    Numeral,
    is_missing,
    parse_numeral,
    with_decimal_points,
)

# These units come in addition to those of the risk factors: decimal, percent and bp.
NO_UNIT = ""
"""An amount or a price, which cannot be a percentage."""
FRACTION = "fraction"
"""A number of no stated unit, for which 5% is 0.05."""
AS_WRITTEN = "as written"
"""A number that is only shown, for which 5% is 5."""

PERCENT_SHIFTS = {"decimal": -2, FRACTION: -2, "percent": 0, AS_WRITTEN: 0, "bp": PERCENT_TO_BASIS_POINTS}
"""By how many places a percentage's decimal point moves to the right, to give each unit."""
OUT_OF_SCALE = 20
"""A bare number this many times larger or smaller than all of a column's percentages has probably lost its sign."""


class Amounts(NamedTuple):
    """The numbers in a column's filled cells."""

    numbers: Floats
    currencies: Texts | None
    """Each cell's currency sign, or None if no cell has one."""


@dataclass(frozen=True, eq=False)
class _ParsedCells:
    """The cells that are more than plain digits, such as `(1,234)`, `5%` or `n/a`. Each text is parsed once."""

    is_included: Flags
    """For each of the column's cells, whether it is one of these."""
    text_indexes: Ints
    texts: list[str]
    numerals: list[Numeral | None]

    def by_cell(self, by_text: list[bool] | list[float] | list[str]) -> np.ndarray:
        """Gives each of the column's cells the value of its text. The plain cells get False, zero or an empty text."""
        values = np.array(by_text)
        column = np.zeros(len(self.is_included), values.dtype)
        column[self.is_included] = values[self.text_indexes]
        return column

    def values(self, shift: int = 0) -> Floats:
        return self.by_cell([numeral.value(shift) if numeral else np.nan for numeral in self.numerals])


@dataclass(frozen=True, eq=False)
class AmountReader:
    """Reads the filled cells of one column."""

    cells: Cells
    units: Callable[[], Texts]
    """Gives the unit that is wanted for each cell. Few columns need to ask."""
    refuse: Callable[[Flags, str], None]
    """Raises an InputError that names the flagged cells and their problem, if any cell is flagged."""

    def check_labels(self, where: str, labels: Iterable[str], *, is_asked_by_name: bool) -> None:
        """Refuses a header such as `Rate (bp)` if another unit is wanted, since a header scales nothing."""
        stated = _stated_unit(labels)
        if stated is None or b"%" in self.cells.tobytes():
            return
        label, unit = stated
        other_units = set(self.units().tolist()) - {unit, AS_WRITTEN}
        if is_asked_by_name:
            # Whoever asks for `Return %` by that name has seen its unit.
            other_units.discard(FRACTION)
        if other_units:
            how = "as a plain number" if other_units & {NO_UNIT, FRACTION} else f"in {min(other_units)}"
            raise InputError(
                f"{where} is labelled '{label}', and is read {how}. Correct the label or the factor's unit, "
                "or write each rate with a percent sign."
            )

    def read(self, is_stored_as_number: Flags, decimal: str, also_missing: str) -> Amounts:
        """Gives NaN for a missing value. A workbook's stored numbers have points, whatever the `decimal` mark is."""
        with_points = with_decimal_points(self.cells, decimal)
        if is_stored_as_number.any():
            with_points = np.where(is_stored_as_number, self.cells, with_points)
        numbers = plain_numbers(with_points)
        is_unread = np.isnan(numbers)
        if not is_unread.any():
            return Amounts(numbers, currencies=None)

        parsed = self._parse(is_unread, is_stored_as_number, decimal)
        self._refuse_other_text(parsed, decimal, also_missing)
        numbers[is_unread] = parsed.values()[is_unread]
        self._scale_percentages(numbers, parsed)
        currencies = [numeral.currency if numeral else "" for numeral in parsed.numerals]
        return Amounts(numbers, parsed.by_cell(currencies) if any(currencies) else None)

    def require_one_currency(self, currencies: Texts) -> str:
        """The currency sign of the column. Cells with another sign than the first are refused."""
        has_sign = currencies != ""
        first = str(currencies[has_sign][0])
        problem = f"is in another currency than the {first} above it. Give the column in one currency."
        self.refuse(has_sign & (currencies != first), problem)
        return first

    def _parse(self, is_unread: Flags, is_stored_as_number: Flags, decimal: str) -> _ParsedCells:
        texts, text_indexes = distinct_texts(self.cells[is_unread])
        stored_texts = set(text_indexes[is_stored_as_number[is_unread]].tolist())
        numerals = []
        for index, text in enumerate(texts):
            numerals.append(parse_numeral(text, POINT if index in stored_texts else decimal))
        return _ParsedCells(is_unread, text_indexes, texts, numerals)

    def _refuse_other_text(self, parsed: _ParsedCells, decimal: str, also_missing: str) -> None:
        is_wrong = []
        for text, numeral in zip(parsed.texts, parsed.numerals, strict=True):
            is_wrong.append(numeral is None and not is_missing(text) and text.lower() != also_missing)
        example = "-1234.5" if decimal == POINT else "-1234,5, since the column has decimal commas"
        self.refuse(parsed.by_cell(is_wrong), f"is not a number. Write it like {example}.")

    def _scale_percentages(self, numbers: Floats, parsed: _ParsedCells) -> None:
        """Puts the percentages among `numbers` into their cells' units."""
        is_percentage = parsed.by_cell([numeral is not None and numeral.is_percentage for numeral in parsed.numerals])
        if not is_percentage.any():
            return
        units = self.units()
        self.refuse(is_percentage & (units == NO_UNIT), "is a percentage, and this is not a rate. Give a plain number.")
        for unit, shift in PERCENT_SHIFTS.items():
            is_in_unit = is_percentage & (units == unit)
            if is_in_unit.any():
                numbers[is_in_unit] = parsed.values(shift)[is_in_unit]
        if (units == units[0]).all():
            self._refuse_lost_percent_signs(np.abs(numbers), is_percentage, units[0])

    def _refuse_lost_percent_signs(self, sizes: Floats, is_percentage: Flags, unit: str) -> None:
        """Refuses a bare number among percentages that would fit in far better if it had a percent sign too."""
        percentages = sizes[is_percentage & (sizes > 0)]
        if not len(percentages) or unit == AS_WRITTEN:
            return
        if PERCENT_SHIFTS[unit] < 0:
            is_out_of_scale = (sizes / OUT_OF_SCALE > percentages.max()) & (sizes > 1)
        else:
            is_out_of_scale = (sizes < percentages.min() / OUT_OF_SCALE) & (sizes > 0)
        problem = "has no percent sign, unlike other cells, and is out of scale with them. Write them all alike."
        self.refuse(is_out_of_scale & ~is_percentage, problem)


def _stated_unit(labels: Iterable[str]) -> tuple[str, str] | None:
    """The first label that states a unit, and that unit."""
    for label in labels:
        for unit, pattern in UNIT_LABELS.items():
            if pattern.search(label):
                return label, unit
    return None
