"""Covariance matrices, their roots, and BEKK."""

import numpy as np
import pytest

from capital.engine.methods.bekk import fit_bekk
from capital.engine.methods.covariance import Covariance
from tests.engine.methods.tables import FAT_TAILED


@pytest.mark.slow
def test_bekk_recovers_its_matrices():
    memory = np.array([[0.9, 0.05], [-0.05, 0.88]])
    reaction = np.array([[0.35, -0.1], [0.08, 0.3]])
    shocks = np.random.default_rng(8).standard_normal((6000, 2))
    covariance = np.eye(2)
    for day, shock in enumerate(shocks):
        shocks[day] = np.linalg.cholesky(covariance) @ shock
        news = shocks[day] @ reaction
        covariance = 0.1 * np.eye(2) + memory.T @ covariance @ memory + np.outer(news, news)
    fitted = fit_bekk(shocks)
    assert fitted.memory == pytest.approx(memory, abs=0.04)
    assert fitted.reaction == pytest.approx(reaction, abs=0.04)
    assert fitted.forecast == pytest.approx(covariance, abs=0.15)


def test_a_root_gives_back_its_matrix():
    matrix = np.cov(FAT_TAILED)
    root = Covariance(matrix).root()
    assert root @ root.T == pytest.approx(matrix, rel=1e-8)


def test_a_root_gives_back_a_singular_matrix_of_very_different_scales():
    moves = np.random.default_rng(1).standard_normal((6, 4)) * [[1e-6], [1], [1e6], [0], [1], [1]]
    matrix = moves @ moves.T
    root = Covariance(matrix).root()
    assert root @ root.T == pytest.approx(matrix, rel=1e-8)


def test_an_impossible_matrix_is_repaired_with_a_finding_and_keeps_its_variances():
    impossible = Covariance(np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]))
    root = impossible.root()
    assert np.diag(root @ root.T) == pytest.approx(1)
    assert impossible.findings[0].code == "repaired_matrix"
