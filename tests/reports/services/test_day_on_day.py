import numpy as np
import pytest

from reports.models import Tolerances
from reports.services.day_on_day import PortfoliosOnDay, TolerancesInForce, compare_days, reconcile
from tests import books
from tests.actions import close, govern
from tests.books import DAY, POSITION_HEADER
from tests.reports.services.correcting import NEXT_DAY, load, warnings_with

LARGE_DESK = [10.0, -10.0] * 100


def portfolios(day, **values):
    """Portfolios whose VaR is a hundredth of their gross value."""
    arrays = {name: np.array(trades) for name, trades in values.items()}
    var = {name: np.abs(trades).sum() / 100 for name, trades in arrays.items()}
    return PortfoliosOnDay(day, {name: len(trades) for name, trades in values.items()}, arrays, var)


def beyond(bank, before, after):
    compared = compare_days(portfolios(DAY, **before), portfolios(NEXT_DAY, **after), TolerancesInForce(bank))
    return {move["portfolio"]: move["beyond_tolerance"] for move in compared["portfolios"] if move["beyond_tolerance"]}


def test_a_desk_that_loses_its_trades_is_named_and_an_immaterial_one_is_not(bank):
    before = {"Shares": LARGE_DESK, "Rates": [1.0, 1.0], "Options": LARGE_DESK}
    after = {"Shares": [10.0], "Rates": [0.1], "Options": LARGE_DESK[:120]}
    assert beyond(bank, before, after) == {"Shares": ["trade_count", "gross_value", "var"]}


def test_a_portfolios_own_tolerances_go_before_the_entitys(bank, people):
    govern(Tolerances(entity=bank, portfolio=bank.portfolios.get(name="Shares"), var=30, reason="Steady."), people)
    govern(Tolerances(entity=bank, trade_count=10, reason="Few trades a day."), people)
    before = {"Shares": LARGE_DESK, "Options": LARGE_DESK}
    after = {"Shares": LARGE_DESK[:120], "Options": LARGE_DESK[:120]}
    assert beyond(bank, before, after) == {"Shares": ["var"], "Options": ["trade_count"]}


def test_a_control_value_may_differ_by_a_hundredth_of_the_gross_value(bank):
    load(bank, "control_totals", f"date,portfolio,count,value\n{DAY},Shares,200,-19\n{DAY},Options,200,21\n")
    day = portfolios(DAY, Shares=LARGE_DESK, Options=LARGE_DESK)
    totals = reconcile(bank, day, TolerancesInForce(bank))
    assert {total["portfolio"]: total["differs"] for total in totals} == {"Shares": [], "Options": ["value"]}


@pytest.mark.slow
def test_the_statement_and_the_preview_warn_alike_of_a_desk_that_shrinks(bank, statement):
    assert not warnings_with("portfolio_moved", statement)
    positions = f"{POSITION_HEADER}{NEXT_DAY},Shares,S1,spot,100,,ACME,,,,,\n"
    previewed = load(bank, "positions", positions, trial=True)
    load(bank, "positions", positions)
    following = close(bank, NEXT_DAY)
    (warning,) = warnings_with("portfolio_moved", following)
    assert warning in previewed.findings
    quotes = books.market().loc[str(NEXT_DAY)]
    shares = following.data["controls"]["day_on_day"]["portfolios"][-1]
    assert shares["after"]["gross_value"] == pytest.approx(100 * quotes["ACME"] / quotes["EURUSD"], abs=0.01)
