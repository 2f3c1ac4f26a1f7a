"""The figures by risk class, which fill the memorandum rows of a VaR statement."""

import pytest

from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, POSITION_HEADER

FACTORS_BY_CLASS = {
    "equity": ["ACME", "VOL"],
    "commodity": ["OIL"],
    "fx": ["EURUSD", "GBPUSD"],
    "debt": ["EUR_1Y", "EUR_10Y", "USD_6M", "USD_5Y"],
}


def factors_with_an_index():
    """The usual factors, with MARKET as the index of ACME."""
    header, *rows = books.FACTORS.splitlines()
    rows = [f"{row},MARKET" if row.startswith("ACME") else f"{row}," for row in rows]
    return "\n".join([f"{header},index", *rows, "MARKET,equity,USD,,,,MARKET\n"])


@pytest.mark.slow
@pytest.mark.parametrize("risk_class", FACTORS_BY_CLASS)
def test_a_risk_class_is_the_var_with_all_other_factors_held_still(risk_class):
    def freeze_the_others(market):
        for name in market.columns.difference(FACTORS_BY_CLASS[risk_class]):
            market[name] = market.loc[str(DAY), name]

    figures = measure_day(books.engine_book(), DAY).figures.classes[risk_class]
    alone = measure_day(books.engine_book(market_csv=books.market(freeze_the_others)), DAY).figures
    assert figures["var"] == pytest.approx(alone.var_10d)
    assert figures["stressed_var"] == pytest.approx(alone.stressed_var_10d)


def test_equities_without_an_index_have_no_general_risk():
    assert "equity_general" not in measure_day(books.engine_book(), DAY).figures.classes


def test_an_equitys_general_risk_is_its_index_and_its_specific_risk_the_rest():
    def index_moves_by_a_quarter(market):
        market["MARKET"] = (1 + market["ACME"].pct_change().fillna(0) / 4).cumprod()

    book = books.engine_book(
        factors_csv=factors_with_an_index(),
        market_csv=books.market(index_moves_by_a_quarter),
        positions_csv=POSITION_HEADER + "2018-01-01,Shares,S1,spot,1000,,ACME,,,,,\n",
    )
    var = {name: figures["var"] for name, figures in measure_day(book, DAY).figures.classes.items()}
    assert var["equity_general"] == pytest.approx(var["equity"] / 4)
    assert var["equity_specific"] == pytest.approx(var["equity"] * 3 / 4)
    assert var["specific"] == var["equity_specific"]
