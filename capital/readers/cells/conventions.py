"""Decides a column's decimal mark and date order: by the user's option, by its cells, or by the other columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capital.readers.grid import Cells, text_of
from capital.readers.layout.columns import Column
from capital.readers.options import DAY_FIRST, POINT, AmbiguityError, Reading
from capital.readers.spellings.dates import WrittenDate, is_half_converted, parse_dates, possible_orders
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.numerals import decimal_evidence, has_mark, marks_that_fit
from capital.readers.spellings.vocabulary import NAME_COLUMNS, our_name

FEWEST_POINTS_FOR_DOUBT = 5
"""A few numbers may all have three decimals by chance."""


@dataclass(frozen=True, eq=False)
class Conventions:
    """How one file writes its numbers and dates. Where that stays in doubt, the user is asked."""

    reading: Reading
    columns: Sequence[Column]
    note: Callable[[str, str], None]
    """Records an assumption, by the finding's code and message."""

    def decimal_mark(self, where: str, cells: Cells) -> str:
        """POINT or COMMA. `where` names the column in a message."""
        if self.reading.decimal:
            return self.reading.decimal
        evidence = decimal_evidence(cells)
        if evidence.proven:
            return evidence.proven
        if not evidence.matters:
            return POINT
        return self._settle_doubtful_mark(where, cells)

    def _settle_doubtful_mark(self, where: str, cells: Cells) -> str:
        """Every mark in these cells stands before three digits, as in 1.234, and so may group thousands."""
        written = cells.tobytes()
        # Where commas separate the cells, a point is a decimal point unless the file shows otherwise.
        is_ordinary_csv = self.reading.separator == "comma" and b"," not in written
        may_follow_others = not is_ordinary_csv or self._has_commas_in_cells
        if may_follow_others and len(self._marks_in_file) == 1:
            (mark,) = self._marks_in_file
            if mark == POINT and not is_ordinary_csv and b"." in written:
                self._note_decimal_points("as in other columns")
            return mark
        if is_ordinary_csv:
            if written.count(b".") >= FEWEST_POINTS_FOR_DOUBT:
                self._note_decimal_points("not as thousands")
            return POINT
        marked_texts = (text_of(cell) for cell in cells.tolist() if has_mark(cell))
        example = next(text for text in marked_texts if marks_that_fit(text))
        doubt = f"{where}: in '{example}' the mark may be a decimal mark or may group thousands."
        raise AmbiguityError(doubt, "decimal", "point or comma")

    def _note_decimal_points(self, remark: str) -> None:
        self.note("assumed_decimal", f"points before three digits were read as decimal points, {remark}.")

    def date_order(self, where: str, dates: Mapping[str, WrittenDate]) -> str:
        """One of DATE_ORDERS, for these dates by their texts. `where` names them in a message."""
        if self.reading.date_order:
            return self.reading.date_order
        needing_order = {text: written for text, written in dates.items() if written.needs_order}
        if not needing_order:
            return DAY_FIRST  # Any order gives the same dates.
        if is_half_converted(dates.values()):
            doubt = (
                f"{where}: '{next(iter(needing_order))}' is text, and every other kind of date has a day of 12 or "
                "less. A spreadsheet may have swapped their day and month: check them."
            )
            raise AmbiguityError(doubt, "date_order", "day-first or month-first if they are right")

        orders = possible_orders(needing_order.values())
        doubtful = [text for text, written in needing_order.items() if _differs_by_order(written, orders)]
        if not doubtful:
            return orders[0]
        if len(self._orders_in_file) == 1:
            (order,) = self._orders_in_file
            if order in orders:
                return order
        doubt = f"{where}: the cells do not settle which part of '{doubtful[0]}' is the day and which the month."
        raise AmbiguityError(doubt, "date_order", " or ".join(orders))

    def _columns_of(self, kind: Kind) -> list[Column]:
        return [column for column in self.columns if our_name(column.name) not in NAME_COLUMNS and column.kind == kind]

    @cached_property
    def _has_commas_in_cells(self) -> bool:
        grid = self.columns[0].grid
        separators = np.frombuffer(grid.data, np.uint8)[grid.bounds].tobytes()
        return grid.data.count(b",") > separators.count(b",")

    @cached_property
    def _marks_in_file(self) -> set[str]:
        """The decimal marks that the file's columns prove. A workbook's stored numbers prove none."""
        marks = set()
        for column in self._columns_of(Kind.NUMBER):
            rows, cells = column.filled_cells()
            if proven := decimal_evidence(cells[~column.is_stored_as_number(rows)]).proven:
                marks.add(proven)
        return marks

    @cached_property
    def _orders_in_file(self) -> set[str]:
        """The date orders that the file's columns prove."""
        proven = set()
        for column in self._columns_of(Kind.DATE):
            dates = parse_dates([text_of(cell) for cell in set(column.cells.tolist())])
            orders = possible_orders([written for written in dates.values() if written.needs_order])
            if len(orders) == 1:
                proven.add(orders[0])
        return proven


def _differs_by_order(written: WrittenDate, orders: list[str]) -> bool:
    meanings = {written.days.get(order) for order in orders}
    return len(meanings) > 1
