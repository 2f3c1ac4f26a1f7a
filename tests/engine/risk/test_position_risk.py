from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from benchmarks.books import DAY as LARGE_DAY
from benchmarks.books import Size, write_book
from capital.engine.book.book import ALWAYS, Dated
from capital.engine.book.parameters import Parameters
from capital.engine.measures.contributions import Tail
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book, read_folder
from tests import books
from tests.books import DAY, positions_of


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    size = Size(3000, years=3, shares=6, issuers=3, portfolios=7)
    return as_book(*read_book(read_folder(write_book(tmp_path_factory.mktemp("book") / "book", size))))


METHODS = [{}, {"method": "age_weighted"}, {"method": "normal"}, {"method": "variance_covariance"}]
METHODS += [{"method": "monte_carlo", "scenarios": 500}, {"scaling": "overlapping", "time_passes": "yes"}]


@pytest.mark.parametrize("changes", METHODS, ids=str)
def test_contributions_add_up_from_the_position_to_the_entity(mixed, changes):
    book = replace(mixed, parameters=Dated([(ALWAYS, Parameters(**changes))]))
    risk = measure_day(book, LARGE_DAY, stressed=False, by_position=True)
    positions, nodes = risk.positions.positions, risk.details["nodes"]
    for measure in ("var", "es"):
        assert positions[measure].sum() == pytest.approx(nodes[0][f"{measure}_10d"], rel=1e-9)
        assert sum(n[f"{measure}_contribution"] for n in nodes if len(n["path"]) == 2) == pytest.approx(
            nodes[0][f"{measure}_10d"]
        )
        for node in (node for node in nodes if node["kind"] == "portfolio"):
            own = positions[measure][positions["portfolio"] == node["path"][-1]].sum()
            assert own == pytest.approx(node[f"{measure}_contribution"], abs=1e-9 * nodes[0]["var_10d"])


def test_pricing_at_nodes_equals_pricing_every_date_in_a_violent_scenario(mixed):
    holdings = Holdings(mixed, LARGE_DAY)
    scenarios = holdings.window_history(Parameters(window=3)).scenarios()
    scenarios.moves[mixed.factors.kinds[scenarios.factors] == "zero_rate"] = [0.25, 0.05, -0.04]
    every_date = holdings.revaluation(np.arange(3000), 3000).pnl(scenarios).sum(axis=0)
    error = holdings.by_portfolio.pnl(scenarios).sum(axis=0) - every_date
    assert np.abs(error).max() < 1e-12 * np.abs(holdings.positions["quantity"]).sum()


def test_incremental_var_is_what_goes_when_the_portfolio_goes():
    nodes = measure_day(books.engine_book(), DAY).details["nodes"]
    without = "".join(row for row in books.POSITIONS.splitlines(keepends=True) if ",Rates," not in row)
    rest = measure_day(books.engine_book(positions_csv=without), DAY).figures.var_10d
    assert nodes[-1]["incremental_var"] == pytest.approx(nodes[0]["var_10d"] - rest)


def test_tied_scenarios_share_their_weight():
    parts = np.zeros((2, 100))
    parts[0, 3] = parts[1, 70] = -10
    tail = Tail.of(parts.sum(axis=0), 0.99, "inverted_cdf", 0.99)
    assert np.ravel(tail.contributions(parts[:, tail.scenarios])).tolist() == [5, 5, 5, 5]


def test_sensitivities_equal_their_closed_forms():
    call = {
        "type": "call",
        "quantity": 1000,
        "underlying": "ACME",
        "maturity": "2019-03-28",
        "strike": 70,
        "volatility": "VOL",
    }
    zero = {"type": "cash_flow", "quantity": 1e6, "currency": "EUR", "maturity": "2028-12-25", "spread": "RISKY"}
    book = books.engine_book(
        positions_csv=positions_of(call, zero),
        factors_csv=books.factors_with({"factor": "RISKY", "kind": "spread", "unit": "bp"}),
        market_csv=books.market(lambda market: market.insert(0, "RISKY", 100 + market["OIL"])),
    )
    risk, level, years = measure_day(book, DAY, by_position=True).positions, books.market().loc[str(DAY)], 90 / 365
    spot, euros, discount = level["ACME"], 1000 / level["EURUSD"], np.exp(-level["USD_6M"] / 1e4 * years)
    greeks = ql.BlackCalculator(
        ql.PlainVanillaPayoff(ql.Option.Call, 70), spot / discount, level["VOL"] / 100 * years**0.5, discount
    )
    expected = {
        "delta": greeks.delta(spot) * spot / 100,
        "gamma": greeks.gamma(spot) * (spot / 100) ** 2,
        "vega": greeks.vega(years) / 100,
        "pv01": greeks.rho(years) / 1e4,
    }
    assert {name: risk.positions[name][0] for name in expected} == pytest.approx(
        {n: euros * v for n, v in expected.items()}, rel=1e-4
    )
    duration = -risk.positions["value"][1] * 10 / 1e4
    assert [risk.positions[name][1] for name in ("pv01", "cs01", "delta")] == pytest.approx([duration, duration, 0])
    by_factor = {(factor, measure): amount for factor, measure, amount in zip(*risk.factors.values(), strict=True)}
    assert (by_factor["EUR_10Y", "pv01"], by_factor["RISKY", "cs01"]) == pytest.approx((duration, duration))
    assert by_factor["EURUSD", "delta"] == pytest.approx(-risk.positions["value"][0] / 100, rel=1e-6)
