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
PORTFOLIOS = ("Shares", "Options", "Rates")


def closed(first=None, **files):
    return close(load_book(books.bank(**files)).entity, DAY, first)


def pnl_table(item, without=(), days=WEEK[1:], portfolios=PORTFOLIOS, amount=1):
    rows = [(day, name, amount) for day in days for name in portfolios if (day, name) not in without]
    return books.csv(pd.DataFrame(rows, columns=["date", "portfolio", item]))


def test_a_loss_equal_to_the_var_is_no_exception():
    assert not is_exception(100, -100)
    assert is_exception(100, -100.01)


@pytest.mark.parametrize(
    ("hypothetical", "actual", "zone", "multiplier"),
    [(4, 4, "green", 3.0), (2, 5, "yellow", 3.4), (9, 1, "yellow", 3.85), (3, 10, "red", 4.0)],
)
def test_the_higher_count_decides_and_not_the_union(hypothetical, actual, zone, multiplier):
    figures = closed(history_csv=books.history(250, range(1, 1 + hypothetical), range(50, 50 + actual))).headline
    assert (figures["exceptions_hypothetical"], figures["exceptions_actual"]) == (hypothetical, actual)
    assert (figures["zone"], figures["multiplier_var"], figures["multiplier_stressed_var"]) == (
        zone,
        multiplier,
        multiplier,
    )


def test_an_exception_older_than_250_days_has_left_the_count():
    figures = closed(history_csv=books.history(260, hypothetical=[10, 11])).headline
    assert (figures["observations"], figures["exceptions_hypothetical"]) == (250, 1)


def test_a_day_that_was_never_closed_costs_two_exceptions():
    entity = load_book(books.bank(history_csv=None, pnl_csv=None)).entity
    close(entity, WEEK[1], WEEK[0])
    statement = close(entity, DAY, WEEK[3])
    missing = [(e["date"], e["var"] is None, e["pnl"] is None) for e in statement.data["backtest"]["exceptions"]]
    assert missing == [("2018-12-26", False, True), ("2018-12-27", True, False)]
    assert "missing_observation" in codes(statement)


def test_actual_pnl_that_was_never_supplied_is_a_finding_and_no_exception():
    statement = closed(WEEK[0], history_csv=None, pnl_csv=None)
    assert statement.headline["exceptions_actual"] is None
    assert "no_actual_pnl" in codes(statement)


def test_one_portfolios_gap_makes_the_day_missing_rather_than_a_partial_sum():
    statement = closed(WEEK[0], history_csv=None, pnl_csv=pnl_table("actual", without=[(WEEK[2], "Rates")]))
    assert [line["actual"] for line in statement.data["days"]] == [None, 3, None, 3, 3]
    assert statement.headline["exceptions_actual"] == 1


def test_a_series_that_stopped_long_ago_is_all_gaps():
    statement = closed(WEEK[0], history_csv=None, pnl_csv=pnl_table("actual", days=[date(2017, 7, 3)]))
    assert statement.headline["exceptions_actual"] == 4


def test_a_portfolio_without_any_actual_pnl_is_named():
    statement = closed(WEEK[0], history_csv=None, pnl_csv=pnl_table("actual", portfolios=PORTFOLIOS[:2]))
    assert "Rates" in next(f.message for f in statement.findings() if f.code == "partial_actual_pnl")


def test_supplied_hypothetical_pnl_wins_and_its_gaps_count():
    supplied = pnl_table("hypothetical", days=WEEK[1:4], amount=-1e6)
    test = closed(WEEK[0], history_csv=None, pnl_csv=supplied).data["backtest"]
    assert [each["pnl"] for each in test["exceptions"]] == [-3e6, -3e6, -3e6, None]
    assert test["hypothetical_source"] == "supplied"


def test_a_portfolios_gap_counts_before_its_first_snapshot_too():
    history = books.csv(books.frame(books.history(4)).drop(columns="actual"))
    gap = pnl_table("actual", without=[(WEEK[2], "Rates")])
    statement = closed(history_csv=history, pnl_csv=gap, positions_csv=books.POSITIONS.replace("2017-06-01", str(DAY)))
    assert [line["actual"] for line in statement.data["days"]] == [None, 3, None, 3, 3]
