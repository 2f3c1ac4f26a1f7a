"""The tables and settings of the one-year simulation."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from capital.engine.allocation.allocations import ALLOCATIONS
from capital.engine.allocation.measures import MEASURES
from capital.engine.core.corrections import engine_in_use
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.records import Entry, InputTable, Record, number, text
from capital.engine.measures.empirical import shortfall_weights
from capital.engine.one_year.results import StatedSettings

Path = tuple[str, ...]
"""A unit's place in the tree, by the names from the top down. The entity's is empty."""

BASES = ("planned", "realised")
# An empty limit is no limit, and a zero could be meant either way.
LEAST_LIMIT = 0.001
STANDARD_FORMULA = "standard_formula"
INTERNAL_MODEL = "internal_model"
FIRST_RELEASE_SETTINGS = {"scr_basis": INTERNAL_MODEL, "ageing": "no"}
"""What release 0.1 did before these settings existed. Its packs, and the entities that it stored, keep these values."""
FIRST_ENGINE_VERSION = "1"
LONGEST_HISTORY = 20_000
DATE_SETTINGS = ("market_from", "market_to")

SETTINGS = {
    "scenarios": number("How many years are simulated.", 1000, 2_000_000),
    "seed": number("Of the random numbers.", 0, 2**32),
    "measure": text("Capital at risk.", *MEASURES),
    "confidence": number("Of capital at risk.", 0.5, 0.99999),
    "expected_loss": text("Whether capital covers it.", "exclude", "include"),
    "allocation": text("The one behind RAROC and budgets; by default the measure's co-measure.", *ALLOCATIONS),
    "copula": text("Joins the risks.", "gaussian", "student"),
    "copula_df": number("Of the Student copula.", 1, 1000),
    "market_history": number("Business days that the factors' covariance is estimated on.", 100, LONGEST_HISTORY),
    "market_calibration": text(
        "The last market_history days, all history, the period from market_from to market_to, or stated figures alone.",
        "recent",
        "all",
        "period",
        "stated",
    ),
    "market_from": text("The first day of a chosen period, such as 2007-07-02."),
    "market_to": text("Its last day; by default the valuation date."),
    "market_df": number("Of the factors' Student moves.", 2.5, 1e9),
    "market_periods": number("Steps of the path, at whose ends stop-losses act.", 1, 52),
    "market_assumption": text(
        "Positions stay as they are, or are reset each period.", "constant_position", "constant_risk"
    ),
    "sector_correlation": number("Between the credit factors of two sectors.", 0, 1),
    "tax": number("As a decimal.", 0, 1),
    "hurdle": number("The cost of capital, as a decimal.", 0, 1),
    "return_on_capital": number("What allocated capital earns, as a decimal.", -1, 1),
    "scr_basis": text(
        "The SCR behind an insurer's MCR and ratios. A model needs the supervisor's approval.",
        STANDARD_FORMULA,
        INTERNAL_MODEL,
    ),
    "ageing": text("Whether the year passes for the positions: they decay, pay and expire.", "yes", "no"),
}


@dataclass(frozen=True)
class YearSettings:
    """The settings of the one-year simulation, with their defaults. `SETTINGS` says what each means."""

    scenarios: int = 100_000
    seed: int = 1
    measure: str = "var"
    confidence: float = 0.999
    expected_loss: str = "exclude"
    allocation: str = ""
    copula: str = "gaussian"
    copula_df: float = 5.0
    market_history: int = 1000
    market_calibration: str = "recent"
    market_from: str = ""
    market_to: str = ""
    market_df: float = 6.0
    market_periods: int = 4
    market_assumption: str = "constant_position"
    sector_correlation: float = 0.6
    tax: float = 0.25
    hurdle: float = 0.1
    return_on_capital: float = 0.0
    scr_basis: str = STANDARD_FORMULA
    ageing: str = "yes"

    @classmethod
    def of(cls, rows: list[Record]) -> "YearSettings":
        """Reads the rows of `year_settings`, and refuses all the wrong ones together."""
        types = {field.name: field.type for field in fields(cls)}
        problems = Problems()
        values: dict[str, Any] = {}
        if engine_in_use().version == FIRST_ENGINE_VERSION:
            values.update(FIRST_RELEASE_SETTINGS)
        for row in rows:
            name = row["setting"]
            with problems.gathering("year_settings"):
                values[name] = _setting_value(name, str(row["value"]).lower(), is_whole=types[name] is int)
        problems.raise_any()
        if "market_from" in values:
            values.setdefault("market_calibration", "period")
        settings = cls(**values)
        settings._require_usable_period()
        # This refuses an empty tail now, and not after the simulation.
        shortfall_weights(settings.scenarios, settings.confidence)
        return settings

    def _require_usable_period(self) -> None:
        # The dates may stay in the table while another calibration is tried.
        if self.market_calibration == "period" and not self.market_from:
            raise InputError("year_settings: a market_calibration of period needs market_from, its first day.")
        if self.market_to and not "" < self.market_from < self.market_to:
            raise InputError(f"year_settings: market_to is {self.market_to}, and needs a market_from before it.")

    def stated(self) -> StatedSettings:
        """Lists the settings that a statement records, one by one, so that a new field changes no hash."""
        return {
            "scenarios": self.scenarios,
            "seed": self.seed,
            "measure": self.measure,
            "confidence": self.confidence,
            "expected_loss": self.expected_loss,
            "allocation": self.allocation,
            "copula": self.copula,
            "copula_df": self.copula_df,
            "market_history": self.market_history,
            "market_df": self.market_df,
            "market_periods": self.market_periods,
            "market_assumption": self.market_assumption,
            "sector_correlation": self.sector_correlation,
            "tax": self.tax,
            "hurdle": self.hurdle,
            "return_on_capital": self.return_on_capital,
            "scr_basis": self.scr_basis,
            "ageing": self.ageing,
            "market_calibration": self.market_calibration,
            "market_from": self.market_from,
            "market_to": self.market_to,
        }


def _setting_value(name: str, written: str, *, is_whole: bool) -> str | float:
    """Converts what was written for a setting, and refuses what the setting cannot be."""

    def refusal(fault: str) -> InputError:
        return InputError(f"{name} is '{written}', and {fault}")

    entry = SETTINGS[name]
    if name in DATE_SETTINGS:
        try:
            return date.fromisoformat(written).isoformat()
        except ValueError:
            raise refusal("must be a date, such as 2007-07-02.") from None
    if entry.kind == "text":
        if fault := entry.fault(written):
            raise refusal(fault)
        return written
    try:
        value = float(written)
    except ValueError:
        raise refusal("must be a number, with a decimal point.") from None
    if fault := entry.fault(value):
        raise refusal(fault)
    if is_whole and not value.is_integer():
        raise refusal("must be a whole number.")
    return int(value) if is_whole else value


def path_of(unit: str) -> Path:
    """Reads a unit as the tables write it, such as Banking/Corporate. A slash alone is the entity."""
    return tuple(part.strip() for part in unit.split("/") if part.strip())


def is_within(path: Path, unit: Path) -> bool:
    """Tells whether `path` is the unit itself, or lies under it."""
    return path[: len(unit)] == unit


def optional(meaning: str, *limits: float) -> Entry:
    """Describes a column of numbers that may be left empty."""
    return number(meaning, *limits, required=False)


UNIT = text("A portfolio, or a path such as Banking/Corporate.")

# A change to these counts only once a second person has approved it.
GOVERNED_TABLES = ("year_settings", "correlations", "volatilities", "factor_correlations", "default_rates", "hedges")
YEAR_TABLES = {
    "year_settings": InputTable(
        "one-year setting",
        ("setting",),
        {"setting": text("Its name.", *SETTINGS), "value": text("A number with a decimal point, or a word.")},
    ),
    "correlations": InputTable(
        "risk correlation",
        ("risk", "other"),
        {
            "risk": text("A risk type such as credit, or one driver such as premium/Motor."),
            "other": text("The same type twice sets the correlation between its drivers."),
            "correlation": number("Of the copula.", -1, 1),
        },
    ),
    "volatilities": InputTable(
        "stated volatility",
        ("factor",),
        {
            "factor": text("A factor, a curve, a surface, or a kind such as equity."),
            "volatility": number("Over a year: 0.2 is 20% of a price, and 0.008 is 80 bp of a rate or a spread.", 0, 3),
        },
    ),
    "factor_correlations": InputTable(
        "factor correlation",
        ("factor", "other"),
        {
            "factor": text("A factor, a curve, a surface, or a kind such as equity."),
            "other": text("The same curve or kind twice sets the correlation among its factors."),
            "correlation": number("Of their moves.", -1, 1),
        },
    ),
    "default_rates": InputTable(
        "default rate",
        ("rating",),
        {
            "rating": text("A rating such as BBB, or a credit quality step. It stands for its notches too."),
            "pd": number("The one-year probability of default, as a decimal.", 0, 1),
            "lgd": optional("Loss given default, as a decimal; by default 0.6.", 0, 1),
        },
    ),
    "obligors": InputTable(
        "obligor",
        ("obligor", "unit"),
        {
            "obligor": text("Rows with one name default together."),
            "unit": UNIT,
            "exposure": number("At default; for a pool, of the whole pool.", 0),
            "pd": number("The one-year probability of default, as a decimal.", 0, 1),
            "lgd": number("Loss given default, as a decimal.", 0, 1),
            "correlation": optional("With its sector's factor; by default Basel's for corporates.", 0, 0.999),
            "sector": text("Obligors of one sector share a factor.", required=False),
            "count": optional("For a pool, its number of equal loans.", 1, 1e9),
        },
    ),
    "operational_events": InputTable(
        "operational event type",
        ("unit", "event"),
        {
            "unit": UNIT,
            "event": text("Its name."),
            "frequency": number("The mean number a year.", 0, 10_000),
            "severity": text("The distribution of one loss.", "lognormal", "pareto"),
            "scale": number("The lognormal's median, or the Pareto's minimum.", 0),
            "shape": number("The lognormal's sigma, or the Pareto's alpha.", 0.01, 50),
            "limit": optional("The most that one event can cost.", LEAST_LIMIT),
        },
    ),
    "business_risks": InputTable(
        "business risk",
        ("unit",),
        {
            "unit": UNIT,
            "distribution": text("Of the shortfall against planned earnings.", "normal", "student", "lognormal"),
            "deviation": number("Its standard deviation.", 0),
            "shape": optional("Student's degrees of freedom (5), or the lognormal's sigma (0.5).", 0.01, 1000),
        },
    ),
    "scenario_losses": InputTable(
        "scenario loss",
        ("risk", "scenario", "unit"),
        {
            "risk": text("A risk type. Its units share their scenarios."),
            "scenario": text("Its name or number."),
            "unit": UNIT,
            "loss": number("A gain is negative."),
            "probability": optional("Of the scenario; by default all are equally likely.", 0, 1),
        },
    ),
    "stop_losses": InputTable(
        "stop-loss",
        ("unit",),
        {"unit": UNIT, "amount": number("The market loss at which its positions are closed.", 0)},
    ),
    "performance": InputTable(
        "revenue and cost line",
        ("unit", "basis"),
        {
            "unit": UNIT,
            "basis": text("Of the year.", *BASES),
            "revenue": number("Before losses."),
            "costs": number("As a positive amount.", 0),
            "expected_loss": optional("By default the simulation's, with a line's expected claims."),
            "tax": optional("As a decimal; by default the setting.", 0, 1),
            "hurdle": optional("As a decimal; by default the setting.", 0, 1),
        },
    ),
    "budgets": InputTable(
        "risk budget", ("unit",), {"unit": UNIT, "amount": number("The capital that it may use.", 0)}
    ),
}
