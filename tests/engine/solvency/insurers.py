"""Insurers that are small enough to work out by hand, and ways to read their results."""

import math
from datetime import date, timedelta

import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from capital.engine.solvency.rules import solvency_rules_on
from tests import books
from tests.year_books import INSURER_TABLES, engine_insurer, settings_of, simulated

RULES = solvency_rules_on(date(2027, 1, 29))
REVIEWED = solvency_rules_on(date(2027, 1, 30))
BALANCE = "item,amount\ntier1,1000\nmcr_floor,10\nsymmetric_adjustment,0.02\n"


LINES = "line,segment,premium,loss_ratio,loss_variation,reserve,reserve_variation"


TREATIES = "line,kind,counterparty,share,retention,limit,premium\n"


IN_TWO_YEARS = "2020-12-27"
IN_TEN_YEARS = "2028-12-25"
FACTORS = """\
factor,kind,currency,tenor,unit
EUR_5Y,{kind},EUR,5Y,decimal
USD_5Y,zero_rate,USD,5Y,decimal
RISKY,spread,EUR,,decimal
SHARE,equity,EUR,,
OTHER,equity,EUR,,
OIL,commodity,EUR,,
OFFICE,property,EUR,,
EURUSD,fx,,,
GBPUSD,fx,,,
EURDKK,fx,,,
"""


# The euro's rate is 3%, annually compounded, and 8% with the spread.
LEVELS = {
    "EUR_5Y": math.log(1.03),
    "USD_5Y": 0,
    "RISKY": math.log(1.08 / 1.03),
    "SHARE": 1,
    "OTHER": 1,
    "OIL": 1,
    "OFFICE": 1,
    "EURUSD": 1,
    "GBPUSD": 1,
    "EURDKK": 1,
}


def bare(*positions, balance="", kind="zero_rate", day=books.DAY, **tables):
    """An insurer with only what a test gives it, in a market that stands still."""
    days = pd.bdate_range(end=day, periods=300).date
    files = dict.fromkeys(name for name in INSURER_TABLES if name not in ("book_toml", "year_settings_csv")) | {
        "factors_csv": FACTORS.format(kind=kind),
        "market_csv": books.csv(pd.DataFrame({"date": days} | LEVELS)),
        "portfolios_csv": books.PORTFOLIOS,
        "positions_csv": books.positions_of(*positions) if positions else None,
        "balance_csv": BALANCE + balance,
        "year_settings_csv": settings_of(scenarios=2000, market_history=260, scr_basis="internal_model"),
    }
    return engine_insurer(day, **files | tables)


def on_the_formula(*positions, day=books.DAY, **tables):
    """The same insurer with one day's quotes, from which no model can be made."""
    formula_tables = {"market_csv": books.csv(pd.DataFrame({"date": [day]} | LEVELS)), "year_settings_csv": None}
    return bare(*positions, day=day, **formula_tables | tables)


def module(insurer, name="market"):
    return insurer.standard["modules"][name]


def _report(insurer):
    return insurer.report(simulated(insurer.year) if insurer.year else None)


def result_of(insurer):
    result, _ = _report(insurer)
    return result


def findings_of(insurer):
    _, findings = _report(insurer)
    return {finding.code: finding.message for finding in findings}


def assert_refused(table, right, wrong, cause):
    """Writes `wrong` for `right` in one table of the whole test insurer, and expects the refusal."""
    content = INSURER_TABLES[f"{table}_csv"].replace(right, wrong)
    with pytest.raises(InputError, match=cause):
        result_of(engine_insurer(**{f"{table}_csv": content}))


def spot(underlying, quantity, **more):
    return {"type": "spot", "underlying": underlying, "quantity": quantity} | more


def cash(quantity, currency="EUR", **more):
    return {"type": "cash", "currency": currency, "quantity": quantity} | more


def bond(quantity, maturity=IN_TEN_YEARS, **more):
    return {"type": "bond", "currency": "EUR", "quantity": quantity, "maturity": maturity, "coupon": 0} | more


def future(underlying, quantity, days, **more):
    maturity = books.DAY + timedelta(days)
    terms = {"maturity": maturity.isoformat(), "strike": 1, "quoted_as": "future"}
    return {"type": "future", "underlying": underlying, "quantity": quantity} | terms | more
