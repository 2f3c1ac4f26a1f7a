from datetime import date

import pandas as pd
import pytest

from backtesting.statistics.traffic_light import is_exception
from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes
from tests.books import DAY

pytestmark = pytest.mark.django_db

WEEK = [date(2018, 12, day) for day in (24, 25, 26, 27, 28)]
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = WEEK
PORTFOLIOS = ("Shares", "Options", "Rates")


def closed(first=None, **files):
    """The statement of the test bank, with these files in place of its own."""
    entity = load_book(books.bank(**files)).entity
    return close(entity, DAY, first)


def week_closed_with(pnl):
    return closed(MONDAY, history_csv=None, pnl_csv=pnl)


def pnl_table(item, without=(), days=WEEK[1:], portfolios=PORTFOLIOS, amount=1):
    """One amount for each day and portfolio, except for the pairs in `without`."""
    rows = []
    for day in days:
        for portfolio in portfolios:
            if (day, portfolio) not in without:
                rows.append((day, portfolio, amount))
    return books.csv(pd.DataFrame(rows, columns=["date", "portfolio", item]))


def actual_pnl(statement):
    return [line["actual"] for line in statement.data["days"]]


@pytest.mark.slow
def test_a_loss_equal_to_the_var_is_no_exception():
    assert not is_exception(100, -100)
    assert is_exception(100, -100.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hypothetical", "actual", "zone", "multiplier"),
    [(4, 4, "green", 3.0), (2, 5, "yellow", 3.4), (9, 1, "yellow", 3.85), (3, 10, "red", 4.0)],
)
def test_the_higher_count_decides_and_not_the_union(hypothetical, actual, zone, multiplier):
    history = books.history(250, hypothetical=range(1, 1 + hypothetical), actual=range(50, 50 + actual))
    figures = closed(history_csv=history).headline
    assert figures["exceptions_hypothetical"] == hypothetical
    assert figures["exceptions_actual"] == actual
    assert figures["zone"] == zone
    assert figures["multiplier_var"] == multiplier
    assert figures["multiplier_stressed_var"] == multiplier


@pytest.mark.slow
def test_an_exception_older_than_250_days_has_left_the_count():
    figures = closed(history_csv=books.history(260, hypothetical=[10, 11])).headline
    assert figures["observations"] == 250
    assert figures["exceptions_hypothetical"] == 1


@pytest.mark.slow
def test_a_day_that_was_never_closed_costs_two_exceptions():
    entity = load_book(books.bank(history_csv=None, pnl_csv=None)).entity
    close(entity, TUESDAY, first=MONDAY)
    statement = close(entity, FRIDAY, first=THURSDAY)
    without_pnl, without_var = statement.data["backtest"]["exceptions"]
    assert without_pnl["date"] == str(WEDNESDAY)
    assert without_pnl["pnl"] is None
    assert without_pnl["var"] is not None
    assert without_var["date"] == str(THURSDAY)
    assert without_var["var"] is None
    assert without_var["pnl"] is not None
    assert "missing_observation" in codes(statement)


@pytest.mark.slow
def test_actual_pnl_that_was_never_supplied_is_a_finding_and_no_exception():
    statement = week_closed_with(pnl=None)
    assert statement.headline["exceptions_actual"] is None
    assert "no_actual_pnl" in codes(statement)


@pytest.mark.slow
def test_one_portfolios_gap_makes_the_day_missing_rather_than_a_partial_sum():
    statement = week_closed_with(pnl_table("actual", without=[(WEDNESDAY, "Rates")]))
    assert actual_pnl(statement) == [None, 3, None, 3, 3]
    assert statement.headline["exceptions_actual"] == 1


@pytest.mark.slow
def test_a_series_that_stopped_long_ago_is_all_gaps():
    statement = week_closed_with(pnl_table("actual", days=[date(2017, 7, 3)]))
    assert statement.headline["exceptions_actual"] == 4


@pytest.mark.slow
def test_a_portfolio_without_any_actual_pnl_is_named():
    statement = week_closed_with(pnl_table("actual", portfolios=("Shares", "Options")))
    messages = {finding.code: finding.message for finding in statement.findings()}
    assert "Rates" in messages["partial_actual_pnl"]


@pytest.mark.slow
def test_supplied_hypothetical_pnl_wins_and_its_gaps_count():
    supplied = pnl_table("hypothetical", days=[TUESDAY, WEDNESDAY, THURSDAY], amount=-1e6)
    backtest = week_closed_with(supplied).data["backtest"]
    assert [exception["pnl"] for exception in backtest["exceptions"]] == [-3e6, -3e6, -3e6, None]
    assert backtest["hypothetical_source"] == "supplied"


@pytest.mark.slow
def test_a_portfolios_gap_counts_before_its_first_snapshot_too():
    statement = closed(
        history_csv=books.csv(books.frame(books.history(4)).drop(columns="actual")),
        pnl_csv=pnl_table("actual", without=[(WEDNESDAY, "Rates")]),
        positions_csv=books.POSITIONS.replace("2017-06-01", str(DAY)),
    )
    assert actual_pnl(statement) == [None, 3, None, 3, 3]
