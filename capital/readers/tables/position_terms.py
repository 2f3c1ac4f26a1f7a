"""The columns of a positions table that hold the positions' terms."""

import numpy as np

from capital.engine.book.positions import COLUMNS, Positions, blank_column, is_blank
from capital.engine.core.arrays import Texts, groups
from capital.engine.market.minor_units import currency_code
from capital.engine.pricing.registry import POSITION_TYPES, has_trait
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.cells.table import Table
from capital.readers.spellings.terms import business_day_named, day_count_named
from capital.readers.tables.position_doubts import Doubt, doubt_about

TERM_UNITS = {"coupon": "percent", "fixing": "percent", "recovery": "percent", "margin": "bp"}
LETTER_CASES = {"code": str.upper, "word": str.lower}
SPELLINGS = {
    "currency": currency_code,
    "day_count": day_count_named,
    "float_day_count": day_count_named,
    "business_day": business_day_named,
}
"""For the terms that have several spellings, the function that gives ours."""
HARMLESS_TERMS = ("underlying", "maturity", "strike", "coupon", "frequency", "volatility")
"""Exports often fill these on every row, so on a type that has no such term they get a warning and no refusal."""


def read_term(table: Table, name: str) -> np.ndarray:
    """One of the positions' COLUMNS, as the kind of value that it holds."""
    kind = COLUMNS[name]
    if name == "strike":
        return table.numbers(name, unit=lambda: _strike_units(table), any_currency=True)
    if kind == "number":
        return table.numbers(name, unit=TERM_UNITS.get(name, NO_UNIT), any_currency=True)
    if kind == "date":
        return table.dates(name)
    return table.texts(name, case=SPELLINGS.get(name, LETTER_CASES.get(kind)))


def _strike_units(table: Table) -> Texts:
    """The strike of an option on a rate is in percent, and any other strike is a price."""
    is_rate = has_trait(read_term(table, "type"), "has_strike_in_percent")
    return np.where(is_rate, "percent", NO_UNIT)


def clear_unread_terms(table: Table, positions: Positions) -> list[Doubt]:
    """Refuses terms that a position's type does not read, or blanks them with a warning if they are harmless.

    Such a term may mean that the position is another product than the one that would be priced.
    """
    types = positions["type"]
    rows_by_type = {str(types[rows[0]]): rows for rows in groups(types)}
    doubts = []
    for term, column in positions.columns.items():
        is_unread = np.zeros(len(positions), bool)
        for type_name, rows in rows_by_type.items():
            if type_name in POSITION_TYPES and not POSITION_TYPES[type_name].reads(term):
                is_unread[rows] = True
        is_unread &= ~is_blank(column)
        if not is_unread.any():
            continue
        if term not in HARMLESS_TERMS:
            table.refuse(is_unread, term, "is no term of this position's type. Leave it empty, or change the type.")
        column[is_unread] = blank_column(COLUMNS[term], 1)
        message = (
            f"The {term} of a position was not used, since its type has none. If the type is right, empty those "
            "cells or leave the column out."
        )
        doubts += doubt_about(is_unread, positions["id"], "ignored_term", term, message)
    return doubts
