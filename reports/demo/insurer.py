"""The demo insurer's book folder: a made-up non-life company, on the demo's market data."""

from datetime import date
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.demo import market
from reports.demo.days import CALENDAR, LAST_CLOSE
from reports.demo.tables import SEED, TableRow, as_csv, table
from reports.demo.trades import Trade


class Line(NamedTuple):
    """A line of business."""

    premium: float
    retained: float
    """The share of its claims that no quota share takes."""
    payment_pattern: tuple[float, ...]
    """The share of its claims that is paid in each year of development."""


CODE = "demo-insurer"
SETTINGS = f"""\
[entity]
code = "{CODE}"
name = "Demo Insurer"
currency = "EUR"
calendar = "{CALENDAR}"
"""
FIRST_QUOTED_YEAR = "2014"
PORTFOLIOS = ("Government bonds", "Corporate bonds", "Equities", "Real estate", "Cash")
CORPORATE_ISSUERS = 12
CORPORATE_RATINGS = ("AA", "A", "BBB")
# Property follows the S&P 500 by this share, with a daily noise of its own.
PROPERTY_BETA = 0.25
PROPERTY_NOISE = 0.005

LINES = {
    "Motor": Line(120e6, retained=1.0, payment_pattern=(0.45, 0.25, 0.12, 0.08, 0.05, 0.03, 0.02)),
    "Property": Line(80e6, retained=0.75, payment_pattern=(0.6, 0.28, 0.07, 0.03, 0.01, 0.006, 0.004)),
    "Liability": Line(35e6, retained=1.0, payment_pattern=(0.15, 0.22, 0.2, 0.16, 0.12, 0.09, 0.06)),
}
LOSS_RATIO = 0.66
PAYMENT_NOISE = 0.12
ANNUITY_YEARS = 30
ANNUITIES_NOW = 1.6e6
ANNUITY_SURVIVAL = 0.94
# What the longevity shock adds to a payment for each year until it is due, and the expense shock to any payment.
LONGEVITY_SHARE_A_YEAR = 0.011
EXPENSE_SHARE = 0.02

BALANCE = {
    "tier1": 118e6,
    "tier1_restricted": 8e6,
    "tier2": 25e6,
    "tier3": 3e6,
    "mcr_floor": 4e6,
    "symmetric_adjustment": -0.06,
    "non_life_catastrophe": 14e6,
    "receivables_other": 9e6,
    "other_life_provisions": 19e6,
    "life_catastrophe": 0,
    "life_premium": 0,
    "capital_at_risk": 0,
    "tax_rate": 0.25,
    "deferred_tax_limit": 12e6,
}
RISKS = ("market", "premium", "reserve", "catastrophe", "counterparty", "operational", "longevity", "expense")
CORRELATIONS = {
    ("premium", "premium"): 0.35,
    ("reserve", "reserve"): 0.35,
    ("premium", "reserve"): 0.25,
    ("premium", "catastrophe"): 0.1,
    ("longevity", "expense"): 0.25,
}
"""Each pair is in the order of `RISKS`."""
OTHER_CORRELATIONS = 0.15


def _bond(portfolio: str, sector: str, rating: str, *, nominal: float, maturity: str, coupon: float) -> Trade:
    return {
        "type": "bond",
        "currency": "EUR",
        "frequency": 1,
        "portfolio": portfolio,
        "sector": sector,
        "rating": rating,
        "quantity": nominal,
        "maturity": maturity,
        "coupon": coupon,
    }


def _bonds() -> list[Trade]:
    bonds = []
    for year in (2020, 2022, 2025, 2028):
        maturity = f"{year}-07-04"
        bonds.append(_bond("Government bonds", "eea_sovereign", "AA", nominal=45e6, maturity=maturity, coupon=0.75))
    # The issuers take turns at the ratings, and at the years from 2021 to 2027.
    for number in range(1, CORPORATE_ISSUERS + 1):
        rating = CORPORATE_RATINGS[number % len(CORPORATE_RATINGS)]
        maturity = f"{2021 + number % 7}-03-15"
        bond = _bond("Corporate bonds", "corporate", rating, nominal=9e6, maturity=maturity, coupon=1.8)
        bond.update(spread="SIM_CORPORATE_SPREAD", issuer=f"Issuer {number}")
        bonds.append(bond)
    return bonds


def _positions() -> pd.DataFrame:
    shares: Trade = {"type": "spot", "portfolio": "Equities", "equity_type": "type1"}
    building: Trade = {"type": "spot", "portfolio": "Real estate", "issuer": "Office building"}
    deposit: Trade = {"type": "cash", "portfolio": "Cash", "rating": "A", "issuer": "House bank"}
    assets = [
        *_bonds(),
        shares | {"underlying": "SP500", "quantity": 14_000},
        shares | {"underlying": "NASDAQ", "quantity": 1_500},
        building | {"underlying": "SIM_PROPERTY", "quantity": 150_000},
        deposit | {"currency": "EUR", "quantity": 20e6},
    ]
    rows = [{"date": LAST_CLOSE, "id": f"A-{number}", **asset} for number, asset in enumerate(assets, 1)]
    return pd.DataFrame(rows)


def _triangles(random: np.random.Generator) -> pd.DataFrame:
    """Cumulative claims paid, by year of origin and year of development."""
    rows = []
    for name, line in LINES.items():
        pattern = np.array(line.payment_pattern)
        for age in range(len(pattern), 0, -1):
            origin = LAST_CLOSE.year + 1 - age
            payments = line.premium * LOSS_RATIO * pattern * random.lognormal(0, PAYMENT_NOISE, len(pattern))
            for development, paid in enumerate(payments.cumsum()[:age], 1):
                rows.append((name, origin, development, round(paid, -3)))
    return table("line origin development amount", *rows)


def _middle_of(years_ahead: int) -> date:
    return date(LAST_CLOSE.year + years_ahead, 7, 1)


def _liabilities() -> pd.DataFrame:
    """What is expected to be paid in each future year, on past claims and on annuities."""
    rows: list[TableRow] = []
    for name, line in LINES.items():
        retained_claims = line.premium * LOSS_RATIO * line.retained
        for year in range(1, len(line.payment_pattern)):
            # Each year of origin is then in another year of its development.
            claims = round(retained_claims * sum(line.payment_pattern[year:]), -3)
            rows.append((name, _middle_of(year), claims, None, None))
    for year in range(1, ANNUITY_YEARS + 1):
        annuities = round(ANNUITIES_NOW * ANNUITY_SURVIVAL**year)
        longevity = round(annuities * LONGEVITY_SHARE_A_YEAR * year)
        expense = round(annuities * EXPENSE_SHARE)
        rows.append(("Motor annuities", _middle_of(year), annuities, longevity, expense))
    return table("line date amount longevity expense", *rows)


def _correlations() -> pd.DataFrame:
    correlations = dict(CORRELATIONS)
    for pair in combinations(RISKS, 2):
        correlations.setdefault(pair, OTHER_CORRELATIONS)
    rows = [(risk, other, correlation) for (risk, other), correlation in correlations.items()]
    return table("risk other correlation", *rows)


def _company_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    investments = [(portfolio, "Investments") for portfolio in PORTFOLIOS]
    return {
        "balance": table("item amount", *BALANCE.items()),
        "lines": table(
            "line segment premium expense_ratio loss_ratio loss_variation large_frequency large_minimum large_alpha"
            " large_limit catastrophe_frequency catastrophe_minimum catastrophe_alpha catastrophe_limit",
            ("Motor", "motor_liability", 120e6, 0.24, 0.64, 0.1, 3, 0.8e6, 1.8, 50e6, None, None, None, None),
            ("Property", "fire_property", 80e6, 0.28, 0.5, 0.1, 4, 0.7e6, 1.6, 30e6, 0.6, 3e6, 1.3, 150e6),
            ("Liability", "general_liability", 35e6, 0.25, 0.58, 0.16, 1.5, 0.8e6, 1.5, 25e6, None, None, None, None),
        ),
        "triangles": _triangles(random),
        "liabilities": _liabilities(),
        "treaties": table(
            "line kind counterparty share retention limit premium",
            ("Motor", "excess_of_loss", "Reinsurer A", 1, 2e6, 48e6, 1.6e6),
            ("Property", "quota_share", "Reinsurer A", 1 - LINES["Property"].retained, None, None, None),
            ("Property", "catastrophe_excess", "Reinsurer B", 1, 10e6, 140e6, 3e6),
            ("Liability", "excess_of_loss", "Reinsurer B", 1, 2e6, 23e6, 1.3e6),
        ),
        "counterparties": table(
            "name rating recoverables risk_mitigation",
            ("Reinsurer A", "AA", 9e6, 12e6),
            ("Reinsurer B", "A", 2e6, 60e6),
        ),
        "operational_events": table(
            "unit event frequency severity scale shape", ("Operations", "Process failures", 5, "lognormal", 60_000, 1.5)
        ),
        "correlations": _correlations(),
        "year_settings": table(
            "setting value", ("scenarios", "100000"), ("hurdle", "0.09"), ("scr_basis", "internal_model")
        ),
        "portfolios": table("portfolio business_unit", *investments),
        "positions": _positions(),
    }


def _market_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The bank's factors and their last years of quotes, and an index of property prices."""
    prices = market.observed()
    quotes = prices.join(market.simulated(prices, random)).loc[FIRST_QUOTED_YEAR:]
    share_returns = prices["SP500"].ffill().pct_change().loc[FIRST_QUOTED_YEAR:]
    property_returns = PROPERTY_BETA * share_returns + random.normal(0, PROPERTY_NOISE, len(quotes))
    quotes["SIM_PROPERTY"] = (100 * np.exp(property_returns.cumsum())).round(3)
    property_factor = table("factor kind currency simulated", ("SIM_PROPERTY", "property", "EUR", "yes"))
    return {
        "factors": pd.concat([market.factors(), property_factor]),
        "market/quotes": quotes.reset_index(names="date"),
    }


def insurer_files() -> dict[str, bytes]:
    """The files of the insurer's book folder, by name."""
    random = np.random.default_rng(SEED)
    market_tables = _market_tables(random)
    company_tables = _company_tables(random)
    files = {"book.toml": SETTINGS.encode()}
    for name, frame in (company_tables | market_tables).items():
        files[f"{name}.csv"] = as_csv(frame)
    return files
