"""The statistics through the `backtest` command."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import books
from tests.actions import command, printed, refusal
from tests.backtesting.statistics.series import NORMAL_VAR


@pytest.fixture
def backtest(saved):
    """Runs the command on a table."""

    def run_on(table, *flags, run=command):
        return run("backtest", saved(books.csv(table), "backtest.csv"), *flags)

    return run_on


@pytest.fixture
def year():
    """Two hypothetical and four actual exceptions and a day without a VaR, with the latest day first."""
    table = pd.DataFrame({"date": books.DAYS[:250], "var": 10.0, "hypothetical": 1.0, "actual": 1.0})
    table.loc[[5, 50], "hypothetical"] = -11
    table.loc[[1, 2, 3, 4], "actual"] = -11
    table.loc[9, "var"] = None
    return table[::-1]


@pytest.fixture
def sound_forecasts():
    pnl = np.random.default_rng(3).standard_normal(500)
    return pd.DataFrame({"var": NORMAL_VAR, "es": 2.6652, "pnl": pnl, "pit": stats.norm.cdf(pnl)})


def test_the_higher_count_decides_and_a_gap_counts(backtest, year):
    result = backtest(year)
    assert (result["exceptions"], result["zone"], result["addend"]) == (5, "yellow", 0.4)
    assert result["findings"][0]["code"] == "missing_observation"


def test_the_statistical_tests_take_the_complete_days_of_hypothetical_pnl(backtest, year):
    assert backtest(year)["tests"]["binomial"]["statistic"] == 2


def test_the_tests_are_printed_by_name(backtest, year):
    assert "Kupiec" in backtest(year, run=printed)


def test_another_confidence_has_no_addend_and_no_size_multiplier(backtest, year):
    result = backtest(year, "--confidence", 0.95)
    assert result["addend"] is None
    assert result["es_multiplier"] is None


def test_a_negative_var_is_refused(backtest, year):
    assert "Give it as a positive loss" in backtest(year.assign(var=-10), run=refusal)


def test_columns_that_fit_the_var_give_no_finding(backtest, sound_forecasts):
    assert backtest(sound_forecasts)["findings"] == []


def test_each_column_that_contradicts_the_var_is_a_finding(backtest, sound_forecasts):
    result = backtest(sound_forecasts.assign(es=2.0, pit=1 - sound_forecasts["pit"]))
    assert [finding["code"] for finding in result["findings"]] == ["inconsistent_column", "inconsistent_column"]


def test_a_confidence_stated_by_its_tail_is_refused(backtest, sound_forecasts):
    assert "give 0.99" in backtest(sound_forecasts, "--confidence", 0.01, run=refusal)
