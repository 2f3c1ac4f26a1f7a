import numpy as np
import pytest
from scipy import stats

from tests.engine.one_year.firms import assert_refused, losses_of

EVENTS = "unit,event,frequency,severity,scale,shape,limit\n"


@pytest.mark.parametrize(
    ("row", "severity", "limit"),
    [("lognormal,10,1,", stats.lognorm(1, scale=10), np.inf), ("pareto,10,1.5,300", stats.pareto(1.5, scale=10), 300)],
)
def test_a_compound_distribution_meets_the_fft(row, severity, limit):
    frequency = 6
    step = 0.1
    edges = (np.arange(2**17) + 0.5) * step
    size_probabilities = np.diff(np.where(edges >= limit, 1, severity.cdf(edges)), prepend=0)
    cumulative = np.cumsum(np.fft.irfft(np.exp(frequency * (np.fft.rfft(size_probabilities) - 1))))
    levels = [0.5, 0.9, 0.99, 0.999]
    losses = losses_of(200_000, operational_events_csv=f"{EVENTS}Bank,Fraud,{frequency},{row}")[0]
    assert np.quantile(losses, levels) == pytest.approx(np.searchsorted(cumulative, levels) * step, rel=0.025)


def test_an_event_with_an_infinite_mean_is_refused():
    assert_refused("'Fraud' has an infinite mean", operational_events_csv=EVENTS + "A,Fraud,1,pareto,1,0.9,")


def test_a_limit_of_zero_is_refused():
    assert_refused("limit.*must be at least", operational_events_csv=EVENTS + "A,Fraud,1,pareto,1,2,0")
