"""A column's cells as numbers in the unit that its reader wants."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.core.errors import InputError
from capital.readers.grid import Cells, distinct_texts
from capital.readers.options import POINT
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.numerals import is_missing, numeral, with_decimal_points
from capital.readers.vocabulary import UNIT_LABELS

# Besides the factors' units: an amount or price, a number of no stated unit, and one that is only shown.
NO_UNIT, FRACTION, AS_WRITTEN = "", "fraction", "as written"
# By how many places a percentage's decimal point moves, to give each unit.
PERCENT_SHIFTS = {"decimal": -2, FRACTION: -2, "percent": 0, AS_WRITTEN: 0, "bp": 2}
OUT_OF_SCALE = 20


@dataclass(frozen=True, eq=False)
class Amounts:
    cells: Cells
    units: Callable[[], Texts]
    """Each cell's. Few columns need them."""
    refuse: Callable[[Flags, str], None]

    def check_labels(self, where: str, labels: Iterable[str], *, is_asked_by_name: bool) -> None:
        """A unit in the header scales nothing, so it must be the one that is wanted."""
        stated = [(label, unit) for label in labels for unit, pattern in UNIT_LABELS.items() if pattern.search(label)]
        if stated and b"%" not in self.cells.tobytes():
            label, unit = stated[0]
            if others := set(self.units().tolist()) - {unit, AS_WRITTEN, *[FRACTION] * is_asked_by_name}:
                how = "as a plain number" if others & {NO_UNIT, FRACTION} else f"in {min(others)}"
                raise InputError(
                    f"{where} is labelled '{label}', and is read {how}. Correct the label or the factor's unit, "
                    "or write each rate with a percent sign."
                )

    def read(self, is_stored: Flags, decimal: str, also_missing: str) -> tuple[Floats, Texts | None]:
        """The numbers, and their currency signs if there are any. A workbook's own numbers have decimal points."""
        pointed = with_decimal_points(self.cells, decimal)
        numbers = plain_numbers(np.where(is_stored, self.cells, pointed) if is_stored.any() else pointed)
        others = np.isnan(numbers)
        if not others.any():
            return numbers, None
        written, places = distinct_texts(self.cells[others])
        marks = [decimal] * len(written)
        for place in set(places[is_stored[others]].tolist()):
            marks[place] = POINT
        numerals = list(map(numeral, written, marks))

        def of_cells(values: list, empty: object) -> np.ndarray:
            column = np.full(len(numbers), empty, np.array(values).dtype)
            column[others] = np.array(values)[places]
            return column

        is_blank = [is_missing(text) or text.lower() == also_missing for text in written]
        like = "-1234.5" if decimal == POINT else "-1234,5, since the column has decimal commas"
        is_wrong = of_cells([not (each or blank) for each, blank in zip(numerals, is_blank, strict=True)], False)
        self.refuse(is_wrong, f"is not a number. Write it like {like}.")
        numbers[others] = np.array([each.value() if each else np.nan for each in numerals])[places]
        if (is_percentage := of_cells([bool(each and each.is_percentage) for each in numerals], False)).any():
            units = self.units()
            self.refuse(
                is_percentage & (units == NO_UNIT), "is a percentage, and this is not a rate. Give a plain number."
            )
            for unit, shift in PERCENT_SHIFTS.items():
                if (chosen := is_percentage & (units == unit)).any():
                    numbers[chosen] = of_cells([each.value(shift) if each else 0.0 for each in numerals], 0)[chosen]
            if (units == units[0]).all():
                self._check_lost_percent_signs(np.abs(numbers), is_percentage, units[0])
        currencies = [each.currency if each else "" for each in numerals]
        return numbers, of_cells(currencies, "") if any(currencies) else None

    def _check_lost_percent_signs(self, sizes: Floats, is_percentage: Flags, unit: str) -> None:
        """Among percentages, a bare number that would fit in far better on the other scale."""
        signed = sizes[is_percentage & (sizes > 0)]
        if len(signed) and unit != AS_WRITTEN:
            is_large, is_small = sizes / OUT_OF_SCALE > signed.max(), sizes < signed.min() / OUT_OF_SCALE
            is_odd = is_large & (sizes > 1) if PERCENT_SHIFTS[unit] < 0 else is_small & (sizes > 0)
            problem = "has no percent sign, unlike other cells, and is out of scale with them. Write them all alike."
            self.refuse(is_odd & ~is_percentage, problem)

    def single_currency(self, signs: Texts | None) -> str:
        if signs is None:
            return ""
        first = str(signs[signs != ""][0])
        problem = f"is in another currency than the {first} above it. Give the column in one currency."
        self.refuse((signs != "") & (signs != first), problem)
        return first
