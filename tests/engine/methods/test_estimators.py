"""What holds for every method, and how the methods meet odd input."""

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from tests.engine.methods.tables import FAT_TAILED, measured

MODELS = [
    {"method": "historical"},
    {"method": "age_weighted"},
    {"method": "filtered"},
    {"method": "normal"},
    {"method": "student_t"},
    {"method": "skewed_t"},
    {"method": "ewma"},
    {"method": "garch"},
    {"method": "gev"},
    {"method": "gpd"},
    {"method": "variance_covariance", "covariance": "sample"},
    {"method": "variance_covariance", "covariance": "ewma"},
    {"method": "variance_covariance", "covariance": "ccc_garch"},
    {"method": "variance_covariance", "covariance": "higher_of_two"},
    {"method": "monte_carlo", "errors": "student"},
    {"method": "monte_carlo", "components": 1},
]
SLOW_MODEL = pytest.param({"method": "variance_covariance", "covariance": "bekk"}, marks=pytest.mark.slow)
# EWMA takes the mean to be zero.
MODELS_WITH_A_MEAN = [model for model in MODELS if "ewma" not in model.values()]


@pytest.fixture(scope="module", params=[*MODELS, SLOW_MODEL], ids=str)
def model(request):
    return request.param


@pytest.fixture(scope="module")
def result(model):
    return measured(FAT_TAILED, **model)


def test_es_is_at_least_var(result):
    assert result["es"] >= result["var"] > 0


def test_the_figures_scale_with_pnl(model, result):
    scaled = measured(1000 * FAT_TAILED, **model)
    assert (scaled["var"], scaled["es"]) == pytest.approx((1000 * result["var"], 1000 * result["es"]), rel=2e-3)


def test_the_contributions_add_up_to_the_var(result):
    contributions = [portfolio["var_contribution"] for portfolio in result["portfolios"].values()]
    assert sum(contributions) == pytest.approx(result["var"])


def test_a_perfect_hedge_has_no_var(model):
    hedged = np.array([FAT_TAILED[0], -FAT_TAILED[0]])
    assert measured(hedged, **model)["var"] == pytest.approx(0, abs=1e-5)


def test_pnl_that_is_always_zero_has_no_es(model):
    assert measured(np.zeros(300), **model)["es"] == 0


def test_a_single_loss_among_zeros_still_gives_a_var(model):
    assert measured(np.append(np.zeros(299), -7.0), **model)["var"] is not None


@pytest.mark.parametrize("model_with_a_mean", [*MODELS_WITH_A_MEAN, SLOW_MODEL], ids=str)
def test_a_certain_gain_is_a_negative_var(model_with_a_mean):
    assert measured(np.full(300, 5.0), **model_with_a_mean)["var"] == pytest.approx(-5)


def test_age_weights_make_a_recent_loss_count_and_an_old_one_fade():
    pnl = np.append(-100, np.linspace(-1, 1, 249))
    assert measured(pnl[::-1], method="age_weighted")["var"] == 100
    assert measured(pnl, method="age_weighted")["var"] < 1


@pytest.mark.parametrize(
    ("method", "code"),
    [("filtered", "extreme_rescaling"), ("gev", "failed_fit"), ("student_t", "failed_fit"), ("skewed_t", "failed_fit")],
)
def test_a_series_that_mostly_stands_still_is_a_finding(method, code):
    pegged = -np.isin(np.arange(250), [0, 235, 245]).astype(float)
    assert code in measured(pegged, method=method)["codes"]
    assert code not in measured(FAT_TAILED, method=method)["codes"]


@pytest.mark.parametrize(
    ("days", "asked", "message"),
    [
        (250, {"method": "age_weighted", "confidence": 0.999}, "the tail holds less than one"),
        (1, {"method": "variance_covariance"}, "from one scenario"),
        (1, {"method": "monte_carlo"}, "from one scenario"),
        (250, {"confidence": 0.01}, "give 0.99"),
        (250, {"horizon": 0}, "horizon is 0"),
    ],
)
def test_a_question_that_the_data_cannot_answer_is_refused(days, asked, message):
    with pytest.raises(InputError, match=message):
        measured(FAT_TAILED[:, :days], **asked)
