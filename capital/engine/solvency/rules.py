"""The standard formula's parameters, by effective date."""

import math
import tomllib
from collections.abc import Mapping
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from capital.engine.book.book import Dated
from capital.engine.core.errors import InputError

Rules = dict[str, Any]
UNRATED = "unrated"
_STEPS = {
    "AAA": 0,
    "AA": 1,
    "A": 2,
    "BBB": 3,
    "BAA": 3,
    "BB": 4,
    "BA": 4,
    "B": 5,
    "CCC": 6,
    "CAA": 6,
    "CC": 6,
    "CA": 6,
    "C": 6,
    "D": 6,
}


def _amended(rules: Rules, changes: Rules) -> Rules:
    return rules | {key: _amended(rules[key], new) if isinstance(new, dict) else new for key, new in changes.items()}


@cache
def _all_rules() -> Dated[Rules]:
    current, changes = (
        tomllib.loads(files(__package__).joinpath(name).read_text("utf-8"))
        for name in ("current.toml", "from_2027.toml")
    )
    return Dated((each["effective"], each) for each in (current, _amended(current, changes)))


def solvency_rules_on(day: date) -> Rules:
    return _all_rules().on_or_first(day)


def aggregate(charges: Mapping[str, float], rules: Rules, matrix: str) -> float:
    """The square-root formula. A risk that is absent is zero."""
    table = rules["correlations"][matrix]
    amounts = np.array([charges.get(risk, 0.0) for risk in table["risks"]])
    return math.sqrt(max(amounts @ np.array(table["matrix"]) @ amounts, 0))


def combine(first: float, second: float) -> float:
    """At a correlation of 0.75, as Articles 168 and 189 combine their two types."""
    return math.sqrt(first**2 + 1.5 * first * second + second**2)


def quality_step(rating: str | None) -> int | None:
    """From 0 to 6, or from a rating such as AA- or Baa2. None is unrated."""
    written = (rating or "").upper()
    if written in ("", "NR", UNRATED.upper()):
        return None
    step = (
        int(written) if written in list("0123456") else _STEPS.get(written[:-1] if written[-1] in "+-123" else written)
    )
    if step is None:
        raise InputError(f"'{rating}' is not a rating. Give one from AAA to D, a step from 0 to 6, or unrated.")
    return step
