import math

import numpy as np
import pytest
from scipy.stats import norm

from capital.engine.core.corrections import under_version
from capital.engine.core.errors import InputError
from capital.engine.one_year.credit import basel_correlation
from tests.engine.one_year.firms import result_of, stated_year

JUNK = {"type": "bond", "currency": "EUR", "quantity": 100, "maturity": "2021-12-28", "coupon": 0, "rating": "CCC"}
OBLIGORS = "obligor,unit,exposure,pd,lgd\n"


def defaults_of(*positions, **changed):
    """Gives the credit losses of each year, as a share of what the positions are worth."""
    year = stated_year(*positions, **changed)
    return year.simulate(0)["credit"].sum(axis=0) / year.holdings.values.sum()


def warnings_of(*positions, **changed):
    return {finding.code: finding.subject for finding in stated_year(*positions, **changed).findings}


@pytest.mark.slow
def test_many_junk_bonds_lose_what_vasiceks_formula_gives():
    losses = defaults_of(*(JUNK | {"issuer": f"N{number}"} for number in range(400)))
    correlation = basel_correlation(0.25)
    bad_year = norm.cdf((norm.ppf(0.25) + math.sqrt(correlation) * norm.ppf(0.99)) / math.sqrt(1 - correlation))
    assert losses.mean() == pytest.approx(0.6 * 0.25, rel=0.03)
    assert np.quantile(losses, 0.99) == pytest.approx(0.6 * bad_year, rel=0.05)


def test_the_first_engine_lets_no_debt_default():
    with under_version("1"):
        assert [driver.name for driver in stated_year(JUNK).drivers] == ["market"]


def test_an_issuers_debt_defaults_together_at_its_worst_rating():
    losses = defaults_of(
        JUNK | {"issuer": "Shipyard"}, JUNK | {"issuer": "SHIPYARD", "rating": "A", "portfolio": "Shares"}
    )
    assert np.unique(losses) == pytest.approx([0, 0.6])
    assert (losses > 0).mean() == pytest.approx(0.25, abs=0.02)


def test_debt_that_has_matured_no_longer_defaults():
    assert (defaults_of(JUNK | {"maturity": "2019-03-29"}) > 0).mean() == pytest.approx(0.25 / 4, abs=0.012)


def test_bought_protection_offsets_the_default():
    protection = {"type": "cds", "coupon": 1, "spread": "CREDIT", "rating": "", "issuer": "Shipyard"}
    assert abs(defaults_of(JUNK | {"issuer": "Shipyard", "coupon": 3, "frequency": 1}, JUNK | protection)).max() < 0.01


def test_the_table_of_default_rates_replaces_the_usual_ones():
    assert defaults_of(JUNK, default_rates_csv="rating,pd,lgd\nCaa2,1,0.3") == pytest.approx(0.3)


def test_an_issuer_that_obligors_lists_is_not_counted_twice():
    year = stated_year(JUNK | {"issuer": "Shipyard"}, obligors_csv=OBLIGORS + "shipyard,Treasury,90,0.1,0.5")
    assert np.unique(year.simulate(0)["credit"]).tolist() == [0, 45]
    assert "debt_left_to_obligors" not in {finding.code for finding in year.findings}


def test_an_issuer_that_is_listed_for_another_unit_is_a_warning():
    warnings = warnings_of(JUNK | {"issuer": "Shipyard"}, obligors_csv=OBLIGORS + "Shipyard,Loans,90,0.1,0.5")
    assert warnings["debt_left_to_obligors"] == "Shipyard in Rates"


def test_a_row_that_may_stand_for_the_same_debt_is_a_warning():
    assert warnings_of(JUNK, obligors_csv=OBLIGORS + "Junk bonds,Rates,90,0.1,0.5")["default_counted_twice"] == "Rates"


def test_an_unknown_rating_is_a_warning():
    assert warnings_of(JUNK | {"rating": "GOOD"})["unread_rating"] == "GOOD"


def test_defaults_follow_the_market_unless_a_correlation_is_stated():
    assert stated_year(JUNK).correlations[0, 1] == 0.5
    assert stated_year(JUNK, correlations_csv="risk,other,correlation\nmarket,credit,0.1").correlations[0, 1] == 0.1


@pytest.mark.parametrize(("rows", "cause"), [("BBB,0.1\nBaa1,0.2", "same step"), ("NR,0.1", "unrated"), ("Z,0", "'Z'")])
def test_unusable_default_rates_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        stated_year(JUNK, default_rates_csv=f"rating,pd\n{rows}")


@pytest.mark.parametrize("expected_loss", ["include", "exclude"])
def test_a_default_in_a_bad_market_costs_a_long_portfolio_no_more_than_its_value(expected_loss):
    rates = "rating,pd,lgd\nCCC,0.02,1"
    year = stated_year(JUNK, moving={"zero_rate": 0.03}, default_rates_csv=rates, expected_loss=expected_loss)
    assert result_of(year)["total"]["capital"] == pytest.approx(year.holdings.values.sum())


def test_sold_protection_can_lose_more_than_its_portfolio_is_worth():
    sold = JUNK | {"type": "cds", "quantity": -1000, "coupon": 1, "spread": "CREDIT"}
    assert result_of(stated_year(JUNK, sold))["total"]["capital"] > 400
