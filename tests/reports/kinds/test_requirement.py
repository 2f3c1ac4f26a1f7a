from datetime import date

import numpy as np
import pytest

from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes
from tests.books import DAY, EARLIER_STRESSED_VAR, EARLIER_VAR, SETTINGS

pytestmark = pytest.mark.django_db


def closed(first=None, **files):
    return close(load_book(books.bank(**files)).entity, DAY, first)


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


@pytest.mark.parametrize(("days", "reasons"), [(249, ["249 of the 250"]), (58, ["58 of the 250", "59 of the 60"])])
def test_too_little_history_is_provisional_and_says_why(days, reasons):
    statement = closed(history_csv=books.history(days))
    messages = [finding.message for finding in statement.findings() if finding.code == "provisional"]
    assert statement.headline["provisional"]
    assert [reason in message for reason, message in zip(reasons, messages, strict=True)] == [True] * len(reasons)


def test_history_without_stressed_var_is_provisional():
    history = books.csv(books.frame(books.history()).drop(columns="stressed_var_10d"))
    assert "missing for 59 business days" in closed(history_csv=history).findings()[0].message


def test_weekly_stressed_var_is_averaged_over_the_figures_there_are():
    statement = closed(date(2018, 12, 5), book_toml=SETTINGS + 'stress_frequency = "weekly"\n', history_csv=None)
    stressed = {line["date"]: line["stressed_var_10d"] for line in statement.data["days"] if line["stressed_var_10d"]}
    assert list(stressed) == ["2018-12-05", "2018-12-07", "2018-12-14", "2018-12-21", "2018-12-28"]
    assert statement.headline["stressed_var_average"] == pytest.approx(np.mean(list(stressed.values())))


def test_supplied_charges_take_twelve_weeks_and_the_floor():
    charges = (
        "date,irc,crm,crm_net_long,crm_net_short\n"
        "2018-10-05,9000,9000,,\n"  # Exactly 84 days earlier, so outside.
        "2018-10-08,300,10,,\n2018-12-27,100,20,500,1000\n2018-12-31,7777,7777,,\n"
    )
    capital = closed(charges_csv=charges).data["capital"]
    assert (capital["irc"]["requirement"], capital["crm"]["requirement"]) == (200, 80)
    assert capital["own_funds"] == pytest.approx(
        capital["var"]["requirement"] + capital["stressed_var"]["requirement"] + 280
    )


def test_a_charge_that_is_no_longer_supplied_does_not_vanish():
    statement = closed(charges_csv="date,irc\n2017-01-02,500\n")
    assert statement.data["capital"]["irc"]["requirement"] == 500
    assert {"provisional", "charge_gap"} <= set(codes(statement))
