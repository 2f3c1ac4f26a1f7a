"""The dependence between drivers."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.methods.covariance import NEGLIGIBLE, Covariance
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import YearSettings


def stated_correlations(rows: list[Record]) -> dict[frozenset[str], float]:
    stated: dict[frozenset[str], float] = {}
    for row in rows:
        if (
            stated.setdefault(frozenset((row["risk"].lower(), row["other"].lower())), row["correlation"])
            != row["correlation"]
        ):
            raise InputError(
                f"{row['risk']} and {row['other']} have two different correlations. The matrix must be symmetric."
            )
    return stated


def _require_possible(matrix: Floats, names: Sequence[str]) -> None:
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -NEGLIGIBLE:
        culprits = [
            names[place]
            for place in np.argsort(-np.abs(vectors[:, 0]), stable=True)[:4]
            if abs(vectors[place, 0]) > 0.1
        ]
        raise InputError(
            f"The correlation matrix is not positive semidefinite (eigenvalue {values[0]:.3g}): no risks can have these"
            f" correlations. Those among {listed(sorted(culprits))} contradict one another most."
        )


def _between(one: Driver, other: Driver, stated: dict[frozenset[str], float]) -> float | None:
    """A row that names a driver wins over one that names its risk type."""
    for pairs in (
        [(one.name, other.name)],
        [(one.name, other.risk), (one.risk, other.name)],
        [(one.risk, other.risk)],
    ):
        found = {stated[key] for pair in pairs if (key := frozenset(map(str.lower, pair))) in stated}
        if len(found) > 1:
            raise InputError(f"Two correlations apply to {one.name} and {other.name}. Add a row that names both.")
        if found:
            return found.pop()
    return None


def correlation_matrix(drivers: Sequence[Driver], rows: list[Record]) -> tuple[Floats, list[Finding]]:
    stated, matrix, unstated = stated_correlations(rows), np.eye(len(drivers)), set()
    for (row, one), (column, other) in combinations(enumerate(drivers), 2):
        found = _between(one, other, stated)
        matrix[row, column] = matrix[column, row] = found or 0.0
        if found is None:
            unstated.add(" and ".join(sorted((one.risk, other.risk))))
    _require_possible(matrix, [driver.name for driver in drivers])
    unused = {name for pair in stated for name in pair} - {
        name.lower() for each in drivers for name in (each.name, each.risk)
    }
    messages = {
        "unstated_correlation": (unstated, "These risks have no stated correlation, and are taken as uncorrelated"),
        "unused_correlation": (unused, "The correlations name risks that the simulation does not have"),
    }
    return matrix, [
        Finding(code, "warning", f"{text}: {listed(sorted(names))}.")
        for code, (names, text) in messages.items()
        if names
    ]


def copula_sample(matrix: Floats, settings: YearSettings) -> Floats:
    """Drivers x scenarios. Only the ranks within each row matter."""
    random, root = np.random.default_rng([settings.seed, 0]), Covariance(matrix).root()
    sample = root @ random.standard_normal((root.shape[1], settings.scenarios))
    return (
        sample / np.sqrt(random.chisquare(settings.copula_df, settings.scenarios))
        if settings.copula == "student"
        else sample
    )
