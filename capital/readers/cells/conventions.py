"""Decides a column's decimal mark and date order: by the option, by all its cells, or else by the other columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capital.readers.grid import Cells, text_of
from capital.readers.layout.columns import Column
from capital.readers.options import DAY_FIRST, POINT, AmbiguityError, Reading
from capital.readers.spellings.dates import Spelling, is_half_converted, possible_orders, spelling
from capital.readers.spellings.numerals import marks_that_fit, shown_decimal
from capital.readers.vocabulary import NAME_COLUMNS, Kind, our_name

FEWEST_FOR_DOUBT = 5


@dataclass(frozen=True, eq=False)
class Conventions:
    reading: Reading
    columns: Sequence[Column]
    note: Callable[[str, str], None]

    def _holding(self, kind: Kind) -> list[Column]:
        return [each for each in self.columns if our_name(each.name) not in NAME_COLUMNS and each.kind == kind]

    @cached_property
    def _has_commas_in_cells(self) -> bool:
        grid = self.columns[0].grid
        return grid.data.count(b",") > np.frombuffer(grid.data, np.uint8)[grid.bounds].tobytes().count(b",")

    @cached_property
    def _decimals_in_file(self) -> set[str]:
        shown = set()
        for column in self._holding(Kind.NUMBER):
            rows, cells = column.grid.column(column.place, column.spans)
            shown.add(shown_decimal(cells[~column.grid.numbers_among(column.place, column.spans, rows)])[0])
        return shown - {""}

    @cached_property
    def _orders_in_file(self) -> set[str]:
        shown = set()
        for column in self._holding(Kind.DATE):
            spellings = (spelling(text_of(cell)) for cell in set(column.cells.tolist()))
            if len(orders := possible_orders([each for each in spellings if each and each.needs_order])) == 1:
                shown.add(orders[0])
        return shown

    def decimal(self, where: str, cells: Cells) -> str:
        if self.reading.decimal:
            return self.reading.decimal
        proven, matters = shown_decimal(cells)
        if proven or not matters:
            return proven or POINT
        # Where commas separate the cells, a point is a decimal point unless the file shows otherwise.
        is_usual = self.reading.separator == "comma" and b"," not in cells.tobytes()
        if (not is_usual or self._has_commas_in_cells) and len(self._decimals_in_file) == 1:
            if self._decimals_in_file == {POINT} and not is_usual and b"." in cells.tobytes():
                self.note(
                    "assumed_decimal", "points before three digits were read as decimal points, as in other columns."
                )
            return next(iter(self._decimals_in_file))
        if is_usual:
            if cells.tobytes().count(b".") >= FEWEST_FOR_DOUBT:
                self.note(
                    "assumed_decimal", "points before three digits were read as decimal points, not as thousands."
                )
            return POINT
        marked = (text_of(cell) for cell in cells[~np.strings.isdigit(cells)].tolist() if set(cell) & set(b".,"))
        example = next(text for text in marked if marks_that_fit(text))
        doubt = f"{where}: in '{example}' the mark may be a decimal mark or may group thousands."
        raise AmbiguityError(doubt, "decimal", "point or comma")

    def date_order(self, where: str, spellings: dict[str, Spelling]) -> str:
        ordered = {text: each for text, each in spellings.items() if each.needs_order}
        if self.reading.date_order or not ordered:
            return self.reading.date_order or DAY_FIRST
        if is_half_converted(spellings.values()):
            doubt = (
                f"{where}: '{next(iter(ordered))}' is text, and every other kind of date has a day of 12 or less. "
                "A spreadsheet may have swapped their day and month: check them."
            )
            raise AmbiguityError(doubt, "date_order", "day-first or month-first if they are right")
        orders = possible_orders(ordered.values())
        doubtful = [text for text, each in ordered.items() if len({each.days.get(order) for order in orders}) > 1]
        if not doubtful:
            return orders[0]
        if len(self._orders_in_file) == 1 and self._orders_in_file <= set(orders):
            return next(iter(self._orders_in_file))
        doubt = f"{where}: the cells do not settle which part of '{doubtful[0]}' is the day and which the month."
        raise AmbiguityError(doubt, "date_order", " or ".join(orders))
