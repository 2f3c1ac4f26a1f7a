from datetime import date
from statistics import fmean

import pytest

from tests import books
from tests.actions import codes
from tests.books import EARLIER_STRESSED_VAR, EARLIER_VAR, SETTINGS
from tests.reports.kinds.helpers import closed

pytestmark = pytest.mark.django_db


@pytest.mark.slow
def test_the_requirement_of_article_364_with_separate_bases():
    figures = closed(
        book_toml=SETTINGS + "base_multiplier_var = 3.25\nbase_multiplier_stressed_var = 4\n",
        history_csv=books.history(actual=range(1, 7)),
    ).headline
    var_average = (59 * EARLIER_VAR * 10**0.5 + figures["var_10d"]) / 60
    stressed_average = (59 * EARLIER_STRESSED_VAR + figures["stressed_var_10d"]) / 60
    assert figures["own_funds"] == pytest.approx(3.75 * var_average + 4.5 * stressed_average)
    assert figures["rwa"] == pytest.approx(12.5 * figures["own_funds"])
    assert not figures["provisional"]


@pytest.mark.slow
def test_weekly_stressed_var_is_averaged_over_the_figures_there_are():
    statement = closed(date(2018, 12, 5), book_toml=SETTINGS + 'stress_frequency = "weekly"\n', history_csv=None)
    stressed = {line["date"]: line["stressed_var_10d"] for line in statement.data["days"] if line["stressed_var_10d"]}
    assert list(stressed) == ["2018-12-05", "2018-12-07", "2018-12-14", "2018-12-21", "2018-12-28"]
    assert statement.headline["stressed_var_average"] == pytest.approx(fmean(stressed.values()))


@pytest.mark.slow
def test_supplied_charges_take_twelve_weeks_and_the_floor():
    charges = (
        "date,irc,crm,crm_net_long,crm_net_short\n"
        "2018-10-05,9000,9000,,\n"  # Exactly 84 days earlier, so outside.
        "2018-10-08,300,10,,\n"
        "2018-12-27,100,20,500,1000\n"
        "2018-12-31,7777,7777,,\n"  # After the statement's day.
    )
    capital = closed(charges_csv=charges).data["capital"]
    assert capital["irc"]["requirement"] == 200
    assert capital["crm"]["requirement"] == 80
    measured = capital["var"]["requirement"] + capital["stressed_var"]["requirement"]
    assert capital["own_funds"] == pytest.approx(measured + 280)


@pytest.mark.slow
def test_a_charge_that_is_no_longer_supplied_does_not_vanish():
    statement = closed(charges_csv="date,irc\n2017-01-02,500\n")
    assert statement.data["capital"]["irc"]["requirement"] == 500
    assert {"provisional", "charge_gap"} <= set(codes(statement))
