"""Tables of forecasts beside what happened."""

from capital.readers.tables.pnl import read_backtest
from tests.readers.reading import finding_codes, read_table, refused

BACKTEST = "Desk,Trading day,var,pnl,Actual (EUR)\nA,2024-03-12,2,0,9\nA,2024-03-11,1,0,9\n"


def test_a_backtest_follows_dates_of_any_name():
    assert read_backtest(read_table(BACKTEST))["var"].tolist() == [1, 2]


def test_a_backtest_reports_the_columns_that_it_did_not_use():
    table = read_table(BACKTEST)
    read_backtest(table)
    assert "Actual (EUR)" in table.findings[-1].message


def test_a_negative_var_is_refused_with_the_flag_that_reads_it():
    with refused("--negative-var"):
        read_backtest(read_table("pnl,var\n1,-2\n"))


def test_the_flag_turns_var_and_es_into_losses():
    columns = read_backtest(read_table("pnl,var,es\n-1,-2,-3\n"), negative_var=True)
    assert {name: values.tolist() for name, values in columns.items()} == {"pnl": [-1], "var": [2], "es": [3]}


def test_the_flag_is_refused_on_a_positive_var():
    with refused("Leave out --negative-var"):
        read_backtest(read_table("pnl,var\n1,2\n"), negative_var=True)


def test_rows_before_the_first_forecast_are_left_out_and_later_gaps_are_not():
    table = read_table("date,pnl,var\n2024-03-14,4,\n2024-03-13,3,2\n2024-03-12,-2,#N/A\n2024-03-11,-1,\n")
    assert read_backtest(table)["pnl"].tolist() == [3, 4]
    assert finding_codes(table) == ["warm_up_rows"]


def test_zeros_before_the_first_forecast_are_left_out_with_a_warning():
    table = read_table("pnl,var\n-1,0\n-2,5\n")
    assert read_backtest(table)["pnl"].tolist() == [-2]
    assert table.findings[0].severity == "warning"
