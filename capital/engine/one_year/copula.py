"""The dependence between drivers: their correlation matrix, and a sample of the copula."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.methods.covariance import NEGLIGIBLE, Covariance
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import YearSettings

Pair = frozenset[str]
"""Two names of risks or drivers, in lower case and in no order."""

# An impossible matrix is blamed on the drivers that weigh most in its most negative eigenvector.
MOST_DRIVERS_BLAMED = 4
LEAST_WEIGHT_BLAMED = 0.1
COPULA_STREAM = 0
# Issuers default most in the years in which markets fall.
USUAL_DEFAULT_CORRELATION = 0.5


def _pair(name: str, other: str) -> Pair:
    return frozenset((name.lower(), other.lower()))


def stated_correlations(rows: list[Record]) -> dict[Pair, float]:
    """Reads the table `correlations`, and refuses a pair that has two different values."""
    stated: dict[Pair, float] = {}
    for row in rows:
        first_stated = stated.setdefault(_pair(row["risk"], row["other"]), row["correlation"])
        if first_stated != row["correlation"]:
            raise InputError(
                f"{row['risk']} and {row['other']} have two different correlations. The matrix must be symmetric."
            )
    return stated


def _require_positive_semidefinite(matrix: Floats, names: Sequence[str]) -> None:
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    if eigenvalues[0] >= -NEGLIGIBLE:
        return
    weights = np.abs(eigenvectors[:, 0])
    heaviest = np.argsort(-weights, stable=True)[:MOST_DRIVERS_BLAMED]
    blamed = [names[row] for row in heaviest if weights[row] > LEAST_WEIGHT_BLAMED]
    raise InputError(
        f"The correlation matrix is not positive semidefinite (eigenvalue {eigenvalues[0]:.3g}): no risks can have"
        f" these correlations. Those among {listed(sorted(blamed))} contradict one another most."
    )


def _correlation_between(driver: Driver, other: Driver, stated: dict[Pair, float]) -> float | None:
    """Finds the stated correlation of two drivers. A row that names a driver wins over one that names its risk."""
    both_named = [_pair(driver.name, other.name)]
    one_named = [_pair(driver.name, other.risk), _pair(driver.risk, other.name)]
    neither_named = [_pair(driver.risk, other.risk)]
    for pairs in (both_named, one_named, neither_named):
        correlations = {stated[pair] for pair in pairs if pair in stated}
        if len(correlations) > 1:
            raise InputError(f"Two correlations apply to {driver.name} and {other.name}. Add a row that names both.")
        if correlations:
            return correlations.pop()
    return None


def _unused_names(drivers: Sequence[Driver], stated: dict[Pair, float]) -> set[str]:
    names: set[str] = set()
    for pair in stated:
        names |= pair
    for driver in drivers:
        names -= {driver.name.lower(), driver.risk.lower()}
    return names


def with_credit_following_market(drivers: Sequence[Driver], rows: list[Record]) -> tuple[list[Record], list[Finding]]:
    """Adds the correlations of a credit driver that rated debt alone has brought, unless the table has any for it.

    It is correlated with other drivers only through the market, which keeps the matrix a possible one.
    """
    stated = stated_correlations(rows)
    if any("credit" in pair for pair in stated):
        return rows, []
    market = next(driver for driver in drivers if driver.name == "market")
    added = []
    for driver in drivers:
        if driver.name != "credit":
            with_market = 1.0 if driver is market else _correlation_between(market, driver, stated) or 0.0
            correlation = USUAL_DEFAULT_CORRELATION * with_market
            added.append({"risk": "credit", "other": driver.name, "correlation": correlation})
    message = (
        f"No correlation is stated for credit. It is taken as {USUAL_DEFAULT_CORRELATION:g} with the market, and with"
        " other risks as that share of the market's."
    )
    return rows + added, [Finding("usual_credit_correlation", "info", message)]


def correlation_matrix(drivers: Sequence[Driver], rows: list[Record]) -> tuple[Floats, list[Finding]]:
    """Builds the drivers' correlation matrix. A pair with no stated correlation gets zero, and a finding."""
    stated = stated_correlations(rows)
    matrix = np.eye(len(drivers))
    unstated = set()
    for row, column in combinations(range(len(drivers)), 2):
        correlation = _correlation_between(drivers[row], drivers[column], stated)
        if correlation is None:
            risks = sorted((drivers[row].risk, drivers[column].risk))
            unstated.add(" and ".join(risks))
        matrix[row, column] = matrix[column, row] = correlation or 0.0
    _require_positive_semidefinite(matrix, [driver.name for driver in drivers])

    findings = []
    if unstated:
        message = f"These risks have no stated correlation, and are taken as uncorrelated: {listed(sorted(unstated))}."
        findings.append(Finding("unstated_correlation", "warning", message, subject_of(unstated)))
    if unused := _unused_names(drivers, stated):
        message = f"The correlations name risks that the simulation does not have: {listed(sorted(unused))}."
        findings.append(Finding("unused_correlation", "warning", message, subject_of(unused)))
    return matrix, findings


def copula_sample(matrix: Floats, settings: YearSettings) -> Floats:
    """Draws scores from the copula, as drivers x scenarios. Only the ranks within each row matter."""
    random = np.random.default_rng([settings.seed, COPULA_STREAM])
    root = Covariance(matrix).root()
    normal_scores = root @ random.standard_normal((root.shape[1], settings.scenarios))
    if settings.copula == "student":
        return normal_scores / np.sqrt(random.chisquare(settings.copula_df, settings.scenarios))
    return normal_scores
