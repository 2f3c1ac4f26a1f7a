"""The columns that say what a position's quantity means: its side, its multiplier and its currency.

They are worked into the quantity as it is read. What is stored is a signed number of units, as pricing takes it.
"""

import numpy as np

from capital.engine.book.positions import Positions
from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.core.errors import InputError
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import PRICE_KINDS
from capital.engine.market.minor_units import MINOR_UNITS
from capital.engine.pricing.registry import POSITION_TYPES, has_trait
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column
from capital.readers.options import LEFT_OUT, AmbiguityError
from capital.readers.spellings.terms import BUY, DASH, PAY, RECEIVE, SELL, side_named
from capital.readers.spellings.vocabulary import loose
from capital.readers.tables.position_doubts import Doubt, doubt_about, how_to_leave_out, unfit_column

QUANTITY_COLUMNS = {
    "side": (
        *("side", "direction", "buy/sell", "buy or sell", "b/s", "long/short", "long or short", "l/s"),
        *("pay/receive", "pay or receive", "pay/rec", "receive/pay", "rec/pay", "payer/receiver"),
    ),
    "multiplier": ("multiplier", "contract size", "contract multiplier", "mult"),
    "quantity_currency": ("quantity currency", "quantity ccy", "qty ccy"),
}
"""Our name for each of these columns, and the headers that it is known by."""


def _types_that_read(types: Texts, term: str) -> Flags:
    return np.isin(types, [name for name, position_type in POSITION_TYPES.items() if position_type.reads(term)])


class Quantities:
    """Restates the positions' quantities in place, and gathers the doubts that this raises."""

    def __init__(self, table: Table, positions: Positions, factors: FactorSet) -> None:
        self.table = table
        self.positions = positions
        self.factors = factors
        self.quantities: Floats = positions["quantity"]
        self.doubts: list[Doubt] = []
        self.columns_seen: list[str] = []
        """The names of the table's columns that were read here, or that have a doubt of their own."""

    def restate(self) -> None:
        """Applies the sides, the multipliers and the currencies that the quantities are in."""
        self._apply_sides()
        self._doubt_longs_under_short_headings()
        self._apply_multiplier()
        self._apply_quantity_currency()
        self._doubt_spot_in_second_currency()
        self._apply_minor_units()
        self.quantities += 0.0  # Turns minus zero into zero, which would otherwise hash differently.

    def _columns(self, name: str) -> list[Column]:
        """The table's columns that mean this. One that has our own name comes first."""
        headers = {loose(header) for header in QUANTITY_COLUMNS[name]}
        columns = [column for column in self.table.columns if column.name != LEFT_OUT and loose(column.name) in headers]
        return sorted(columns, key=lambda column: loose(column.name) != loose(name))

    def _one_column(self, name: str) -> Column | None:
        """The first column that means this. Any other stays unread."""
        columns = self._columns(name)
        if not columns:
            return None
        self.columns_seen.append(columns[0].name)
        return columns[0]

    def _doubt(self, is_affected: Flags, code: str, subject: str, message: str) -> None:
        self.doubts += doubt_about(is_affected, self.positions["id"], code, subject, message)

    def _leave_unread(self, column: Column, reason: str) -> None:
        self.doubts += unfit_column(self.table, column, self.positions["id"], reason)

    # Sides.

    def _apply_sides(self) -> None:
        """A file may have several such columns, such as Buy/Sell for its shares and Pay/Receive for its swaps."""
        sides_by_column = self._read_sides()
        if not sides_by_column:
            return
        receiver_signs = self._signs_of_receiving()
        trade_signs = []
        leg_signs = []
        for column, sides in sides_by_column.items():
            trade_signs.append((sides == BUY).astype(int) - (sides == SELL))
            leg_signs.append(receiver_signs * ((sides == RECEIVE).astype(int) - (sides == PAY)))
            message = (
                f"Pay and receive in the column '{column.written}' name a swap's fixed leg, and set no sign on an "
                "option or any other type. Write buy or sell there."
            )
            self._doubt(np.isin(sides, (PAY, RECEIVE)) & (receiver_signs == 0), "unused_side", column.written, message)

        # Firms differ on what it is to buy a swap, so the leg that is named decides.
        signs = np.zeros(len(self.positions), int)
        is_contradicted = np.zeros(len(self.positions), bool)
        for stated in (*leg_signs, *trade_signs):
            is_contradicted |= signs * stated < 0
            signs = np.where(signs == 0, stated, signs)
        message = (
            "Two columns give a position opposite sides. Pay or receive was used, or else the first of them. "
            "Make them agree, or leave one out."
        )
        self._doubt(is_contradicted, "contradicted_side", "two sides", message)
        message = "A negative quantity has a side that says the opposite, and was kept negative. Make the two agree."
        self._doubt((self.quantities < 0) & (signs > 0), "contradicted_side", "negative quantity", message)
        self.quantities[(signs < 0) & (self.quantities > 0)] *= -1

    def _doubt_longs_under_short_headings(self) -> None:
        """Some statements give their short positions a section of their own, and no sign."""
        follows_heading = np.isin(
            np.arange(len(self.positions)), self.table.rows.searchsorted(self.table.short_headings)
        )
        message = (
            "A heading says that short positions follow, but their quantities are positive and were taken as long. "
            "Make them negative, or add a column side. The first under each heading is named."
        )
        self._doubt(follows_heading & (self.quantities > 0), "contradicted_side", "heading", message)

    def _read_sides(self) -> dict[Column, Texts]:
        sides_by_column = {}
        for column in self._columns("side"):
            self.columns_seen.append(column.name)
            try:
                sides = self.table.texts(column.name, case=side_named)
            except InputError:
                self._leave_unread(column, "its cells are not single words.")
                continue
            # A dash is a minus sign in a column that has plus signs, and elsewhere an empty cell.
            is_dash = sides == DASH
            if is_dash.any():
                sides = np.where(is_dash, SELL if "+" in self.table.texts(column.name) else "", sides)
            unknown = sides[~np.isin(sides, ("", BUY, SELL, PAY, RECEIVE))]
            if len(unknown):
                self._leave_unread(column, f"'{unknown[0]}' is none of long, short, buy, sell, pay and receive.")
            else:
                sides_by_column[column] = sides
        return sides_by_column

    def _signs_of_receiving(self) -> np.ndarray:
        """The sign that `receive` gives each position: 0 where it has no fixed leg or payment to receive."""
        types = self.positions["type"]
        is_swap = _types_that_read(types, "coupon") & ~has_trait(types, "is_debt")
        signs = (is_swap | has_trait(types, "has_row_per_payment")).astype(int)
        signs[has_trait(types, "is_credit_derivative")] = -1  # Whoever receives the coupon has sold protection.
        return signs

    # Contracts.

    def _apply_multiplier(self) -> None:
        column = self._one_column("multiplier")
        if column is None:
            return
        try:
            multipliers = self.table.numbers(column.name, unit=NO_UNIT, any_currency=True)
        except AmbiguityError:
            self._leave_unread(column, "its decimal mark is in doubt, which --decimal settles.")
            return
        except InputError:
            self._leave_unread(column, "not all its cells are plain numbers.")
            return
        if (multipliers <= 0).any():
            self._leave_unread(column, "a contract's size must be more than zero.")
            return
        is_in_contracts = ~np.isnan(multipliers) & (multipliers != 1)
        self.quantities[is_in_contracts] *= multipliers[is_in_contracts]
        if not column.is_mapped:
            message = (
                f"Quantities were taken for numbers of contracts, and multiplied by the column '{column.written}'. "
                f"If that is right, say so with --column '{column.written}=multiplier'. If they are in units already, "
                f"{how_to_leave_out(column)}."
            )
            self._doubt(is_in_contracts, "multiplier_applied", column.written, message)

    # Currencies.

    def _apply_quantity_currency(self) -> None:
        """Restates an amount of a pair's second currency in its first, at the strike."""
        column = self._one_column("quantity_currency")
        has_underlying_and_currency = {"underlying", "currency"} <= self.positions.columns.keys()
        if column is None and not has_underlying_and_currency:
            return
        first, second = self._currencies_of_pairs()
        stated = self._read_quantity_currencies(column, first, second) if column else np.full(len(first), "")
        is_on_pair = second != ""
        is_unclear = is_on_pair & (stated == "") & (self.positions["currency"] == second)
        for pair in np.unique(self.positions["underlying"][is_unclear]).tolist():
            message = (
                f"A position on {pair} names the currency {pair[3:]}, but its quantity was taken to be in "
                f"{pair[:3]}. Say which of the two it is in, in the column quantity_currency."
            )
            self._doubt(is_unclear & (self.positions["underlying"] == pair), "second_currency", pair, message)

        # A strike that is missing or not positive is refused later.
        is_restated = is_on_pair & (stated == second) & (self.positions["strike"] > 0)
        is_option = has_trait(self.positions["type"][is_restated], "is_option")
        # A forward that buys the second currency sells the first. An option that is held is held in either.
        signs = np.where(is_option, 1, -1)
        self.quantities[is_restated] /= signs * self.positions["strike"][is_restated]
        self.positions["currency"][is_restated] = ""
        if is_option.any():
            message = "a call or put is on its pair's first currency, also where its quantity is in the second."
            self.table.note("quantity_currency", message)

    def _doubt_spot_in_second_currency(self) -> None:
        if "currency" not in self.positions.columns:
            return
        pairs = self.factors.names[self.factors.kinds == "fx"]
        rows = np.flatnonzero(has_trait(self.positions["type"], "is_outright") & (self.positions["currency"] != ""))
        is_unclear = np.zeros(len(self.positions), bool)
        is_unclear[rows] = np.isin(self.positions["underlying"][rows], pairs)
        message = (
            "A spot position on a pair names a currency, but its quantity was taken to be in the pair's first. If "
            "that is right, leave the currency empty. Enter an amount of the second currency as cash."
        )
        self._doubt(is_unclear, "second_currency", "spot", message)

    def _currencies_of_pairs(self) -> tuple[Texts, Texts]:
        """The first and the second currency of each forward or option on a pair, and empty texts for other rows."""
        types = self.positions["type"]
        names = []
        for name, position_type in POSITION_TYPES.items():
            if position_type.reads("underlying") and position_type.traits.has_counterparty_risk:
                names.append(name)
        underlyings = self.positions["underlying"]
        prices = self.factors.names[np.isin(self.factors.kinds, PRICE_KINDS)]
        rows = np.flatnonzero(np.isin(types, names))
        rows = rows[~np.isin(underlyings[rows], prices)]
        first = np.full(len(types), "", "U3")
        second = np.full(len(types), "", "U3")
        pairs, pair_of_row = np.unique(underlyings[rows], return_inverse=True)
        first[rows] = np.array([pair[:3] for pair in pairs.tolist()], "U3")[pair_of_row]
        second[rows] = np.array([pair[3:] for pair in pairs.tolist()], "U3")[pair_of_row]
        return first, second

    def _read_quantity_currencies(self, column: Column, first: Texts, second: Texts) -> Texts:
        nothing_stated = np.full(len(first), "")
        try:
            stated = self.table.texts(column.name, case=str.upper)
        except InputError:
            self._leave_unread(column, "its cells are not currency codes.")
            return nothing_stated
        is_on_pair = second != ""
        is_stated = stated != ""
        strangers = stated[is_on_pair & is_stated & (stated != first) & (stated != second)]
        if len(strangers):
            self._leave_unread(column, f"'{strangers[0]}' is neither currency of its position's pair.")
            return nothing_stated
        # Elsewhere it may repeat what the quantity is taken to be in anyway.
        is_repeated = (stated == self.positions["currency"]) & ~_types_that_read(self.positions["type"], "underlying")
        message = (
            f"The column '{column.written}' was not used, since it is for a forward or an option on a currency pair. "
            "Empty those cells."
        )
        self._doubt(is_stated & ~is_on_pair & ~is_repeated, "ignored_term", "quantity_currency", message)
        return stated

    def _apply_minor_units(self) -> None:
        """Reads a `currency` such as GBp. An amount in it, or a strike, is put in the unit that pricing expects."""
        if "currency" not in self.positions.columns:
            return
        currencies = self.positions["currency"]
        for code in sorted(self.factors.minor_unit_codes()):
            is_in_unit = currencies == code
            if not is_in_unit.any():
                continue
            unit = MINOR_UNITS[code]
            currencies[is_in_unit] = unit.currency
            has_underlying = _types_that_read(self.positions["type"], "underlying")
            self.quantities[is_in_unit & ~has_underlying] /= unit.in_one

            quoted_so = [factor.name for factor in self.factors.all if factor.minor_unit == code]
            differs = is_in_unit & has_underlying & ~np.isin(self.positions["underlying"], quoted_so)
            self.positions["strike"][differs] /= unit.in_one
            message = (
                f"A position is in {unit.name} ({code}), but its underlying's quotes were taken to be in "
                f"{unit.currency}. If they are in {unit.name} too, give the factor the currency {code}. If not, "
                f"write the position in {unit.currency}."
            )
            self._doubt(differs, "minor_unit_differs", code, message)
