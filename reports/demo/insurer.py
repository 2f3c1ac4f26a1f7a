"""The demo insurer's book folder: a made-up non-life company, on the demo's market data."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from reports.demo import market
from reports.demo.book import LAST_CLOSE, SEED, as_csv
from reports.demo.economic import table

CODE = "demo-insurer"
SETTINGS = f'[entity]\ncode = "{CODE}"\nname = "Demo Insurer"\ncurrency = "EUR"\ncalendar = "TARGET"\n'
# Each line's premium, and the share of its claims that is paid in each year.
PAYMENTS = {
    "Motor": (120e6, (0.45, 0.25, 0.12, 0.08, 0.05, 0.03, 0.02)),
    "Property": (80e6, (0.6, 0.28, 0.07, 0.03, 0.01, 0.006, 0.004)),
    "Liability": (35e6, (0.15, 0.22, 0.2, 0.16, 0.12, 0.09, 0.06)),
}
RETAINED = {"Motor": 1.0, "Property": 0.75, "Liability": 1.0}
LOSS_RATIO = 0.66


def _positions() -> pd.DataFrame:
    government = {
        "type": "bond",
        "currency": "EUR",
        "frequency": 1,
        "portfolio": "Government bonds",
        "sector": "eea_sovereign",
        "rating": "AA",
    }
    corporate = government | {"portfolio": "Corporate bonds", "sector": "corporate", "spread": "SIM_CORPORATE_SPREAD"}
    shares = {"type": "spot", "portfolio": "Equities", "equity_type": "type1"}
    rows = [
        government | {"quantity": 45e6, "maturity": f"{year}-07-04", "coupon": 0.75}
        for year in (2020, 2022, 2025, 2028)
    ]
    rows += [
        corporate
        | {
            "quantity": 9e6,
            "maturity": f"{2021 + n % 7}-03-15",
            "coupon": 1.8,
            "rating": ("AA", "A", "BBB")[n % 3],
            "issuer": f"Issuer {n}",
        }
        for n in range(1, 13)
    ]
    rows += [
        shares | {"underlying": "SP500", "quantity": 14_000},
        shares | {"underlying": "NASDAQ", "quantity": 1_500},
        {
            "type": "spot",
            "portfolio": "Real estate",
            "underlying": "SIM_PROPERTY",
            "quantity": 150_000,
            "issuer": "Office building",
        },
        {
            "type": "cash",
            "portfolio": "Cash",
            "currency": "EUR",
            "quantity": 20e6,
            "rating": "A",
            "issuer": "House bank",
        },
    ]
    return pd.DataFrame({"date": LAST_CLOSE, "id": f"A-{n}"} | row for n, row in enumerate(rows, 1))


def _triangles(random: np.random.Generator) -> Iterator[tuple[object, ...]]:
    for line, (premium, shares) in PAYMENTS.items():
        for age in range(len(shares), 0, -1):
            paid = premium * LOSS_RATIO * np.array(shares) * random.lognormal(0, 0.12, len(shares))
            yield from (
                (line, LAST_CLOSE.year + 1 - age, n, round(amount, -3))
                for n, amount in enumerate(paid.cumsum()[:age], 1)
            )


def _liabilities() -> Iterator[tuple[object, ...]]:
    for line, (premium, shares) in PAYMENTS.items():
        for year in range(1, len(shares)):
            yield (
                line,
                date(LAST_CLOSE.year + year, 7, 1),
                round(premium * LOSS_RATIO * RETAINED[line] * sum(shares[year:]), -3),
                None,
                None,
            )
    for year in range(1, 31):
        amount = round(1.6e6 * 0.94**year)
        yield (
            "Motor annuities",
            date(LAST_CLOSE.year + year, 7, 1),
            amount,
            round(amount * 0.011 * year),
            round(amount * 0.02),
        )


def _tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    balance = {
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
    correlations = [
        ("premium", "premium", 0.35),
        ("reserve", "reserve", 0.35),
        ("premium", "reserve", 0.25),
        ("premium", "catastrophe", 0.1),
        ("longevity", "expense", 0.25),
    ]
    risks = ("market", "premium", "reserve", "catastrophe", "counterparty", "operational", "longevity", "expense")
    stated = {frozenset(row[:2]) for row in correlations}
    correlations += [
        (a, b, 0.15) for n, a in enumerate(risks) for b in risks[n + 1 :] if frozenset((a, b)) not in stated
    ]
    return {
        "balance": table("item amount", *balance.items()),
        "lines": table(
            "line segment premium expense_ratio loss_ratio loss_variation large_frequency large_minimum large_alpha"
            " large_limit catastrophe_frequency catastrophe_minimum catastrophe_alpha catastrophe_limit",
            ("Motor", "motor_liability", 120e6, 0.24, 0.64, 0.1, 3, 0.8e6, 1.8, 50e6, None, None, None, None),
            ("Property", "fire_property", 80e6, 0.28, 0.5, 0.1, 4, 0.7e6, 1.6, 30e6, 0.6, 3e6, 1.3, 150e6),
            ("Liability", "general_liability", 35e6, 0.25, 0.58, 0.16, 1.5, 0.8e6, 1.5, 25e6, None, None, None, None),
        ),
        "triangles": table("line origin development amount", *_triangles(random)),
        "liabilities": table("line date amount longevity expense", *_liabilities()),
        "treaties": table(
            "line kind counterparty share retention limit premium",
            ("Motor", "excess_of_loss", "Reinsurer A", 1, 2e6, 48e6, 1.6e6),
            ("Property", "quota_share", "Reinsurer A", 1 - RETAINED["Property"], None, None, None),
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
        "correlations": table("risk other correlation", *correlations),
        "year_settings": table("setting value", ("scenarios", "100000"), ("hurdle", "0.09")),
        "portfolios": table(
            "portfolio business_unit",
            *(
                (name, "Investments")
                for name in ("Government bonds", "Corporate bonds", "Equities", "Real estate", "Cash")
            ),
        ),
        "positions": _positions(),
    }


def insurer_files() -> dict[str, bytes]:
    random, prices = np.random.default_rng(SEED), market.observed()
    quotes = prices.join(market.simulated(prices, random)).loc["2014":]
    moves = 0.25 * prices["SP500"].ffill().pct_change().loc["2014":] + random.normal(0, 0.005, len(quotes))
    quotes["SIM_PROPERTY"] = (100 * np.exp(moves.cumsum())).round(3)
    land = pd.DataFrame([{"factor": "SIM_PROPERTY", "kind": "property", "currency": "EUR", "simulated": "yes"}])
    tables = _tables(random) | {
        "factors": pd.concat([market.factors(), land]),
        "market/quotes": quotes.reset_index(names="date"),
    }
    return {"book.toml": SETTINGS.encode()} | {f"{name}.csv": as_csv(each) for name, each in tables.items()}
