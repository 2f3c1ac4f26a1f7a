"""What a regime declares, so that the close need not ask which one it is running."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.parameter_types import Parameter
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.arrays import Days
from capital.engine.core.calendars import Calendar
from capital.engine.core.encoding import digest_json
from capital.engine.core.records import Records
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement


@dataclass(frozen=True)
class RegimeMeasures:
    """What a regime measured for itself on one day. Both parts are stored as JSON."""

    figures: Mapping[str, Any]
    """The few figures that later days' statements need too."""
    details: Mapping[str, Any]
    """What only the day's own statement needs."""


class StressWindowRule(ABC):
    """How a regime's stress window is found, and how it is reviewed. Regimes may share one."""

    name: str
    """The field of `Book`, and the key of a pin, that holds the windows fixed so far."""
    parameter: str
    """The model parameter that pins the window's start, or asks for a search."""
    measure: str
    """What the search makes as high as it can."""
    review_title: str

    @abstractmethod
    def worst_start(self, holdings: Holdings) -> date:
        """Searches all history for the window that is worst for the holdings."""

    @abstractmethod
    def fixed_on(self, book: Book, day: date) -> date:
        """When the window that is in use on the day was fixed."""

    @abstractmethod
    def review(self, holdings: Holdings) -> tuple[date, str]:
        """The start of the worst window, and a sentence that compares it with the one in use."""

    def obstacle_to_review(self, parameters: Parameters) -> str:
        """Why a review could not take effect under these parameters, or nothing if it could."""
        return ""


class Regime(ABC):
    """A rule for market-risk capital: its parameters, what it needs measured each day, and its report."""

    name: str
    """The value of `regime` in the model parameters. Its daily figures are stored under this name too."""
    label: str
    """Its name in a sentence, after 'the'."""
    report: str
    """The kind of the statement that a close drafts under it."""
    needs_var: bool
    """Whether each day needs VaR, ES and hypothetical P&L, and so a history of quotes."""
    needs_stressed_var: bool
    has_own_measures: bool
    """Whether it measures more than VaR. It then writes `measure`."""
    parameters: Mapping[str, Parameter] = {}
    """The model parameters that it adds, by name. `Parameters.value` reads them."""
    stress_window: StressWindowRule | None = None
    pricing_effort: int = 1
    """About how many times a VaR's work a day takes. Large books are shared among workers by it."""

    def measure(self, measured: Measurement) -> RegimeMeasures:
        """Measures the day. `measured` is lazy: its holdings can be priced without touching any history."""
        raise NotImplementedError(f"The regime {self.name} says that it has measures of its own, and gives none.")

    def fingerprint(self, book: Book, day: date, factor_names: Sequence[str]) -> str:
        """The hash of what its own measures depend on, beyond the positions, the day's quotes and VaR's inputs."""
        parameters = book.parameters_on(day)
        return digest_json({name: parameters.value(name) for name in self.parameters})

    def market_days(self, book: Book, day: date) -> Days:
        """The business days whose quotes its own measures read, beyond those of VaR."""
        return np.array([], "datetime64[D]")

    def tables_used(self, book: Book, factor_names: Sequence[str]) -> Records:
        """The rows of input tables that its own measures read, for the evidence pack."""
        return {}

    def vectors_used(self, book: Book, day: date) -> list[Snapshot]:
        """The supplied P&L vectors that only its own measures read, for the evidence pack."""
        return []

    def first_day_used(self, calendar: Calendar, day: date) -> date:
        """The earliest close whose figures bear on the capital of `day`."""
        return day

    def first_day_read(self, calendar: Calendar, day: date) -> date:
        """The earliest close that the statement reads. One that explains its change reaches further back."""
        return self.first_day_used(calendar, day)
