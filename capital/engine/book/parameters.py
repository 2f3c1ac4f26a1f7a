"""The model parameters: what a firm chooses about how its risk is measured and under which regime."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any

from capital.engine.book.parameter_types import (
    DAY_COUNT,
    SEARCH,
    WINDOW_LENGTH,
    WINDOW_START,
    Parameter,
    Range,
    number_range,
    whole_range,
)
from capital.engine.core.errors import InputError, Problems

METHODS = (
    "historical", "age_weighted", "filtered", "normal", "student_t", "skewed_t", "ewma", "garch",
    "variance_covariance", "monte_carlo", "gev", "gpd",
)  # fmt: skip
ON_COVARIANCE = ("variance_covariance", "monte_carlo")
"""The methods that start from the factors' covariance matrix."""
COVARIANCES = ("sample", "ewma", "ccc_garch", "bekk", "implied", "higher_of_two")
QUANTILE_RULES = ("weibull", "linear", "hazen", "interpolated_inverted_cdf", "inverted_cdf", "loss_cdf")
DEFAULT_REGIME = "crr"
NO_REGIME = "none"
DEFAULT_EWMA_DECAY = 0.94
DEFAULT_AGE_DECAY = 0.98

# The regimes' registry fills these two lists, through `add_regime`.
_OFFICIAL_REGIMES: list[str] = []
_PARALLEL_REGIMES: list[str] = [NO_REGIME]


def _declared(parameter: Parameter) -> Any:
    return field(default=parameter.default, metadata={"parameter": parameter})


def _value(label: str, meaning: str, takes: Range, default: Any, methods: tuple[str, ...] | None = None) -> Any:
    return _declared(Parameter(label, meaning, takes, default, methods))


def _choice(label: str, meaning: str, choices: tuple[str, ...], methods: tuple[str, ...] | None = None) -> Any:
    """Declares a choice among words, of which the first is the default."""
    return _declared(Parameter(label, meaning, choices, choices[0], methods))


def _base_multiplier(label: str) -> Any:
    # Article 366(1): each factor is at least 3 before the addend.
    takes = number_range("a number of at least 3", 3, 100)
    meaning = "The multiplication factor before the backtesting addend."
    return _declared(Parameter(label, meaning, takes, default=3.0, moves_measures=False))


def regime_parameter(label: str, meaning: str, takes: Range | list[str], default: Any) -> Parameter:
    """Declares a parameter that changes no VaR, and that a VaR statement does not list."""
    return Parameter(label, meaning, takes, default, methods=(), moves_measures=False)


def _of_regime(label: str, meaning: str, takes: Range | list[str], default: Any) -> Any:
    return _declared(regime_parameter(label, meaning, takes, default))


@dataclass(frozen=True)
class Parameters:
    """One set of model parameters. Each field's declaration says what it means."""

    regime: str = _of_regime(
        "Regime", "The rule that the entity's capital is filed under.", _OFFICIAL_REGIMES, DEFAULT_REGIME
    )
    parallel_regime: str = _of_regime(
        "Parallel regime", "A second rule that every close also runs.", _PARALLEL_REGIMES, NO_REGIME
    )
    method: str = _choice("Method", "How the distribution of P&L is estimated.", METHODS)
    window: int = _value("Window", "How many daily scenarios VaR looks back on.", DAY_COUNT, default=250)
    quantile: str = _choice("Quantile rule", "How VaR is read from the sorted P&L.", QUANTILE_RULES)
    scaling: str = _choice(
        "Horizon scaling", "How one day becomes a longer horizon.", ("sqrt", "overlapping", "non_overlapping", "paths")
    )
    time_passes: str = _choice(
        "Time passes", "Whether positions age over a scenario, and in hypothetical P&L.", ("no", "yes")
    )
    stress_start: date | str = _value(
        "Stress window start",
        "The first stress scenario, or a search for the worst window. An approved review stands until this changes.",
        WINDOW_START,
        default=SEARCH,
    )
    stress_days: int | str = _value(
        "Stress window length",
        "Scenarios in the stress window; year takes twelve calendar months.",
        WINDOW_LENGTH,
        default=250,
    )
    stress_frequency: str = _choice("Stress frequency", "How often stressed VaR is computed.", ("daily", "weekly"))
    base_multiplier_var: float = _base_multiplier("Base multiplier, VaR")
    base_multiplier_stressed_var: float = _base_multiplier("Base multiplier, stressed VaR")
    frtb_stress_start: date | str = _of_regime(
        "FRTB stress window start",
        "The day on which its first ten-day move ends, or a search on the reduced set.",
        WINDOW_START,
        default=SEARCH,
    )
    base_multiplier_frtb: float = _of_regime(
        "Base multiplier, FRTB",
        "The multiplier before the backtesting add-on.",
        number_range("a number of at least 1.5", 1.5, 100),
        default=1.5,
    )
    standardised_desks: str | None = _of_regime(
        "Standardised desks",
        "The portfolios that are outside the FRTB model.",
        Range("their names, separated by semicolons", str),
        default=None,
    )
    decay: float | None = _value(
        "Decay",
        "The weight that the past keeps each day: by default 0.94, or 0.98 for age weights.",
        number_range("a number from 0.5 to 0.9999", 0.5, 0.9999),
        default=None,
        methods=("age_weighted", "filtered", "ewma", *ON_COVARIANCE),
    )
    df: float | None = _value(
        "Degrees of freedom",
        "Of Student's t: by default fitted, or 5 for Monte Carlo.",
        number_range("a number above 2", 2.001, 1e6),
        default=None,
        methods=("student_t", "monte_carlo"),
    )
    errors: str = _choice(
        "Errors", "The distribution of the shocks.", ("normal", "student"), methods=("garch", "monte_carlo")
    )
    garch_p: int = _value("GARCH p", "Lags of squared shocks.", whole_range(1, 5), default=1, methods=("garch",))
    garch_q: int = _value("GARCH q", "Lags of the variance.", whole_range(0, 5), default=1, methods=("garch",))
    covariance: str = _choice(
        "Covariance", "How the factors' covariance is estimated.", COVARIANCES, methods=ON_COVARIANCE
    )
    components: int | None = _value(
        "Principal components",
        "How many to keep; by default all.",
        whole_range(1, 10_000),
        default=None,
        methods=ON_COVARIANCE,
    )
    scenarios: int = _value(
        "Simulated scenarios",
        "For Monte Carlo and for paths.",
        whole_range(100, 2_000_000),
        default=10_000,
        methods=("monte_carlo",),
    )
    seed: int = _value("Seed", "Of the random numbers.", whole_range(0, 2**32), default=1, methods=("monte_carlo",))
    threshold: float | None = _value(
        "Threshold",
        "The loss above which the Pareto tail is fitted; by default the worst tenth.",
        number_range("an amount"),
        default=None,
        methods=("gpd",),
    )
    block: int = _value(
        "Block length",
        "The days of which each worst loss is taken.",
        whole_range(1, 1000),
        default=10,
        methods=("gev",),
    )
    family: str = _choice(
        "GEV family", "The kind of tail.", ("fitted", "gumbel", "frechet", "weibull"), methods=("gev",)
    )
    of_regimes: tuple[tuple[str, Any], ...] = ()
    """The names and values of those parameters that regimes declare for themselves. `value` reads them."""

    def __post_init__(self) -> None:
        if self.regime == self.parallel_regime:
            raise InputError(f"parallel_regime must differ from the regime, {self.regime}.")
        if self.scaling != "sqrt" and self.method in ("age_weighted", "ewma", "garch"):
            raise InputError(f"{self.method} rests on the order of single days, so its scaling must be sqrt.")
        if self.method == "variance_covariance" and (self.scaling == "paths" or self.time_passes == "yes"):
            raise InputError("variance_covariance revalues nothing, so it has no paths and no time passes in it.")

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Parameters":
        """Reads values as a book file, a form or a flag gives them, and names every one that is wrong."""
        problems = Problems()
        shared: dict[str, Any] = {}
        of_regimes: dict[str, Any] = {}
        for name, value in given.items():
            if name not in PARAMETER_FIELDS:
                problems.add(f"'{name}' is not a model parameter. They are {', '.join(PARAMETER_FIELDS)}.")
                continue
            parameter = PARAMETER_FIELDS[name]
            if value in (None, "") and parameter.default is None:
                continue
            try:
                parsed = parameter.parse(str(value).strip().lower())
            except ValueError:
                problems.add(f"{name} cannot be '{value}'. It must be {parameter.expects}.")
                continue
            if name in _SHARED:
                shared[name] = parsed
            elif parsed != parameter.default:
                of_regimes[name] = parsed
        problems.raise_any()
        return cls(**shared, of_regimes=tuple(sorted(of_regimes.items())))

    def value(self, name: str) -> Any:
        """The value of any parameter, whether it is a field here or a regime declared it."""
        if name in _SHARED:
            return getattr(self, name)
        return dict(self.of_regimes).get(name, PARAMETER_FIELDS[name].default)

    @property
    def regimes(self) -> tuple[str, ...]:
        """The names of the regimes that a close runs, the official one first."""
        if self.parallel_regime == NO_REGIME:
            return (self.regime,)
        return (self.regime, self.parallel_regime)

    @property
    def desks_outside(self) -> list[str]:
        """The lower-case names of the portfolios that are outside the FRTB's model."""
        names = (self.standardised_desks or "").split(";")
        return sorted({name.strip().lower() for name in names if name.strip()})

    def is_standardised(self, portfolio: str) -> bool:
        return portfolio.lower() in self.desks_outside

    @property
    def ewma_decay(self) -> float:
        return self.decay or DEFAULT_EWMA_DECAY

    @property
    def age_decay(self) -> float:
        return self.decay or DEFAULT_AGE_DECAY

    def unweighted(self) -> "Parameters":
        """The counterpart in which all days count alike. A weighted method would see only a stress window's end."""
        if self.method == "garch" and self.errors == "student":
            return replace(self, method="student_t")
        if self.method in ("ewma", "garch"):
            return replace(self, method="normal")
        if self.method in ("age_weighted", "filtered"):
            return replace(self, method="historical", covariance="sample")
        return replace(self, covariance="sample")

    def in_use(self) -> dict[str, Any]:
        """The values that bear on the chosen method, by name."""
        methods = {self.method}
        if self.scaling == "paths":
            methods.add("monte_carlo")
        values = {}
        for name, parameter in PARAMETER_FIELDS.items():
            is_used = parameter.methods is None or not methods.isdisjoint(parameter.methods)
            if is_used and self.value(name) is not None:
                values[name] = self.value(name)
        return values

    def to_json(self) -> dict[str, Any]:
        """The values that differ from the defaults, so that a parameter added later changes no old hash."""
        values = {}
        for name, parameter in PARAMETER_FIELDS.items():
            value = self.value(name)
            if value != parameter.default:
                values[name] = value.isoformat() if isinstance(value, date) else value
        return values

    def bearing_on_measures(self) -> dict[str, Any]:
        """Those of `to_json` that can change a day's VaR."""
        return {name: value for name, value in self.to_json().items() if PARAMETER_FIELDS[name].moves_measures}

    def require_stress_start(self) -> date:
        if not isinstance(self.stress_start, date):
            raise InputError("No stress window has been fixed. Set stress_start, or search for one first.")
        return self.stress_start


_SHARED: dict[str, Parameter] = {
    declared.name: declared.metadata["parameter"] for declared in fields(Parameters) if declared.metadata
}
PARAMETER_FIELDS: dict[str, Parameter] = dict(_SHARED)
"""Every parameter by its name, with those of the registered regimes last."""


def add_regime(name: str, parameters: Mapping[str, Parameter]) -> None:
    """Makes a regime one of the choices, and its own parameters known."""
    _OFFICIAL_REGIMES.append(name)
    _PARALLEL_REGIMES.append(name)
    PARAMETER_FIELDS.update(parameters)


def remove_regime(name: str, parameters: Mapping[str, Parameter]) -> None:
    """Undoes `add_regime`."""
    _OFFICIAL_REGIMES.remove(name)
    _PARALLEL_REGIMES.remove(name)
    for parameter_name in parameters:
        del PARAMETER_FIELDS[parameter_name]
