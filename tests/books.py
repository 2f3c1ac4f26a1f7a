"""A small seeded book, as files that a test can alter."""

import io
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from capital.readers.book import as_book, read_book

DAY = date(2018, 12, 28)
DAYS = pd.bdate_range("2016-01-01", "2019-01-31").date
STORM = (date(2016, 6, 1), date(2016, 8, 31))
EARLIER_VAR, EARLIER_STRESSED_VAR = 50_000, 400_000

SETTINGS = """\
[entity]
name = "Test Bank"
currency = "EUR"
calendar = "weekdays"

[model]
stress_start = 2016-03-01
stress_days = "year"
"""
FACTORS = """\
factor,kind,currency,tenor,unit,shock
ACME,equity,USD,,,
OIL,commodity,USD,,,absolute
EURUSD,fx,,,,
GBPUSD,fx,,,,
VOL,volatility,,,percent,
EUR_1Y,zero_rate,EUR,1Y,percent,
EUR_10Y,zero_rate,EUR,10Y,percent,
USD_6M,zero_rate,USD,6M,bp,
USD_5Y,zero_rate,USD,5Y,bp,
"""
PORTFOLIOS = "portfolio,business_unit\nShares,Markets/Equities\nOptions,Markets/Equities\nRates,Treasury\n"
POSITION_HEADER = "date,portfolio,id,type,quantity,currency,underlying,maturity,strike,coupon,frequency,volatility\n"
POSITIONS = f"""{POSITION_HEADER}\
2017-06-01,Shares,S1,spot,20000,,ACME,,,,,
2017-06-01,Shares,S2,spot,-3000,,OIL,,,,,
2017-06-01,Options,O1,call,8000,,ACME,2020-06-19,105,,,VOL
2017-06-01,Options,O2,put,-5000,,ACME,2019-09-20,90,,,VOL
2017-06-01,Rates,B1,bond,3000000,EUR,,2026-08-31,,1.5,2,
2017-06-01,Rates,C1,cash,400000,GBP,,,,,,
2017-06-01,Rates,F1,fx_forward,1000000,,EURUSD,2020-03-16,1.15,,,
"""


def csv(frame):
    return frame.to_csv(index=False).encode()


def frame(content):
    return pd.read_csv(io.BytesIO(content))


@cache
def _market():
    random = np.random.default_rng(7)
    size = np.where((STORM[0] <= DAYS) & (STORM[1] >= DAYS), 4.0, 1.0)

    def walk(step):
        return np.cumsum(step * size * random.standard_normal(len(DAYS)))

    prices = {"ACME": (100, 0.01), "EURUSD": (1.1, 0.004), "GBPUSD": (1.3, 0.005), "VOL": (20, 0.01)}
    others = {"OIL": (80, 0.4), "EUR_1Y": (-0.3, 0.01), "EUR_10Y": (1, 0.03), "USD_6M": (150, 1), "USD_5Y": (250, 3)}
    columns = {name: start * np.exp(walk(step)) for name, (start, step) in prices.items()}
    columns |= {name: start + walk(step) for name, (start, step) in others.items()}
    return csv(pd.DataFrame({"date": DAYS} | columns).round(5))


def history(days=250, hypothetical=(), actual=(), last=DAY):
    """Supplied figures for the days before `last`, with a loss past the VaR on the given rows."""
    table = pd.DataFrame({"date": DAYS[last > DAYS][-days:], "var_1d": EARLIER_VAR})
    table["stressed_var_10d"] = EARLIER_STRESSED_VAR
    for series, rows in (("hypothetical", hypothetical), ("actual", actual)):
        table[series] = 1000.0
        table.loc[list(rows), series] = -EARLIER_VAR - 1
    return csv(table)


def bank(**changed):
    """The book's files. `market_csv=...` replaces market.csv, and None leaves it out."""
    files = {
        "book.toml": SETTINGS,
        "factors.csv": FACTORS,
        "market/all.csv": _market(),
        "portfolios.csv": PORTFOLIOS,
        "positions.csv": POSITIONS,
        "history.csv": history(),
        "pnl.csv": f"date,portfolio,actual\n{DAY},Shares,100\n{DAY},Options,20\n{DAY},Rates,3\n",
    }
    for key, content in changed.items():
        files["market/all.csv" if key == "market_csv" else ".".join(key.rsplit("_", 1))] = content
    return {name: c.encode() if isinstance(c, str) else c for name, c in files.items() if c is not None}


def market(edit=None):
    table = frame(_market()).set_index("date")
    if edit is None:
        return table
    edit(table)
    return csv(table.reset_index())


def set_quotes(factor, first, last, value):
    def edit(table):
        table.loc[str(first) : str(last), factor] = value

    return market(edit)


def engine_book(**changed):
    return as_book(*read_book(bank(**changed)))


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def positions_of(*positions):
    """A positions table from dictionaries, in the portfolio Rates on DAY unless they say otherwise."""
    return csv(
        pd.DataFrame({"date": DAY, "portfolio": "Rates", "id": f"P{n}"} | each for n, each in enumerate(positions))
    )


def factors_with(*factors):
    return csv(pd.concat([frame(FACTORS.encode()), pd.DataFrame(factors)]))


def vectors_of(risk, portfolios=("Options", "Rates", "Shares"), **columns):
    """A day's own P&L vectors, as a bank's pricing system would supply them."""
    vectors = risk.vectors
    return pd.DataFrame(
        {"date": risk.figures.day, "portfolio": name, "id": "all", "scenario": day, "pnl": pnl} | columns
        for window in ("window", "stress_window")
        for name, row in zip(vectors["portfolios"], vectors[f"{window}_pnl"], strict=True)
        for day, pnl in zip(vectors[f"{window}_days"].tolist(), row, strict=True)
        if name in portfolios
    )
