"""Model parameters. Book files, command flags and admin forms are all derived from this one list."""

import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from datetime import date
from typing import Any

from capital.engine.calendars import FIRST_YEAR, LAST_YEAR
from capital.engine.errors import InputError, Problems
from capital.engine.measures.empirical import QUANTILE_RULES

SEARCH = "search"
CALENDAR_YEAR = "year"
LONGEST_WINDOW = 20_000


def _count(text: str) -> int:
    if not 1 <= int(text) <= LONGEST_WINDOW:
        raise ValueError(text)
    return int(text)


def _stress_start(text: str) -> date | str:
    if text == SEARCH:
        return text
    if not FIRST_YEAR <= date.fromisoformat(text).year <= LAST_YEAR:
        raise ValueError(text)
    return date.fromisoformat(text)


def _stress_days(text: str) -> int | str:
    return text if text == CALENDAR_YEAR else _count(text)


def _base_multiplier(text: str) -> float:
    # Article 366(1): each factor is at least 3 before the addend.
    if not 3 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def _value(default: Any, label: str, meaning: str, expects: str, parse: Callable[[str], Any], **more: Any) -> Any:
    metadata = {"label": label, "meaning": meaning, "expects": expects, "parse": parse, **more}
    return field(default=default, metadata=metadata)


def _choice(choices: tuple[str, ...], label: str, meaning: str) -> Any:
    def parse(text: str) -> str:
        return choices[choices.index(text)]

    return _value(choices[0], label, meaning, f"one of {', '.join(choices)}", parse, choices=choices)


def _base(label: str) -> Any:
    meaning = "The multiplication factor before the backtesting addend."
    return _value(3.0, label, meaning, "a number of at least 3", _base_multiplier, capital_only=True)


@dataclass(frozen=True)
class Parameters:
    method: str = _choice(("historical",), "Method", "How the distribution of P&L is estimated.")
    window: int = _value(250, "Window", "How many daily scenarios VaR looks back on.", "a whole number of days", _count)
    quantile: str = _choice(QUANTILE_RULES, "Quantile rule", "How VaR is read from the sorted P&L.")
    scaling: str = _choice(("sqrt",), "Horizon scaling", "How one day becomes a longer horizon.")
    stress_start: date | str = _value(
        SEARCH,
        "Stress window start",
        "The first stress scenario, or a search for the worst window. An approved review stands until this changes.",
        "a date such as 2008-07-01, or search",
        _stress_start,
    )
    stress_days: int | str = _value(
        250,
        "Stress window length",
        "Scenarios in the stress window; year takes twelve calendar months.",
        "a whole number of days, or year",
        _stress_days,
    )
    stress_frequency: str = _choice(("daily", "weekly"), "Stress frequency", "How often stressed VaR is computed.")
    base_multiplier_var: float = _base("Base multiplier, VaR")
    base_multiplier_stressed_var: float = _base("Base multiplier, stressed VaR")

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Parameters":
        problems, parsed = Problems(), {}
        for name, value in given.items():
            if name not in PARAMETER_FIELDS:
                problems.add(f"'{name}' is not a model parameter. They are {', '.join(PARAMETER_FIELDS)}.")
                continue
            about = PARAMETER_FIELDS[name].metadata
            try:
                parsed[name] = about["parse"](str(value).strip().lower())
            except ValueError:
                problems.add(f"{name} cannot be '{value}'. It must be {about['expects']}.")
        problems.raise_any()
        return cls(**parsed)

    def to_json(self) -> dict[str, Any]:
        """The values that differ from the defaults, so that a parameter added later changes no old hash."""
        values = {name: getattr(self, name) for name in PARAMETER_FIELDS}
        return {
            name: value.isoformat() if isinstance(value, date) else value
            for name, value in values.items()
            if value != PARAMETER_FIELDS[name].default
        }

    def bearing_on_measures(self) -> dict[str, Any]:
        values = self.to_json()
        return {name: values[name] for name in values if "capital_only" not in PARAMETER_FIELDS[name].metadata}

    def require_stress_start(self) -> date:
        if not isinstance(self.stress_start, date):
            raise InputError("No stress window has been fixed. Set stress_start, or search for one first.")
        return self.stress_start


PARAMETER_FIELDS: dict[str, Field[Any]] = {about.name: about for about in fields(Parameters)}
