"""A seeded trading book of any size, with every position type. All of it is simulated."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from capital.engine.core.calendars import calendar_named

DAY = date(2018, 12, 28)
CURRENCIES = {"EUR": -0.4, "USD": 2.2, "GBP": 0.7}
# Whole days, so that QuantLib's curves, which take dates, have the same nodes.
TENORS = ("30D", "91D", "182D", "1Y", "2Y", "5Y", "10Y", "20Y", "30Y")
MIX = {
    "spot": 18, "cash": 1, "fx_forward": 8, "future": 3, "rate_future": 1, "cash_flow": 1, "bond": 20, "frn": 3,
    "swap": 15, "cds": 4, "call": 10, "put": 10, "future_call": 1, "future_put": 1, "cap": 1, "floor": 1,
    "payer_swaption": 1, "receiver_swaption": 1,
}  # fmt: skip
DAY_COUNTS = ("act/360", "act/365", "30/360", "30e/360", "act/act_isda")


@dataclass(frozen=True)
class Size:
    """How large a generated book is, and how long its history."""

    positions: int
    years: int = 20
    shares: int = 150
    issuers: int = 50
    portfolios: int = 40


def _factors(size: Size) -> pd.DataFrame:
    """With each factor's last level and its daily deviation."""
    rows = []

    def add(factor: str, kind: str, level: float, deviation: float, **more: object) -> None:
        rows.append({"factor": factor, "kind": kind, "level": level, "deviation": deviation} | more)

    for code, short in CURRENCIES.items():
        rate = {"currency": code, "unit": "percent"}
        for place, tenor in enumerate(TENORS):
            add(f"{code}_{tenor}", "zero_rate", short + 0.12 * place, 0.03, tenor=tenor, **rate)
            add(
                f"{code}_IBOR_{tenor}",
                "zero_rate",
                short + 0.2 + 0.13 * place,
                0.03,
                tenor=tenor,
                curve=f"{code}_IBOR",
                **rate,
            )
        add(f"{code}_FIXING", "fixing", short + 0.2, 0.01, **rate)
        add(f"{code}_NORMAL_VOL", "volatility", 55, 0.015, unit="bp")
    add("EURUSD", "fx", 1.15, 0.005)
    add("EURGBP", "fx", 0.9, 0.004)
    add("FX_VOL", "volatility", 9, 0.02, unit="percent")
    add("DIVIDENDS", "dividend_yield", 2.5, 0.01, unit="percent")
    for number in range(size.shares):
        kind = "commodity" if number % 15 == 1 else "equity"
        add(f"PRICE_{number}", kind, 100, 0.015, currency=list(CURRENCIES)[number % 3])
        add(f"VOL_{number}", "volatility", 18 + number % 20, 0.025, unit="percent")
    for number in range(size.issuers):
        for tenor, level in (("1Y", 60), ("5Y", 100), ("10Y", 120)):
            add(
                f"ISSUER_{number}_{tenor}",
                "spread",
                level + 3 * number,
                1.5,
                tenor=tenor,
                unit="bp",
                curve=f"ISSUER_{number}",
            )
    for expiry, tenor in enumerate(("91D", "1Y", "3Y")):
        for place, (ratio, offset) in enumerate(zip((0.8, 0.9, 1.0, 1.1, 1.25), (-100, -25, 0, 50, 150), strict=True)):
            point = {"kind": "volatility", "deviation": 0.02, "tenor": tenor}
            add(
                f"SMILE_{tenor}_{place}",
                level=30 - 2 * place - expiry,
                unit="percent",
                surface="SMILE",
                moneyness=ratio,
                **point,
            )
            add(
                f"RATE_SMILE_{tenor}_{place}",
                level=45 + 3 * place + expiry,
                unit="bp",
                surface="RATE_SMILE",
                moneyness=offset,
                **point,
            )
    return pd.DataFrame(rows)


def _history(factors: pd.DataFrame, years: int, random: np.random.Generator) -> pd.DataFrame:
    days = calendar_named("TARGET").between(DAY.replace(year=DAY.year - years), DAY)
    families, family = np.unique(factors["kind"] + factors["currency"].fillna(""), return_inverse=True)
    shocks = 0.9 * random.standard_t(5, (len(days), len(families)))[:, family] + 0.2 * random.standard_normal(
        (len(days), len(factors))
    )
    walk = np.cumsum(shocks[::-1] * factors["deviation"].to_numpy(), axis=0)[::-1]
    walk -= walk[-1]
    is_absolute = factors["kind"].isin(["zero_rate", "spread", "fixing", "dividend_yield"]).to_numpy()
    levels = factors["level"].to_numpy()
    quotes = np.where(is_absolute, levels + walk, levels * np.exp(np.where(is_absolute, 0, walk)))
    return pd.DataFrame(quotes.round(5), pd.Index(days, name="date"), factors["factor"])


def _positions(size: Size, mix: dict[str, int], plain: bool, random: np.random.Generator) -> pd.DataFrame:
    count = size.positions

    def pick(*choices: object) -> np.ndarray:
        return np.array(choices, object)[random.integers(len(choices), size=count)]

    def sometimes(share: float) -> np.ndarray:
        return random.random(count) < (0 if plain else share)

    def days_ahead(least: int, most: int) -> np.ndarray:
        return np.datetime64(DAY) + random.integers(least, most, count)

    types = random.choice(list(mix), count, p=np.array(list(mix.values())) / sum(mix.values()))
    book = pd.DataFrame({"date": DAY, "portfolio": pick(*(f"Desk {n}" for n in range(size.portfolios)))}, range(count))
    book["id"] = [f"T{number}" for number in range(count)]
    book["type"] = types
    columns: dict[str, np.ndarray] = {}

    def put(where: np.ndarray, **values: object) -> None:
        for name, value in values.items():
            value = np.datetime_as_string(value) if getattr(value, "dtype", None) == "datetime64[D]" else value
            columns.setdefault(name, np.full(count, "", object))[where] = np.broadcast_to(value, count)[where]

    def of(*names: str) -> np.ndarray:
        return np.isin(types, names)

    currency = pick(*CURRENCIES)
    share = random.integers(size.shares, size=count).astype(str).astype(object)
    issuer = "ISSUER_" + random.integers(size.issuers, size=count).astype(str).astype(object)
    at_the_money = np.vectorize(CURRENCIES.get)(currency) + random.uniform(0, 1.5, count)
    options = of("call", "put", "future_call", "future_put")
    swaptions = of("payer_swaption", "receiver_swaption")
    on_price = options | of("spot", "future")
    caps = of("cap", "floor")
    floating = caps | of("frn", "swap")
    scheduled = caps | swaptions | of("bond", "frn", "swap", "cds")

    put(~on_price, quantity=random.normal(0, 3e6, count).round(-3))
    put(on_price, quantity=random.normal(0, 3e3, count).round(), underlying="PRICE_" + share)
    put(~on_price & ~of("fx_forward"), currency=currency)
    put(~of("spot", "cash"), maturity=days_ahead(5, 3 * 365))
    put(of("bond", "swap", "cash_flow"), maturity=days_ahead(5, 30 * 365))
    put(caps | of("frn", "cds"), maturity=days_ahead(5, 10 * 365))
    put(options | of("future"), strike=random.uniform(70, 130, count).round(2))
    put(options, volatility="VOL_" + share)
    put(options & sometimes(0.15), volatility="SMILE")
    put(options & sometimes(0.1), exercise="american")
    put(of("call", "put") & sometimes(0.3), dividend_yield=pick("DIVIDENDS", "1.5"))
    on_pair = of("fx_forward") | ((options | of("future")) & sometimes(0.1))
    put(
        on_pair,
        underlying=pick("EURUSD", "GBPUSD", "EURGBP"),
        strike=random.uniform(0.85, 1.35, count).round(4),
        dividend_yield="",
    )
    put(on_pair & options, volatility="FX_VOL")
    put(of("future_call", "future_put") & sometimes(0.5), end=days_ahead(3 * 365, 4 * 365))
    put(of("rate_future"), maturity=(start := days_ahead(5, 700)), end=start + 91, strike=(100 - at_the_money).round(2))
    put(of("bond", "swap"), coupon=at_the_money.round(3), frequency=pick(1, 2))
    put(of("swap") | swaptions, float_frequency=pick(2, 4))
    put(caps | of("frn"), frequency=pick(2, 4))
    put(floating | swaptions | of("rate_future"), projection=currency + "_IBOR")
    put(floating, index=currency + "_FIXING")
    put(of("frn", "swap") & sometimes(0.5), margin=random.integers(-20, 120, count))
    put(of("cds") | (of("bond", "frn", "cash_flow") & sometimes(0.5)), spread=issuer)
    put(of("cds"), coupon=pick(1, 5))
    put(of("cds") & sometimes(0.05), recovery=25)
    put(caps | swaptions, strike=at_the_money.round(2), volatility=currency + "_NORMAL_VOL")
    put((caps | swaptions) & sometimes(0.3), volatility="RATE_SMILE")
    expiry = np.busday_offset(days_ahead(10, 5 * 365), 0, "forward", busdaycal=calendar_named("TARGET").rules)
    put(swaptions, maturity=expiry, end=expiry + random.integers(365, 15 * 365, count), frequency=1, day_count="30/360")

    adjusts = scheduled & sometimes(0.5)
    put(adjusts & ~of("cds"), day_count=pick(*DAY_COUNTS))
    put(
        adjusts,
        business_day=pick("following", "modified_following", "modified_following", "preceding", "modified_preceding"),
    )
    put(adjusts & floating, fixing_days=pick(0, 2))
    put(adjusts & ~swaptions & sometimes(0.3), start=days_ahead(-200, 4))
    put(adjusts & of("swap") & sometimes(0.1), start=days_ahead(10, 700), maturity=days_ahead(800, 30 * 365))
    put(
        scheduled & ~adjusts & ~swaptions & sometimes(0.2),
        end_of_month="yes",
        maturity=pick("2024-02-29", "2027-04-30", "2025-02-28"),
    )
    return book.assign(**columns)


def write_book(folder: Path, size: Size, mix: dict[str, int] = MIX, *, plain: bool = False, seed: int = 1) -> Path:
    """`plain` leaves every optional convention at its default."""
    random = np.random.default_rng(seed)
    factors = _factors(size)
    (folder / "market").mkdir(parents=True)
    stress_start = DAY.replace(year=DAY.year - size.years + 1)
    (folder / "book.toml").write_text(
        f'[entity]\nname = "Simulated Bank"\ncurrency = "EUR"\ncalendar = "TARGET"\n'
        f"[model]\nstress_start = {stress_start}\n"
    )
    factors.drop(columns=["level", "deviation"]).assign(simulated="yes").to_csv(folder / "factors.csv", index=False)
    _history(factors, size.years, random).to_csv(folder / "market" / "history.csv")
    desks = [(f"Desk {number}", f"Markets/Unit {number % 5}") for number in range(size.portfolios)]
    pd.DataFrame(desks, columns=["portfolio", "business_unit"]).to_csv(folder / "portfolios.csv", index=False)
    _positions(size, mix, plain, random).to_csv(folder / "positions.csv", index=False)
    return folder
