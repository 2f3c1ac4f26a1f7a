import numpy as np
import pytest
from scipy import stats

from capital.engine.one_year.credit import basel_correlation
from tests.engine.one_year.firms import assert_refused, losses_of

OBLIGORS = "obligor,unit,exposure,pd,lgd,correlation,sector,count\n"


def test_a_large_pool_meets_vasiceks_limit():
    losses = losses_of(200_000, obligors_csv=OBLIGORS + "Pool,Retail,1000,0.01,0.5,0.2,,1000000")[0]
    levels = np.array([0.5, 0.99, 0.999])
    limit = 500 * stats.norm.cdf((stats.norm.ppf(0.01) + np.sqrt(0.2) * stats.norm.ppf(levels)) / np.sqrt(0.8))
    assert np.quantile(losses, levels) == pytest.approx(limit, rel=0.03)
    assert losses.mean() == pytest.approx(5, rel=0.01)


@pytest.mark.slow
def test_named_obligors_lose_as_a_pool_of_as_many_loans_does():
    named = losses_of(obligors_csv=OBLIGORS + "".join(f"N{n},Loans,1,0.05,1,0.3,,\n" for n in range(40)))[0]
    pool = losses_of(obligors_csv=OBLIGORS + "Pool,Loans,40,0.05,1,0.3,,40")[0]
    assert stats.ks_2samp(named, pool.round()).statistic < 0.007


@pytest.mark.parametrize(("sector", "correlation"), [("steel", 0.5), ("ships", 0.5 * 0.6)])
def test_two_obligors_default_together_as_their_sectors_say(sector, correlation):
    years = 400_000
    first, second = losses_of(years, obligors_csv=OBLIGORS + f"X,A,1,0.1,1,0.5,steel,\nY,B,1,0.1,1,0.5,{sector},")
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([stats.norm.ppf(0.1)] * 2)
    assert (first * second).mean() == pytest.approx(both, abs=4 * np.sqrt(both / years))


def test_an_obligor_defaults_in_all_its_units_at_once():
    first, second = losses_of(2000, obligors_csv=OBLIGORS + "X,A,1,0.1,1,0.5,steel,\nX,C,2,0.1,1,0.5,steel,")
    assert first.any()
    assert (second == 2 * first).all()


def test_the_default_correlation_is_basels():
    assert [basel_correlation(pd) for pd in (0, 0.01, 1)] == pytest.approx([0.24, 0.192784, 0.12], abs=1e-6)


def test_an_obligor_with_two_probabilities_is_refused():
    assert_refused("obligor X differ in pd", obligors_csv=OBLIGORS + "X,A,1,0.1,1,,,\nX,B,1,0.2,1,,,")
