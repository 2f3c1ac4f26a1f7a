"""Model parameters. Book files, command flags and admin forms are all derived from this one list."""

import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from datetime import date
from typing import Any

from capital.engine.core.calendars import FIRST_YEAR, LAST_YEAR
from capital.engine.core.errors import InputError, Problems
from capital.engine.measures.empirical import QUANTILE_RULES

SEARCH = "search"
CALENDAR_YEAR = "year"
LONGEST_WINDOW = 20_000
METHODS = (
    "historical", "age_weighted", "filtered", "normal", "student_t", "skewed_t", "ewma", "garch",
    "variance_covariance", "monte_carlo", "gev", "gpd",
)  # fmt: skip
CRR, US, FRTB = REGIMES = ("crr", "us", "frtb")
# These change no VaR, and a VaR statement does not list them.
OF_REGIME = {"capital_only": True, "methods": ()}
ON_COVARIANCE = ("variance_covariance", "monte_carlo")
COVARIANCES = ("sample", "ewma", "ccc_garch", "bekk", "implied", "higher_of_two")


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


def _number(low: float, high: float = math.inf, kind: type = float) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        if not (low <= kind(text) <= high and math.isfinite(kind(text))):
            raise ValueError(text)
        return kind(text)

    return parse


def _value(default: Any, label: str, meaning: str, expects: str, parse: Callable[[str], Any], **more: Any) -> Any:
    metadata = {"label": label, "meaning": meaning, "expects": expects, "parse": parse, **more}
    return field(default=default, metadata=metadata)


def _choice(choices: tuple[str, ...], label: str, meaning: str, **more: Any) -> Any:
    def parse(text: str) -> str:
        word = {"true": "yes", "false": "no"}.get(text, text.replace("-", "_"))
        return choices[choices.index(word)]

    return _value(choices[0], label, meaning, f"one of {', '.join(choices)}", parse, choices=choices, **more)


def _whole(default: int | None, label: str, meaning: str, low: int, high: int, **more: Any) -> Any:
    return _value(default, label, meaning, f"a whole number from {low} to {high:,}", _number(low, high, int), **more)


def _base(label: str) -> Any:
    # Article 366(1): each factor is at least 3 before the addend.
    meaning = "The multiplication factor before the backtesting addend."
    return _value(3.0, label, meaning, "a number of at least 3", _number(3, 100), capital_only=True)


@dataclass(frozen=True)
class Parameters:
    regime: str = _choice(REGIMES, "Regime", "The rule that the entity's capital is filed under.", **OF_REGIME)
    parallel_regime: str = _choice(
        ("none", *REGIMES), "Parallel regime", "A second rule that every close also runs.", **OF_REGIME
    )
    method: str = _choice(METHODS, "Method", "How the distribution of P&L is estimated.")
    window: int = _value(250, "Window", "How many daily scenarios VaR looks back on.", "a whole number of days", _count)
    quantile: str = _choice(QUANTILE_RULES, "Quantile rule", "How VaR is read from the sorted P&L.")
    scaling: str = _choice(
        ("sqrt", "overlapping", "non_overlapping", "paths"), "Horizon scaling", "How one day becomes a longer horizon."
    )
    time_passes: str = _choice(
        ("no", "yes"), "Time passes", "Whether positions age over a scenario, and in hypothetical P&L."
    )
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
    frtb_stress_start: date | str = _value(
        SEARCH,
        "FRTB stress window start",
        "The day on which its first ten-day move ends, or a search on the reduced set.",
        "a date such as 2008-07-01, or search",
        _stress_start,
        **OF_REGIME,
    )
    base_multiplier_frtb: float = _value(
        1.5,
        "Base multiplier, FRTB",
        "The multiplier before the backtesting add-on.",
        "a number of at least 1.5",
        _number(1.5, 100),
        **OF_REGIME,
    )
    standardised_desks: str | None = _value(
        None,
        "Standardised desks",
        "The portfolios that are outside the FRTB model.",
        "their names, separated by semicolons",
        str,
        **OF_REGIME,
    )
    decay: float | None = _value(
        None,
        "Decay",
        "The weight that the past keeps each day: by default 0.94, or 0.98 for age weights.",
        "a number from 0.5 to 0.9999",
        _number(0.5, 0.9999),
        methods=("age_weighted", "filtered", "ewma", *ON_COVARIANCE),
    )
    df: float | None = _value(
        None,
        "Degrees of freedom",
        "Of Student's t: by default fitted, or 5 for Monte Carlo.",
        "a number above 2",
        _number(2.001, 1e6),
        methods=("student_t", "monte_carlo"),
    )
    errors: str = _choice(
        ("normal", "student"), "Errors", "The distribution of the shocks.", methods=("garch", "monte_carlo")
    )
    garch_p: int = _whole(1, "GARCH p", "Lags of squared shocks.", 1, 5, methods=("garch",))
    garch_q: int = _whole(1, "GARCH q", "Lags of the variance.", 0, 5, methods=("garch",))
    covariance: str = _choice(
        COVARIANCES, "Covariance", "How the factors' covariance is estimated.", methods=ON_COVARIANCE
    )
    components: int | None = _whole(
        None, "Principal components", "How many to keep; by default all.", 1, 10_000, methods=ON_COVARIANCE
    )
    scenarios: int = _whole(
        10_000, "Simulated scenarios", "For Monte Carlo and for paths.", 100, 2_000_000, methods=("monte_carlo",)
    )
    seed: int = _whole(1, "Seed", "Of the random numbers.", 0, 2**32, methods=("monte_carlo",))
    threshold: float | None = _value(
        None,
        "Threshold",
        "The loss above which the Pareto tail is fitted; by default the worst tenth.",
        "an amount",
        _number(-math.inf),
        methods=("gpd",),
    )
    block: int = _whole(10, "Block length", "The days of which each worst loss is taken.", 1, 1000, methods=("gev",))
    family: str = _choice(
        ("fitted", "gumbel", "frechet", "weibull"), "GEV family", "The kind of tail.", methods=("gev",)
    )

    def __post_init__(self) -> None:
        if self.regime == self.parallel_regime:
            raise InputError(f"parallel_regime must differ from the regime, {self.regime}.")
        if self.scaling != "sqrt" and self.method in ("age_weighted", "ewma", "garch"):
            raise InputError(f"{self.method} rests on the order of single days, so its scaling must be sqrt.")
        if self.method == "variance_covariance" and (self.scaling == "paths" or self.time_passes == "yes"):
            raise InputError("variance_covariance revalues nothing, so it has no paths and no time passes in it.")

    @property
    def regimes(self) -> tuple[str, ...]:
        """The official one first."""
        return tuple(name for name in (self.regime, self.parallel_regime) if name in REGIMES)

    @property
    def needs_stressed_var(self) -> bool:
        return self.regimes != (FRTB,)

    def is_standardised(self, portfolio: str) -> bool:
        return portfolio.lower() in self.desks_outside

    @property
    def desks_outside(self) -> list[str]:
        return sorted({name.strip().lower() for name in (self.standardised_desks or "").split(";")} - {""})

    @property
    def ewma_decay(self) -> float:
        return self.decay or 0.94

    @property
    def age_decay(self) -> float:
        return self.decay or 0.98

    def unweighted(self) -> "Parameters":
        """For the stress window, all of whose days count alike. Otherwise only its last weeks would."""
        if self.method in ("ewma", "garch"):
            return replace(self, method="student_t" if (self.method, self.errors) == ("garch", "student") else "normal")
        method = "historical" if self.method in ("age_weighted", "filtered") else self.method
        return replace(self, method=method, covariance="sample")

    def in_use(self) -> dict[str, Any]:
        """The values that bear on this method, by name."""
        methods = {self.method, *(["monte_carlo"] if self.scaling == "paths" else [])}
        bearing = (
            name for name, about in PARAMETER_FIELDS.items() if methods & set(about.metadata.get("methods", methods))
        )
        return {name: getattr(self, name) for name in bearing if getattr(self, name) is not None}

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Parameters":
        problems, parsed = Problems(), {}
        for name, value in given.items():
            if name not in PARAMETER_FIELDS:
                problems.add(f"'{name}' is not a model parameter. They are {', '.join(PARAMETER_FIELDS)}.")
                continue
            about = PARAMETER_FIELDS[name].metadata
            if value in (None, "") and PARAMETER_FIELDS[name].default is None:
                continue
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
