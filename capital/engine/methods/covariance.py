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


@dataclass(frozen=True)
class OtherVolatilities:
    """Deviations of one move, for each series, from outside the window. They are worked out only if asked for."""

    implied: Callable[[], Floats]
    """NaN for a series that has none."""
    stressed: Callable[[], Floats]


@dataclass(eq=False)
class Covariance:
    matrix: Floats
    fit: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def _standardised(self) -> tuple[Floats, Floats]:
        """Deviations and correlations. Eigenvalues would not survive the differences of scale between series."""
        deviations = np.sqrt(np.maximum(np.diag(self.matrix), 0))
        safe = np.where(deviations > 0, deviations, 1)
        return deviations, self.matrix / np.outer(safe, safe)

    def with_deviations(self, deviations: Floats) -> "Covariance":
        own, correlations = self._standardised()
        return Covariance(
            (correlations + np.diag(own == 0)) * np.outer(deviations, deviations), self.fit, self.findings
        )

    def principal_components(self) -> tuple[Floats, Floats]:
        """Variances from the largest, and series x components loadings in the series' own units."""
        deviations, correlations = self._standardised()
        variances, vectors = (each[..., ::-1] for each in np.linalg.eigh(correlations))
        if len(variances) and variances[-1] < -NEGLIGIBLE * len(variances):
            message = (
                f"The covariance matrix was not positive semidefinite (eigenvalue {variances[-1]:.3g}), and was"
                " repaired."
            )
            self.findings.append(Finding("repaired_matrix", "warning", message))
            vectors = vectors / np.sqrt(np.maximum(vectors**2 @ np.maximum(variances, 0), NEGLIGIBLE))[:, None]
        keep = variances > NEGLIGIBLE
        return variances[keep], deviations[:, None] * vectors[:, keep] * np.sqrt(variances[keep])

    def root(self, components: int | None = None) -> Floats:
        """A matrix L with L L' the covariance, or its first components. It is the same on every machine."""
        variances, loadings = self.principal_components()
        if components is not None and components < len(variances):
            self.fit |= {"components": components, "explained": float(variances[:components].sum() / variances.sum())}
            if self.fit["explained"] < 0.9:
                message = (
                    f"{components} principal components hold only {self.fit['explained']:.0%} of the factors' variance."
                )
                self.findings.append(Finding("few_components", "warning", message))
            variances, loadings = variances[:components], loadings[:, :components]
        deviations = np.sqrt((loadings**2).sum(axis=1))
        scaled = loadings / np.where(deviations > 0, deviations, 1)[:, None]
        if len(variances) == len(loadings) > 0:
            return deviations[:, None] * np.linalg.cholesky(scaled @ scaled.T)
        # A singular matrix has no Cholesky factor. Its symmetric root, unlike its eigenvectors, has no arbitrary signs.
        left, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
        return deviations[:, None] * ((left * sizes) @ left.T)


def _sample(moves: Floats) -> Floats:
    centred = (moves - moves.mean(axis=1, keepdims=True)) * (np.ptp(moves, axis=1, keepdims=True) > 0)
    return centred @ centred.T / (moves.shape[1] - 1)


def _ewma(moves: Floats, decay: float) -> Floats:
    days = moves.shape[1]
    weights = (1 - decay) * decay ** np.arange(days)[::-1] + decay**days / days
    return (moves * weights) @ moves.T


def _constant_correlation(moves: Floats) -> Covariance:
    deviations, standardised, failed = np.sqrt(np.diag(_sample(moves))), moves.copy(), 0
    for row in np.flatnonzero(deviations):
        try:
            garch = fit_garch(moves[row])
            deviations[row], standardised[row] = garch.distribution.deviation, garch.standardised
        except FitError:
            failed += 1
    message = f"GARCH could not be fitted to {failed} of {len(moves)} factors. They keep their sample variance."
    return Covariance(
        _sample(standardised), findings=[Finding("failed_fit", "warning", message)] * bool(failed)
    ).with_deviations(deviations)


def _bekk(moves: Floats) -> Covariance:
    """On the leading principal components. What they leave out keeps its sample covariance."""
    sample = Covariance(_sample(moves))
    deviations, loadings = np.sqrt(np.diag(sample.matrix)), sample.principal_components()[1][:, :MOST_BEKK_SERIES]
    if not loadings.size:
        return sample
    safe = np.where(deviations > 0, deviations, 1)[:, None]
    scores = np.linalg.lstsq(loadings / safe, (moves - moves.mean(axis=1, keepdims=True)) / safe)[0]
    try:
        bekk = fit_bekk(scores.T)
    except FitError as error:
        return Covariance(
            sample.matrix, findings=[Finding("failed_fit", "warning", f"The sample covariance is used: {error}.")]
        )
    persistence = np.abs(
        np.linalg.eigvals(np.kron(bekk.memory, bekk.memory) + np.kron(bekk.reaction, bekk.reaction))
    ).max()
    change = loadings @ (bekk.forecast - np.eye(len(scores))) @ loadings.T
    return Covariance(sample.matrix + change, {"bekk_series": len(scores), "persistence": float(persistence)})


def estimate_covariance(moves: Floats, parameters: Parameters, others: OtherVolatilities) -> Covariance:
    """`moves` is series x days."""
    if parameters.covariance == "ewma":
        return Covariance(_ewma(moves, parameters.ewma_decay))
    if parameters.covariance in ("ccc_garch", "bekk"):
        return _bekk(moves) if parameters.covariance == "bekk" else _constant_correlation(moves)
    sample = Covariance(_sample(moves))
    deviations = np.sqrt(np.diag(sample.matrix))
    if parameters.covariance == "higher_of_two":
        return sample.with_deviations(np.maximum(deviations, others.stressed()))
    if parameters.covariance == "implied":
        implied = others.implied()
        if np.isnan(implied).all():
            raise InputError("No factor in use names its implied volatility. Fill the factors' column 'implied'.")
        sample.fit["implied_factors"] = int(np.isfinite(implied).sum())
        return sample.with_deviations(np.where(np.isnan(implied), deviations, implied))
    return sample
