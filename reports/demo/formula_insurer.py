"""The demo's second insurer: a made-up mutual on the standard formula, with a list of holdings and no history."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from reports.demo.days import CALENDAR, LAST_CLOSE
from reports.demo.tables import TableRow, as_csv, table


class Quarter(NamedTuple):
    """What differs between the mutual's two reports."""

    equity_level: float
    """Share prices, as a multiple of those at the first report."""
    long_rate: float
    symmetric_adjustment: float
    tier1: float
    business_volume: float


CODE = "demo-mutual"
SETTINGS = f"""\
[entity]
code = "{CODE}"
name = "Demo Mutual"
currency = "EUR"
calendar = "{CALENDAR}"
"""
# The first ends on a Sunday.
QUARTERS = {
    date(2018, 9, 30): Quarter(1.0, 0.016, 0.005, 47e6, 1.0),
    LAST_CLOSE: Quarter(0.87, 0.014, -0.063, 44.5e6, 1.03),
}
TENORS = (1, 2, 3, 5, 7, 10, 15, 20)
SHORT_RATE = -0.003
VOLATILITY_ADJUSTMENT = 0.002
CORPORATE_RATINGS = ("AA", "A", "A", "BBB")
CORPORATE_ISSUERS = 12
RESERVES = {"Motor": 44e6, "Homes": 11e6}
# The share of the reserves that is paid in each of the next years.
RUN_OFF = (0.42, 0.24, 0.14, 0.1, 0.06, 0.04)
HOMES_CEDED = 0.2


def _curves(day: date, quarter: Quarter) -> dict[str, pd.DataFrame]:
    """A made-up risk-free curve, and the same with a volatility adjustment."""
    factors: list[TableRow] = []
    quotes: list[TableRow] = []
    for curve, adjustment in (("EUR", 0.0), ("EUR_VA", VOLATILITY_ADJUSTMENT)):
        for tenor in TENORS:
            name = f"{curve}_{tenor}Y"
            rate = SHORT_RATE + (quarter.long_rate - SHORT_RATE) * (tenor - 1) / (max(TENORS) - 1)
            factors.append((name, "zero_rate", "EUR", f"{tenor}Y", "decimal", "annual", curve))
            quotes.append((day, name, round(rate + adjustment, 5)))
    return {
        "factors": table("factor kind currency tenor unit compounding curve", *factors),
        "market/curves": table("date factor value", *quotes),
    }


def _assets(day: date, quarter: Quarter) -> pd.DataFrame:
    shares = quarter.equity_level
    rows: list[TableRow] = [
        ("State bond 2021", "bond", 20e6, 2.6, "Demo State", "AA", "eea_sovereign", None),
        ("State bond 2026", "bond", 16e6, 7.1, "Demo State", "AA", "eea_sovereign", None),
        ("Covered bond 2023", "bond", 9e6, 4.4, "Mortgage bank", "AAA", "covered", None),
        ("Utility shares", "equity", 2.5e6 * shares, None, "Utility", "A", None, "type1"),
        ("Wind farm", "equity", 1.5e6, None, "Wind farm", "unrated", None, "infrastructure"),
        ("Head office", "property", 8e6, None, None, None, None, None),
        ("Current account", "cash", 6e6, None, "House bank", "A", None, None),
        ("World equity fund", "fund", 13e6 * shares, None, None, None, None, None),
    ]
    for number in range(1, CORPORATE_ISSUERS + 1):
        rating = CORPORATE_RATINGS[number % len(CORPORATE_RATINGS)]
        duration = 1.5 + number / 2
        rows.append((f"Corporate bond {number}", "bond", 2.4e6, duration, f"Issuer {number}", rating, None, None))
    return table("id kind market_value duration issuer rating sector equity_type", *rows).assign(date=day)


def _fund_holdings() -> pd.DataFrame:
    rows: list[TableRow] = []
    for number, currency in enumerate(("EUR", "EUR", "EUR", "EUR", "USD", "USD", "USD", "GBP"), 1):
        rows.append((f"Share {number}", "equity", 0.12, currency, f"Company {number}", "A", "type1"))
    rows.append(("Cash", "cash", 0.04, "EUR", "Depositary", "AA", None))
    return table("id kind weight currency issuer rating equity_type", *rows).assign(fund="World equity fund")


def _liabilities(day: date, quarter: Quarter) -> pd.DataFrame:
    retained = {"Motor": 1.0, "Homes": 1 - HOMES_CEDED}
    rows: list[TableRow] = []
    for line, reserve in RESERVES.items():
        for years, share in enumerate(RUN_OFF, 1):
            amount = reserve * quarter.business_volume * retained[line] * share
            rows.append((line, date(day.year + years, 6, 30), round(amount, -3), "EUR_VA"))
    return table("line date amount curve", *rows)


def _company_tables(quarter: Quarter) -> dict[str, pd.DataFrame]:
    volume = quarter.business_volume
    return {
        "balance": table(
            "item amount",
            ("tier1", quarter.tier1),
            ("tier2", 5e6),
            ("mcr_floor", 3.7e6),
            ("symmetric_adjustment", quarter.symmetric_adjustment),
            ("non_life_catastrophe", 6e6),
            ("receivables_other", 3e6),
            ("tax_rate", 0.25),
            ("deferred_tax_limit", 2.5e6),
        ),
        "lines": table(
            "line segment premium reserve",
            ("Motor", "motor_liability", round(38e6 * volume), round(RESERVES["Motor"] * volume)),
            ("Homes", "fire_property", round(26e6 * volume), round(RESERVES["Homes"] * volume)),
        ),
        "treaties": table("line kind counterparty share", ("Homes", "quota_share", "Reinsurer A", HOMES_CEDED)),
        "counterparties": table("name rating recoverables risk_mitigation", ("Reinsurer A", "AA", 2.2e6, 3e6)),
        "business_plan": table(
            "year profit dividends premium_growth",
            (1, 3.2e6, 0.8e6, 0.05),
            (2, 3.6e6, 0.9e6, 0.05),
            (3, 4e6, 1e6, 0.04),
        ),
        "year_settings": table("setting value", ("scr_basis", "standard_formula")),
    }


def formula_insurer_files(day: date) -> dict[str, bytes]:
    """The files of the mutual's book folder at the end of one of its `QUARTERS`, by name."""
    quarter = QUARTERS[day]
    tables = {
        **_curves(day, quarter),
        **_company_tables(quarter),
        "assets": _assets(day, quarter),
        "fund_holdings": _fund_holdings(),
        "liabilities": _liabilities(day, quarter),
    }
    files = {"book.toml": SETTINGS.encode()}
    for name, frame in tables.items():
        files[f"{name}.csv"] = as_csv(frame)
    return files
