"""Warnings that a VaR may mislead."""

import numpy as np
import pytest
from scipy import stats

from capital.engine.book.parameters import Parameters
from capital.engine.risk.study import Question, study_outcomes

NORMAL_PNL = stats.norm.ppf((np.arange(199_000) + 0.5) / 199_000)


def test_two_loans_are_flagged_as_not_subadditive():
    pnl = -np.array([[0, 0, 10, 10], [0, 10, 0, 10.0]])
    probabilities = np.outer([0.991, 0.009], [0.991, 0.009]).ravel()
    result, findings = study_outcomes(["x", "y"], pnl, probabilities, Parameters(), Question())
    assert result["var"] == 10
    assert result["portfolios"]["x"]["var"] == 0
    assert findings[0].code == "not_subadditive"


def study_equally_likely(pnl):
    return study_outcomes(["x"], pnl[None], np.full(len(pnl), 1 / len(pnl)), Parameters(), Question())


@pytest.mark.parametrize(("loss", "es"), [(5, 3.945), (10, 6.445)])
def test_a_loss_hidden_beyond_var_is_flagged(loss, es):
    result, findings = study_equally_likely(np.append(NORMAL_PNL, np.full(1000, -loss)))
    assert (result["var"], result["es"]) == pytest.approx((2.574, es), abs=1e-3)
    assert [finding.code for finding in findings] == ["hidden_tail"]


def test_a_normal_tail_is_not_flagged():
    _, findings = study_equally_likely(NORMAL_PNL)
    assert findings == []
