"""Supplied figures and small tables that are read as they stand, with a warning."""

import numpy as np
import pandas as pd
import pytest

from tests import books
from tests.readers.reading import bank_tables, finding_codes

PNL = np.random.default_rng(5).normal(0, 20_000, 250).round(2)
DAYS = books.DAYS[:250]


def codes_with(**tables):
    return finding_codes(bank_tables(books.bank(**tables)))


def history(**changed):
    columns = {"date": DAYS, "var_1d": 50_000, "var_10d": 160_000, "hypothetical": PNL}
    return books.csv(pd.DataFrame(columns | changed))


def test_a_history_in_one_unit_has_no_warning():
    assert codes_with(history_csv=history()) == []


@pytest.mark.parametrize("changed", [{"hypothetical": PNL / 100}, {"hypothetical": PNL * 100}, {"var_10d": 160}])
def test_a_column_in_another_unit_is_a_warning(changed):
    assert codes_with(history_csv=history(**changed)) == ["implausible_scale"]


def test_a_code_for_missing_pnl_is_a_warning():
    with_codes = np.where(np.arange(250) < 4, -99.99, PNL)
    assert codes_with(history_csv=history(hypothetical=with_codes)) == ["missing_value_code"]


def test_a_code_in_supplied_vectors_is_a_warning_of_their_snapshot():
    pnl = np.where(np.arange(250) < 4, -9999, PNL)
    vectors = books.csv(pd.DataFrame({"date": books.DAY, "portfolio": "Rates", "scenario": DAYS, "pnl": pnl}))
    snapshot = bank_tables(books.bank(**{"vectors/own_csv": vectors})).snapshots[-1]
    assert [warning.code for warning in snapshot.warnings] == ["missing_value_code"]


@pytest.mark.parametrize(("shock", "codes"), [(-30, []), (-0.3, ["implausible_value"])])
def test_a_shock_that_is_written_as_a_decimal_is_a_warning(shock, codes):
    assert codes_with(scenarios_csv=f"scenario,factor,shock\nCrash,ACME,{shock}\n") == codes


@pytest.mark.parametrize(
    ("market", "is_warned"),
    [
        ("date,factor,value,currency\n2019-02-01,ACME,101,USD\n", False),
        ("date,factor,value,currency\n2019-02-01,ACME,10100,USX\n", True),
        ("date,ACME\n,USX\n2019-02-01,10100\n2019-02-04,10200\n", True),
        ("date,factor,value,unit\n2019-02-01,USD_6M,150,bp\n", False),
        ("date,factor,value,unit\n2019-02-01,USD_6M,1.5,percent\n", True),
    ],
)
def test_a_market_file_that_states_another_unit_than_the_factors_is_a_warning(market, is_warned):
    assert ("unit_differs" in codes_with(**{"market/more_csv": market})) == is_warned
