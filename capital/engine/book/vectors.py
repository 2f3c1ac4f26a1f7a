"""P&L vectors from the bank's own pricing system."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.core.arrays import Days, Flags, Floats, Texts
from capital.engine.core.calendars import Calendar
from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted, listed

# What a file calls a risk class, and the classes of C 24.00 that it then belongs to.
VECTOR_CLASSES = {
    "rates": ("debt", "debt_general", "general"),
    "credit": ("debt", "debt_specific", "specific"),
    "equity": ("equity",),
    "fx": ("fx", "general"),
    "commodity": ("commodity", "general"),
}


@dataclass(frozen=True, eq=False)
class Vectors:
    """One portfolio's trades on one day, in the entity's currency."""

    ids: Texts
    risk_classes: Texts
    values: Floats
    """NaN where no market value was given."""
    days: Days
    pnl: Floats
    """Trades x scenario days. NaN where a trade lacks a scenario."""

    def __len__(self) -> int:
        return len(self.ids)

    def encode(self) -> bytes:
        return encode_arrays(vars(self))

    @classmethod
    def decode(cls, content: bytes) -> "Vectors":
        return cls(**decode_arrays(content))

    def covers(self, days: Days) -> Flags:
        return np.isin(days, self.days[~np.isnan(self.pnl).any(axis=0)])

    def on(self, days: Days) -> Floats:
        return self.pnl[:, np.searchsorted(self.days, days)]

    def require_aligned(self, days: Days, calendar: Calendar, portfolio: str, day: date) -> None:
        """The vectors must have each of these consecutive business days, and no other day among them."""
        whose, problems = f"The P&L vectors of {portfolio} for {day}", []
        if len(absent := np.setdiff1d(days, self.days)):
            problems.append(f"{whose} lack {counted(len(absent), 'scenario')}: {listed(absent)}. Supply them.")
        elif (gaps := np.isnan(self.on(days))).any():
            trade = np.any(gaps, axis=1).argmax()
            problems.append(f"{whose} lack scenarios for trade '{self.ids[trade]}': {listed(days[gaps[trade]])}.")
        if len(strays := np.setdiff1d(self.days[(self.days > days[0]) & (self.days < days[-1])], days)):
            problems.append(
                f"{whose} are misaligned: {listed(strays)} are not {calendar.name} business days. "
                "Make the scenarios on the entity's calendar."
            )
        if problems:
            raise InputError(*problems)
