"""The standard formula on 100,000 assets, from the files of a book folder to the report's JSON.

python -m benchmarks.formula
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import atrisk, report

ASSETS = 100_000
TARGET_SECONDS = 15
DAY = "2025-12-31"
ISSUERS = 8_000
SHARES = 500
TENORS = range(1, 51)
RATINGS = ("AAA", "AA", "A", "BBB", "BB")
SETTINGS = '[entity]\nname = "Benchmark"\ncurrency = "EUR"\ncalendar = "TARGET"\n'


def market() -> dict[str, pd.DataFrame]:
    """Two curves, an exchange rate and some shares, with one day's quotes."""
    rows = [{"factor": "EURUSD", "kind": "fx", "value": 1.1}]
    for currency in ("EUR", "USD"):
        for tenor in TENORS:
            rate = {"kind": "zero_rate", "currency": currency, "tenor": f"{tenor}Y", "unit": "percent"}
            rows.append({"factor": f"{currency}_{tenor}Y", "value": 2 + tenor / 50, **rate})
    rows += [
        {"factor": f"SHARE_{number}", "kind": "equity", "currency": "EUR", "value": 50} for number in range(SHARES)
    ]
    factors = pd.DataFrame(rows)
    return {"factors": factors.drop(columns="value"), "market": factors[["factor", "value"]].assign(date=DAY)}


def holdings(*, is_priced: bool) -> dict[str, pd.DataFrame]:
    """Four bonds to each share: as positions with their terms, or as assets at market value."""
    random = np.random.default_rng(1)
    is_bond = random.random(ASSETS) < 0.8
    years = random.uniform(0.1, 30, ASSETS)
    labels = pd.DataFrame(
        {
            "id": [f"A{number}" for number in range(ASSETS)],
            "currency": np.where(is_bond & (random.random(ASSETS) < 0.2), "USD", "EUR"),
            "issuer": [f"Issuer {number}" for number in random.integers(ISSUERS, size=ASSETS)],
            "rating": random.choice(RATINGS, ASSETS),
            "equity_type": np.where(is_bond, "", "type1"),
        }
    )
    sizes = random.integers(1, 100, ASSETS) * 1000
    if not is_priced:
        durations = np.where(is_bond, (0.8 * years).round(2), np.nan)
        kinds = np.where(is_bond, "bond", "equity")
        return {"assets": labels.assign(kind=kinds, market_value=sizes, duration=durations)}
    positions = labels.assign(
        date=DAY,
        portfolio="Investments",
        type=np.where(is_bond, "bond", "spot"),
        quantity=np.where(is_bond, sizes, sizes / 50),
        underlying=np.where(is_bond, "", [f"SHARE_{number % SHARES}" for number in range(ASSETS)]),
        maturity=np.where(is_bond, (np.datetime64(DAY) + (365 * years).astype(int)).astype(str), ""),
        coupon=np.where(is_bond, 3.0, np.nan),
        frequency=np.where(is_bond, 1, np.nan),
    )
    return {
        "positions": positions,
        "portfolios": pd.DataFrame({"portfolio": ["Investments"], "business_unit": "Assets"}),
    }


def write_book(folder: Path, *, is_priced: bool) -> None:
    balance = {"tier1": 1.5e9, "mcr_floor": 4e6, "symmetric_adjustment": 0.02}
    payments = [f"{year}-06-30" for year in range(2026, 2076)]
    tables = market() | holdings(is_priced=is_priced)
    tables["balance"] = pd.DataFrame({"item": balance.keys(), "amount": balance.values()})
    tables["liabilities"] = pd.DataFrame({"line": "Annuities", "date": payments, "amount": 1.2e8})
    folder.mkdir()
    (folder / "book.toml").write_text(SETTINGS)
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for label, is_priced in (("at market value", False), ("priced from their terms", True)):
            book = Path(scratch, label)
            write_book(book, is_priced=is_priced)
            used = atrisk("solvency", book, "--date", DAY, "--json", home=Path(scratch, "home"))
            report(f"The formula on {ASSETS:,} assets, {label}", used.seconds, "s", below=TARGET_SECONDS)


if __name__ == "__main__":
    main()
