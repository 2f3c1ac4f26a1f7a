"""Firms that are small enough to work out by hand, and ways to read their results."""

import pytest

from capital.engine.core.errors import InputError
from capital.engine.one_year.economic import economic_capital
from tests import books
from tests.year_books import settings_of, simulated, year_of

NORMAL_UNITS = "unit,distribution,deviation\nA,normal,10\nB,normal,20\nC,normal,5\n"


# One year in ten is bad. Loans then lose 90 more than their mean of 10, and the hedge gains 18 more than its mean.
LOANS_AND_HEDGE = {
    "scenario_losses_csv": "risk,scenario,unit,loss,probability\n"
    "credit,good,Bank/Loans,0,0.9\ncredit,good,Bank/Hedge,0,0.9\n"
    "credit,bad,Bank/Loans,100,0.1\ncredit,bad,Bank/Hedge,-20,0.1",
    "performance_csv": "unit,basis,revenue,costs,expected_loss,tax,hurdle\n"
    "Bank/Loans,planned,50,20,,0.3,0.2\nBank/Hedge,planned,0,3,,,\nLoans,realised,45,20,4,,",
    "budgets_csv": "unit,amount\nBank/Loans,80\nBank,80",
}


def correlations(*rows):
    return "risk,other,correlation\n" + "\n".join(rows)


def losses_of(scenarios=100_000, settings=None, **tables):
    """Simulates a firm with these tables only, and gives its losses as units x scenarios."""
    year = year_of(year_settings_csv=settings_of(scenarios=scenarios, **(settings or {})), **tables)
    return simulated(year).losses


def assert_refused(cause, **tables):
    with pytest.raises(InputError, match=cause):
        year_of(**{"business_risks_csv": NORMAL_UNITS} | tables)


def loans_and_hedge(tables=None, **settings):
    written = settings_of(scenarios=1000, confidence=0.95, return_on_capital=0.02, **settings)
    return year_of(**LOANS_AND_HEDGE | (tables or {}), year_settings_csv=written)


def result_of(year):
    result, _ = economic_capital(year, simulated(year))
    return result


def findings_of(year):
    _, findings = economic_capital(year, simulated(year))
    return {finding.code: finding.message for finding in findings}


def performance_by_unit(result, basis="planned"):
    return {"/".join(line["path"]): line for line in result["performance"] if line["basis"] == basis}


SPOT = 100
RATE = 0.03
ONE_DAYS_MARKET = {
    "factors_csv": "factor,kind,currency,tenor,unit\nACME,equity,EUR,,\nOTHER,equity,EUR,,\nEURUSD,fx,,,\n"
    "VOL,volatility,,,percent\nNORMAL,volatility,,,bp\nCREDIT,spread,EUR,,bp\n"
    "EUR_5Y,zero_rate,EUR,5Y,decimal\nUSD_5Y,zero_rate,USD,5Y,decimal\n",
    "market_csv": "date,ACME,OTHER,EURUSD,VOL,NORMAL,CREDIT,EUR_5Y,USD_5Y\n"
    f"{books.DAY},{SPOT},{SPOT},1,20,80,100,{RATE},{RATE}\n",
    "history_csv": None,
    "pnl_csv": None,
}


def stated_year(*positions, moving=None, **changed):
    """A year of normal moves, on one day's quotes. Only what `moving` names has a volatility.

    A keyword that ends in _csv is a table, and any other a setting.
    """
    tables = {name: table for name, table in changed.items() if name.endswith("_csv")}
    settings = {"scenarios": 4000, "market_calibration": "stated", "market_df": 1e9}
    settings |= {name: value for name, value in changed.items() if name not in tables}
    volatilities = dict.fromkeys(("equity", "fx", "volatility", "spread", "zero_rate"), 0) | (moving or {})
    stated = {
        "positions_csv": books.positions_of(*positions),
        "year_settings_csv": settings_of(**settings),
        "volatilities_csv": "factor,volatility\n" + "\n".join(f"{name},{size}" for name, size in volatilities.items()),
    }
    return year_of(**ONE_DAYS_MARKET | stated | tables)
