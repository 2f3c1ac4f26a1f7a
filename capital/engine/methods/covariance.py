"""The covariance of the factors' next moves, and its root."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.methods.bekk import fit_bekk
from capital.engine.methods.distributions import FitError
from capital.engine.methods.volatility import fit_garch

MOST_BEKK_SERIES = 3
# Eigenvalues of a correlation matrix below this are rounding error.
NEGLIGIBLE = 1e-10
# Principal components that hold less than this share of the variance are a finding.
LEAST_EXPLAINED = 0.9


@dataclass(frozen=True)
class OtherVolatilities:
    """Each series' deviation of one move, from outside the window. They are worked out only if asked for."""

    implied: Callable[[], Floats]
    """NaN for a series that has none."""
    stressed: Callable[[], Floats]


def _deviations(matrix: Floats) -> Floats:
    return np.sqrt(np.maximum(np.diag(matrix), 0))


def _as_divisors(deviations: Floats) -> Floats:
    """The deviations with ones in place of zeros, so that dividing leaves a constant series as it is."""
    return np.where(deviations > 0, deviations, 1)


@dataclass(eq=False)
class Covariance:
    """A covariance matrix of shape (series, series), with what was fitted and found in making it."""

    matrix: Floats
    fit: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def _correlations(self) -> Floats:
        """The correlation matrix. A constant series has zeros throughout, on the diagonal too."""
        divisors = _as_divisors(_deviations(self.matrix))
        return self.matrix / np.outer(divisors, divisors)

    def with_deviations(self, deviations: Floats) -> "Covariance":
        """The same correlations with other deviations. A series that was constant is correlated with no other."""
        was_constant = _deviations(self.matrix) == 0
        correlations = self._correlations() + np.diag(was_constant)
        return Covariance(correlations * np.outer(deviations, deviations), self.fit, self.findings)

    def principal_components(self) -> tuple[Floats, Floats]:
        """The components' variances from the largest, and series x components of loadings in the series' own units.

        They are those of the correlations, since eigenvalues would not survive the series' differences of scale.
        A matrix that is not positive semidefinite is repaired, with a finding.
        """
        eigenvalues, eigenvectors = np.linalg.eigh(self._correlations())
        variances = eigenvalues[::-1]
        vectors = eigenvectors[:, ::-1]
        if len(variances) and variances[-1] < -NEGLIGIBLE * len(variances):
            vectors = self._repaired(variances, vectors)
        is_kept = variances > NEGLIGIBLE
        loadings = _deviations(self.matrix)[:, None] * vectors[:, is_kept] * np.sqrt(variances[is_kept])
        return variances[is_kept], loadings

    def _repaired(self, variances: Floats, vectors: Floats) -> Floats:
        """The eigenvectors, rescaled so that each series keeps its variance once the negative eigenvalues are gone."""
        message = (
            f"The covariance matrix was not positive semidefinite (eigenvalue {variances[-1]:.3g}), and was repaired."
        )
        self.findings.append(Finding("repaired_matrix", "warning", message))
        diagonal = vectors**2 @ np.maximum(variances, 0)
        return vectors / np.sqrt(np.maximum(diagonal, NEGLIGIBLE))[:, None]

    def _note_reduction(self, variances: Floats, components: int) -> None:
        explained = float(variances[:components].sum() / variances.sum())
        self.fit |= {"components": components, "explained": explained}
        if explained < LEAST_EXPLAINED:
            message = f"{components} principal components hold only {explained:.0%} of the factors' variance."
            self.findings.append(Finding("few_components", "warning", message))

    def root(self, components: int | None = None) -> Floats:
        """A square matrix L with L L' the covariance, or that of its first `components` principal components.

        It is the same on every machine: the Cholesky factor where there is one, and else a symmetric root.
        """
        variances, loadings = self.principal_components()
        if components is not None and components < len(variances):
            self._note_reduction(variances, components)
            loadings = loadings[:, :components]
        deviations = np.sqrt((loadings**2).sum(axis=1))
        standardised = loadings / _as_divisors(deviations)[:, None]
        series, rank = loadings.shape
        if series > 0 and rank == series:
            return deviations[:, None] * np.linalg.cholesky(standardised @ standardised.T)
        # A singular matrix has no Cholesky factor. Its symmetric root, unlike its eigenvectors, has no arbitrary signs.
        left_vectors, singular_values, _ = np.linalg.svd(standardised, full_matrices=False)
        return deviations[:, None] * ((left_vectors * singular_values) @ left_vectors.T)


def _sample(moves: Floats) -> Floats:
    """The sample covariance, with n - 1 as its divisor."""
    centred = moves - moves.mean(axis=1, keepdims=True)
    # The mean of a constant series can be off by a rounding error, which must not pass for variance.
    centred[np.ptp(moves, axis=1) == 0] *= 0
    return centred @ centred.T / (moves.shape[1] - 1)


def _ewma(moves: Floats, decay: float) -> Floats:
    """The end of the recursion S = decay S + (1 - decay) m m' on the moves m, started at the mean of m m'."""
    days = moves.shape[1]
    ages = np.arange(days)[::-1]
    weight_from_start = decay**days / days
    weights = (1 - decay) * decay**ages + weight_from_start
    return (moves * weights) @ moves.T


def _constant_correlation(moves: Floats) -> Covariance:
    """CCC-GARCH: each series' GARCH(1,1) forecast, and the sample correlation of the standardised residuals."""
    deviations = _deviations(_sample(moves))
    residuals = moves.copy()
    failures = 0
    for row in np.flatnonzero(deviations):
        try:
            garch = fit_garch(moves[row])
        except FitError:
            failures += 1
            continue
        deviations[row] = garch.distribution.deviation
        residuals[row] = garch.standardised
    covariance = Covariance(_sample(residuals)).with_deviations(deviations)
    if failures:
        message = f"GARCH could not be fitted to {failures} of {len(moves)} factors. They keep their sample variance."
        covariance.findings.append(Finding("failed_fit", "warning", message))
    return covariance


def _bekk(moves: Floats) -> Covariance:
    """BEKK(1,1) on the leading principal components. What they leave out keeps its sample covariance."""
    sample = Covariance(_sample(moves))
    _, all_loadings = sample.principal_components()
    loadings = all_loadings[:, :MOST_BEKK_SERIES]
    if loadings.size == 0:
        return sample
    divisors = _as_divisors(_deviations(sample.matrix))[:, None]
    centred = moves - moves.mean(axis=1, keepdims=True)
    scores = np.linalg.lstsq(loadings / divisors, centred / divisors)[0]
    try:
        bekk = fit_bekk(scores.T)
    except FitError as error:
        finding = Finding("failed_fit", "warning", f"The sample covariance is used: {error}.")
        return Covariance(sample.matrix, findings=[finding])
    transition = np.kron(bekk.memory, bekk.memory) + np.kron(bekk.reaction, bekk.reaction)
    persistence = float(np.abs(np.linalg.eigvals(transition)).max())
    # The scores' sample covariance is the identity.
    change = loadings @ (bekk.forecast - np.eye(len(scores))) @ loadings.T
    return Covariance(sample.matrix + change, {"bekk_series": len(scores), "persistence": persistence})


def _higher_of_two(moves: Floats, stressed: Floats) -> Covariance:
    """Sample correlations, with the higher of each series' recent and stressed deviation."""
    sample = Covariance(_sample(moves))
    return sample.with_deviations(np.maximum(_deviations(sample.matrix), stressed))


def _implied(moves: Floats, implied: Floats) -> Covariance:
    """Sample correlations, with implied deviations for the series that have one."""
    if np.isnan(implied).all():
        raise InputError("No factor in use names its implied volatility. Fill the factors' column 'implied'.")
    sample = Covariance(_sample(moves), {"implied_factors": int(np.isfinite(implied).sum())})
    return sample.with_deviations(np.where(np.isnan(implied), _deviations(sample.matrix), implied))


def estimate_covariance(moves: Floats, parameters: Parameters, others: OtherVolatilities) -> Covariance:
    """The covariance of the next move by the estimator that the parameters name, from series x days of moves."""
    match parameters.covariance:
        case "ewma":
            return Covariance(_ewma(moves, parameters.ewma_decay))
        case "ccc_garch":
            return _constant_correlation(moves)
        case "bekk":
            return _bekk(moves)
        case "higher_of_two":
            return _higher_of_two(moves, others.stressed())
        case "implied":
            return _implied(moves, others.implied())
        case _:
            return Covariance(_sample(moves))
