"""Tables of forecasts beside what happened."""

from capital.readers.tables.pnl import read_backtest
from tests.readers.reading import read_table

BACKTEST = "Desk,Trading day,var,pnl,Actual (EUR)\nA,2024-03-12,2,0,9\nA,2024-03-11,1,0,9\n"


def test_a_backtest_follows_dates_of_any_name():
    assert read_backtest(read_table(BACKTEST))["var"].tolist() == [1, 2]


def test_a_backtest_reports_the_columns_that_it_did_not_use():
    table = read_table(BACKTEST)
    read_backtest(table)
    assert "Actual (EUR)" in table.findings[-1].message
