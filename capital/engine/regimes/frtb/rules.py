"""The FRTB's numbers and names."""

import tomllib
from importlib.resources import files
from typing import TypedDict, cast


class FrtbRules(TypedDict):
    """The contents of frtb.toml, which cites the article for each number."""

    confidence: float
    scenarios: int
    diversified_weight: float
    reduced_share: float
    ses_correlation: float
    surcharge_weight: float
    addends: list[float]
    desk_exceptions: list[int]
    liquid_currencies: list[str]
    liquid_fx_currencies: list[str]
    horizons: dict[str, dict[str, int]]
    """Liquidity horizons in days, by category and subcategory."""


FRTB_NAME = "frtb"
RULES = cast(FrtbRules, tomllib.loads(files(__package__).joinpath("frtb.toml").read_text("utf-8")))
HORIZONS = (10, 20, 40, 60, 120)
CATEGORIES = tuple(RULES["horizons"])
ALL = "all"
"""In place of a category, this stands for all of them moving together."""
ALL_AND_CATEGORIES = (ALL, *CATEGORIES)

# Article 325bb(2): the three combinations of a set of factors and a window that ES is computed on.
FULL_CURRENT = "full_current"
REDUCED_CURRENT = "reduced_current"
REDUCED_STRESS = "reduced_stress"
SETS = (FULL_CURRENT, REDUCED_CURRENT, REDUCED_STRESS)
