import numpy as np
import pytest
from scipy import stats

from capital.engine.core.errors import InputError
from tests import books
from tests.engine.one_year.firms import losses_of
from tests.year_books import engine_year

# A share in euros, whose history has a volatility of 1% a day.
PRICES = 100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, len(books.DAYS))))
PRICE = PRICES[list(books.DAYS).index(books.DAY)]
SHARES = {"type": "spot", "underlying": "ACME", "quantity": 1000}


def share_losses(stop_loss=None, *, positions=(SHARES,), **settings):
    """Simulates positions in the share, by default with normal moves. Gives losses as portfolios x scenarios."""
    quotes = [f"{day},{price}\n" for day, price in zip(books.DAYS, PRICES, strict=True)]
    return losses_of(
        20_000,
        {"market_history": 750, "market_df": 1e9, "market_periods": 50} | settings,
        factors_csv="factor,kind,currency\nACME,equity,EUR\n",
        market_csv="date,ACME\n" + "".join(quotes),
        portfolios_csv=books.PORTFOLIOS,
        positions_csv=books.positions_of(*positions),
        stop_losses_csv=f"unit,amount\n{stop_loss}\n" if stop_loss else None,
    )


def log_returns(losses):
    return np.log1p(-losses[0] / (SHARES["quantity"] * PRICE))


@pytest.mark.parametrize("periods", [50, 45])
def test_a_share_is_lognormal_with_a_years_volatility(periods):
    returns = log_returns(share_losses(market_periods=periods))
    assert returns.std() == pytest.approx(0.01 * np.sqrt(250), rel=0.06)
    assert abs(stats.kurtosis(returns)) < 0.1


@pytest.mark.parametrize("periods", [50, 45])
def test_a_share_has_no_expected_gain(periods):
    losses = share_losses(market_periods=periods)
    assert abs(losses.mean()) < 3 * losses.std() / np.sqrt(losses.size)


def test_student_moves_fatten_the_tails_and_keep_the_variance():
    normal = log_returns(share_losses(market_periods=2))
    student = log_returns(share_losses(market_df=6, market_periods=2))
    assert student.std() == pytest.approx(normal.std(), rel=0.03)
    assert stats.kurtosis(student) > 0.8


@pytest.mark.slow
def test_constant_risk_adds_the_periods_where_constant_position_compounds_them():
    held = share_losses(market_assumption="constant_position")[0]
    reset = share_losses(market_assumption="constant_risk")[0]
    assert stats.skew(held) < -0.4 < -0.15 < stats.skew(reset)
    assert np.quantile(reset, 0.999) > 1.1 * np.quantile(held, 0.999)


@pytest.mark.slow
@pytest.mark.parametrize("assumption", ["constant_position", "constant_risk"])
def test_a_stop_loss_caps_the_tail_and_is_reached_more_often(assumption):
    amount = 150 * PRICE
    free = share_losses(market_assumption=assumption)
    stopped = share_losses(f"Treasury,{amount}", market_assumption=assumption)
    assert amount < np.quantile(stopped, 0.99) < 1.35 * amount < np.quantile(free, 0.99)
    assert 1.5 < (stopped >= amount).mean() / (free >= amount).mean() < 2


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "is_stopped"), [("/", False), ("Rates", True)])
def test_a_stop_loss_watches_its_own_unit_only(unit, is_stopped):
    hedged = [SHARES, SHARES | {"quantity": -1000, "portfolio": "Shares"}]
    assert share_losses(f"{unit},1000", positions=hedged).sum(axis=0).any() == is_stopped


def test_a_year_of_absolute_moves_leaves_options_a_price():
    def near_zero(table):
        table["OIL"] = 5 + np.abs(table["OIL"] - table.loc[str(books.DAY), "OIL"])

    put = {"type": "put", "quantity": -1, "underlying": "OIL", "maturity": "2019-12-20", "strike": 5}
    positions = books.positions_of(put | {"volatility": "VOL"})
    year = engine_year(market_csv=books.market(near_zero), positions_csv=positions, stop_losses_csv=None)
    assert 3 < year.simulate(0)["market"].max() < 6


def test_a_stop_loss_on_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="'Optoins' has a stop-loss"):
        engine_year(stop_losses_csv="unit,amount\nOptoins,5")
