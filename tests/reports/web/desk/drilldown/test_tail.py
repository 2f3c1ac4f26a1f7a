import numpy as np

from reports.web.desk.drilldown.tail import distribution


def days_in(plot):
    return sum(count for count in plot.values if count)


def test_the_tail_of_the_distribution_holds_exactly_the_losses_beyond_the_var():
    pnl = np.array([-101.0, -100.5, -99.5, -99.0, 0.0, 900.0])
    within, beyond = distribution(pnl, 100.0, "EUR").blocks[0].plots
    assert days_in(within) == 4
    assert days_in(beyond) == 2
