"""How one day becomes a longer horizon."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capital.engine.core.errors import InputError
from capital.engine.measures.empirical import value_at_risk
from tests.engine.methods.tables import FAT_TAILED, measured


@pytest.mark.parametrize(("scaling", "stride"), [("overlapping", 1), ("non_overlapping", 5)])
def test_moves_over_several_days_are_sums_that_end_with_the_last_day(scaling, stride):
    daily = FAT_TAILED.sum(axis=0)[:-3]
    five_day_sums = pd.Series(daily).rolling(5).sum().dropna().to_numpy()
    expected = value_at_risk(five_day_sums[::-stride], 0.95, "weibull")
    assert measured(daily, 0.95, 5, scaling=scaling)["var"] == pytest.approx(expected)


def test_paths_of_coin_tosses_are_binomial():
    tosses = np.tile([-1.0, 1.0], 100)
    expected = 10 - 2 * stats.binom.ppf(0.05, 10, 0.5)
    assert measured(tosses, 0.95, 10, scaling="paths")["var"] == pytest.approx(expected)


def test_garch_refuses_to_scale_by_paths():
    with pytest.raises(InputError, match="its scaling must be sqrt"):
        measured(FAT_TAILED, method="garch", scaling="paths")


def test_a_fit_to_few_moves_is_a_finding():
    assert (
        "few_observations"
        in measured(FAT_TAILED[:, :250], 0.99, 10, method="normal", scaling="non_overlapping")["codes"]
    )


def test_overlapping_moves_do_not_narrow_the_intervals():
    assert (
        measured(FAT_TAILED, 0.99, 10, scaling="overlapping")["intervals"]
        == measured(FAT_TAILED, 0.99, 10)["intervals"]
    )
