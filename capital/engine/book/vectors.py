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
    """The scenario P&L of one portfolio's trades on one day, in the entity's currency."""

    ids: Texts
    risk_classes: Texts
    values: Floats
    """Each trade's market value. NaN where none was given."""
    days: Days
    """The scenario days, in rising order."""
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
        """Which of the days every trade has a P&L for."""
        has_gap = np.isnan(self.pnl).any(axis=0)
        return np.isin(days, self.days[~has_gap])

    def on(self, days: Days) -> Floats:
        """Trades x days of P&L. Each day must be one of the scenario days."""
        return self.pnl[:, np.searchsorted(self.days, days)]

    def require_aligned(self, days: Days, calendar: Calendar, portfolio: str, day: date) -> None:
        """Refuses vectors that lack any of these consecutive business days, or have another day among them."""
        subject = f"The P&L vectors of {portfolio} for {day}"
        problems = []

        absent = np.setdiff1d(days, self.days)
        if len(absent):
            problems.append(f"{subject} lack {counted(len(absent), 'scenario')}: {listed(absent)}. Supply them.")
        else:
            gaps = np.isnan(self.on(days))
            if gaps.any():
                trade = np.any(gaps, axis=1).argmax()
                problems.append(f"{subject} lack scenarios for trade '{self.ids[trade]}': {listed(days[gaps[trade]])}.")

        within_window = self.days[(self.days > days[0]) & (self.days < days[-1])]
        strays = np.setdiff1d(within_window, days)
        if len(strays):
            problems.append(
                f"{subject} are misaligned: {listed(strays)} are not {calendar.name} business days. "
                "Make the scenarios on the entity's calendar."
            )
        if problems:
            raise InputError(*problems)
