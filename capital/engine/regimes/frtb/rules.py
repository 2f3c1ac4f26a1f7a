"""The FRTB's numbers and names."""

import tomllib
from importlib.resources import files
from typing import Any

RULES: dict[str, Any] = tomllib.loads(files(__package__).joinpath("frtb.toml").read_text("utf-8"))
HORIZONS = (10, 20, 40, 60, 120)
CATEGORIES, ALL = tuple(RULES["horizons"]), "all"
FULL_CURRENT, REDUCED_CURRENT, REDUCED_STRESS = SETS = ("full_current", "reduced_current", "reduced_stress")
