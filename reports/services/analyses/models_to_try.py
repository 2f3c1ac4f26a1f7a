"""The models that a study or a comparison can be run with."""

from dataclasses import replace
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import Parameters
from capital.engine.risk.daily import VAR_CONFIDENCE
from capital.engine.risk.holdings import Holdings
from capital.governance.models import LegalEntity

OFFICIAL = "Official model"
# Each keeps the official windows and multipliers.
PRESETS: dict[str, dict[str, str | int]] = {
    "Historical": {},
    "Age-weighted": {"method": "age_weighted"},
    "Filtered historical": {"method": "filtered"},
    "Normal": {"method": "normal"},
    "Student t": {"method": "student_t"},
    "Skewed Student t": {"method": "skewed_t"},
    "EWMA": {"method": "ewma"},
    "GARCH(1,1)": {"method": "garch"},
    "Variance-covariance": {"method": "variance_covariance"},
    "Variance-covariance, CCC-GARCH": {"method": "variance_covariance", "covariance": "ccc_garch"},
    "Variance-covariance, BEKK": {"method": "variance_covariance", "covariance": "bekk"},
    "Variance-covariance, five principal components": {"method": "variance_covariance", "components": 5},
    "Variance-covariance, implied volatilities": {"method": "variance_covariance", "covariance": "implied"},
    "Variance-covariance, higher of two volatilities": {"method": "variance_covariance", "covariance": "higher_of_two"},
    "Monte Carlo": {"method": "monte_carlo"},
    "Block maxima (GEV)": {"method": "gev"},
    "Pareto tail": {"method": "gpd"},
}
KEPT = ("window", "quantile", "stress_start", "stress_days", "base_multiplier_var", "base_multiplier_stressed_var")


def model_names(entity: LegalEntity) -> list[str]:
    """The official model, then the entity's challengers, then the presets."""
    return list(dict.fromkeys([OFFICIAL, *entity.challengers.values_list("name", flat=True), *PRESETS]))


def parameters_named(entity: LegalEntity, name: str, book: Book, day: date) -> Parameters:
    """The named model's parameters, with the stress window fixed as on `day`, so that no later knowledge enters."""
    official = book.parameters_on(day)
    if challenger := entity.challengers.filter(name=name).first():
        parameters = challenger.parameters
    elif name == OFFICIAL:
        parameters = official
    else:
        parameters = Parameters.parse({kept: official.value(kept) for kept in KEPT} | PRESETS[name])
    if parameters.stress_start != SEARCH:
        return parameters
    return replace(parameters, stress_start=Holdings(book, day).worst_stress_start(parameters, VAR_CONFIDENCE))
