import numpy as np
import pytest
from scipy import stats

from capital.engine.core.errors import InputError
from capital.engine.one_year.credit import basel_correlation
from capital.engine.one_year.simulation import OWN_RISKS
from tests import books
from tests.year_books import engine_year, settings_of, simulated, year_of

NORMAL_UNITS = "unit,distribution,deviation\nA,normal,10\nB,normal,20\nC,normal,5\n"
OBLIGORS = "obligor,unit,exposure,pd,lgd,correlation,sector,count\n"
EVENTS = "unit,event,frequency,severity,scale,shape,limit\n"
SUPPLIED = "risk,scenario,unit,loss,probability\n"


def correlations(*rows):
    return "risk,other,correlation\n" + "\n".join(rows)


def losses_of(scenarios=100_000, settings=(), **tables):
    return simulated(year_of(year_settings_csv=settings_of(scenarios=scenarios, **dict(settings)), **tables)).losses


def share_losses(stop_losses=None, *, holdings=({"quantity": 1000},), **settings):
    """Of a share in euros whose history has a volatility of 1% a day. Also gives its price."""
    prices = 100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, len(books.DAYS))))
    files = {
        "factors_csv": "factor,kind,currency\nACME,equity,EUR\n",
        "market_csv": "date,ACME\n"
        + "".join(f"{day},{price}\n" for day, price in zip(books.DAYS, prices, strict=True)),
        "portfolios_csv": books.PORTFOLIOS,
        "positions_csv": books.positions_of(*({"type": "spot", "underlying": "ACME"} | each for each in holdings)),
        "stop_losses_csv": stop_losses and f"unit,amount\n{stop_losses}\n",
    }
    settings = {"market_history": 750, "market_df": 1e9, "market_periods": 50} | settings
    return losses_of(20_000, settings, **files), prices[list(books.DAYS).index(books.DAY)]


def test_a_large_pool_meets_vasiceks_limit():
    losses = losses_of(200_000, obligors_csv=OBLIGORS + "Pool,Retail,1000,0.01,0.5,0.2,,1000000")[0]
    levels = np.array([0.5, 0.99, 0.999])
    limit = 500 * stats.norm.cdf((stats.norm.ppf(0.01) + np.sqrt(0.2) * stats.norm.ppf(levels)) / np.sqrt(0.8))
    assert np.quantile(losses, levels) == pytest.approx(limit, rel=0.03)
    assert losses.mean() == pytest.approx(5, rel=0.01)


def test_named_obligors_lose_as_a_pool_of_as_many_loans_does():
    named = losses_of(obligors_csv=OBLIGORS + "".join(f"N{n},Loans,1,0.05,1,0.3,,\n" for n in range(40)))[0]
    pool = losses_of(obligors_csv=OBLIGORS + "Pool,Loans,40,0.05,1,0.3,,40")[0]
    assert stats.ks_2samp(named, pool.round()).statistic < 0.007


@pytest.mark.parametrize(("sector", "correlation"), [("steel", 0.5), ("ships", 0.5 * 0.6)])
def test_two_obligors_default_together_as_their_sectors_say(sector, correlation):
    rows = f"X,A,1,0.1,1,0.5,steel,\nY,B,1,0.1,1,0.5,{sector},\nX,C,2,0.1,1,0.5,steel,"
    first, second, also_first = losses_of(400_000, obligors_csv=OBLIGORS + rows)
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([stats.norm.ppf(0.1)] * 2)
    assert (first * second).mean() == pytest.approx(both, abs=4 * np.sqrt(both / 400_000))
    assert (also_first == 2 * first).all()


def test_the_default_correlation_is_basels():
    assert [basel_correlation(pd) for pd in (0, 0.01, 1)] == pytest.approx([0.24, 0.192784, 0.12], abs=1e-6)


@pytest.mark.parametrize(
    ("row", "severity"),
    [("lognormal,10,1,", stats.lognorm(1, scale=10)), ("pareto,10,1.5,300", stats.pareto(1.5, scale=10))],
)
def test_a_compound_distribution_meets_the_fft(row, severity):
    step, limit = 0.1, float(row.split(",")[-1] or np.inf)
    edges = (np.arange(2**17) + 0.5) * step
    chances = np.diff(np.where(edges >= limit, 1, severity.cdf(edges)), prepend=0)
    reached = np.cumsum(np.fft.irfft(np.exp(6 * (np.fft.rfft(chances) - 1))))
    levels = [0.5, 0.9, 0.99, 0.999]
    losses = losses_of(200_000, operational_events_csv=f"{EVENTS}Bank,Fraud,6,{row}")[0]
    assert np.quantile(losses, levels) == pytest.approx(np.searchsorted(reached, levels) * step, rel=0.025)


@pytest.mark.parametrize("distribution", ["normal", "student", "lognormal"])
def test_business_risk_has_its_deviation_and_no_mean(distribution):
    losses = losses_of(business_risks_csv=f"unit,distribution,deviation\nA,{distribution},10")[0]
    assert (losses.mean(), losses.std()) == pytest.approx((0, 10), abs=0.2)


def test_supplied_scenarios_keep_their_probabilities_and_their_rows():
    rows = "x,1,A,5,0.9\nx,1,B,-1,0.9\nx,2,A,0,0.1\nx,2,B,70,0.1"
    columns, counts = np.unique(losses_of(12_000, scenario_losses_csv=SUPPLIED + rows), axis=1, return_counts=True)
    assert (columns.T.tolist(), counts.tolist()) == ([[0, 70], [5, -1]], [1200, 10_800])


def test_the_copula_gives_the_correlations_and_a_named_driver_wins():
    table = correlations("business,business,0.3", "business/A,business/B,-0.5")
    joined = losses_of(business_risks_csv=NORMAL_UNITS, correlations_csv=table)
    assert np.corrcoef(joined)[np.triu_indices(3, 1)] == pytest.approx([-0.5, 0.3, 0.3], abs=0.01)
    assert (np.sort(joined) == np.sort(losses_of(business_risks_csv=NORMAL_UNITS))).all()


def test_the_student_copula_has_its_joint_tail():
    tables = {"business_risks_csv": NORMAL_UNITS, "correlations_csv": correlations("business,business,0.3")}
    losses = losses_of(200_000, {"copula": "student", "copula_df": 3}, **tables)[:2]
    both = (losses > np.quantile(losses, 0.98, axis=1, keepdims=True)).all(axis=0).mean()
    expected = stats.multivariate_t(shape=[[1, 0.3], [0.3, 1]], df=3, seed=1).cdf(
        [stats.t.ppf(0.02, 3)] * 2, maxpts=100_000
    )
    assert both == pytest.approx(expected, rel=0.1)


def test_perfect_correlation_is_possible():
    losses = losses_of(2000, business_risks_csv=NORMAL_UNITS, correlations_csv=correlations("business,business,1"))
    assert (np.argsort(losses) == np.argsort(losses[0])).all()


def test_no_split_of_the_blocks_changes_a_figure_and_the_seed_does():
    def year(seed=1):
        return engine_year(year_settings_csv=settings_of(scenarios=23_000, market_history=500, seed=seed))

    apart = {block: year().simulate(block) for block in (2, 0, 1)}
    whole = simulated(year()).losses
    assert (year().join([apart[block] for block in range(3)]).losses == whole).all()
    assert (simulated(year(2)).losses != whole).any(axis=1).all()


def test_the_order_of_rows_changes_no_figure():
    year = engine_year()
    backwards = type(year)(year.book, year.day, {name: rows[::-1] for name, rows in year.records.items()})
    assert (simulated(backwards).losses == simulated(year).losses).all()


def test_a_units_own_risks_get_a_leaf_beside_its_portfolios():
    leaves = simulated(engine_year()).leaves
    assert {("Markets", OWN_RISKS), ("Markets", "Equities", "Shares"), ("Treasury", "Rates")} <= set(leaves)
    assert simulated(year_of(business_risks_csv="unit,distribution,deviation\n/,normal,1")).leaves == [(OWN_RISKS,)]


@pytest.mark.parametrize("periods", [50, 45])
def test_a_share_is_lognormal_with_a_years_volatility_and_no_expected_gain(periods):
    losses, price = share_losses(market_periods=periods)
    logs = np.log1p(-losses[0] / (1000 * price))
    assert logs.std() == pytest.approx(0.01 * np.sqrt(250), rel=0.06)
    assert abs(stats.kurtosis(logs)) < 0.1
    assert abs(losses.mean()) < 3 * losses.std() / np.sqrt(losses.size)


def test_student_moves_fatten_the_tails_and_keep_the_variance():
    runs = [share_losses(market_df=df, market_periods=2) for df in (1e9, 6)]
    normal, student = (np.log1p(-losses[0] / (1000 * price)) for losses, price in runs)
    assert student.std() == pytest.approx(normal.std(), rel=0.03)
    assert stats.kurtosis(student) > 0.8


def test_constant_risk_adds_the_periods_where_constant_position_compounds_them():
    held, reset = (share_losses(market_assumption=each)[0][0] for each in ("constant_position", "constant_risk"))
    assert stats.skew(held) < -0.4 < -0.15 < stats.skew(reset)
    assert np.quantile(reset, 0.999) > 1.1 * np.quantile(held, 0.999)


@pytest.mark.parametrize("assumption", ["constant_position", "constant_risk"])
def test_a_stop_loss_caps_the_tail_and_is_reached_more_often(assumption):
    free, price = share_losses(market_assumption=assumption)
    amount = 150 * price
    stopped = share_losses(f"Treasury,{amount}", market_assumption=assumption)[0]
    assert amount < np.quantile(stopped, 0.99) < 1.35 * amount < np.quantile(free, 0.99)
    assert 1.5 < (stopped >= amount).mean() / (free >= amount).mean() < 2


@pytest.mark.parametrize(("unit", "is_stopped"), [("/", False), ("Rates", True)])
def test_a_stop_loss_watches_its_own_unit_only(unit, is_stopped):
    holdings = [{"quantity": 1000}, {"quantity": -1000, "portfolio": "Shares"}]
    assert share_losses(f"{unit},1000", holdings=holdings)[0].sum(axis=0).any() == is_stopped


def test_a_year_of_absolute_moves_leaves_options_a_price():
    def near_zero(table):
        table["OIL"] = 5 + np.abs(table["OIL"] - table.loc[str(books.DAY), "OIL"])

    put = {"type": "put", "quantity": -1, "underlying": "OIL", "maturity": "2019-12-20", "strike": 5}
    positions = books.positions_of(put | {"volatility": "VOL"})
    year = engine_year(market_csv=books.market(near_zero), positions_csv=positions, stop_losses_csv=None)
    assert 3 < year.simulate(0)["market"].max() < 6


def test_correlations_that_are_missing_or_unused_are_findings():
    year = year_of(business_risks_csv=NORMAL_UNITS, correlations_csv=correlations("busines,business,0.3"))
    assert {each.code: each.message.rpartition(": ")[2] for each in year.findings} == {
        "unstated_correlation": "business and business.",
        "unused_correlation": "busines.",
    }


REFUSALS = [
    ("correlations", correlations("business,business,-0.6"), "not positive semidefinite.*business/A, business/B"),
    ("correlations", correlations("a,b,0.2", "b,a,0.3"), "b and a have two different correlations"),
    ("correlations", correlations("a,b,1.2"), "must be from -1 to 1"),
    ("correlations", correlations("business/A,business,0.1", "business/B,business,0.2"), "Two correlations apply"),
    ("scenario_losses", SUPPLIED + "x,1,A,5,0.5\nx,2,A,0,0.4", "add up to 0.9, and not to one"),
    ("scenario_losses", SUPPLIED + "x,1,A,5,1\nx,2,A,900,", "Scenario 2 .* has no probability"),
    ("scenario_losses", SUPPLIED + "x,1,A,5,1\nx,1,B,5,0.5", "Scenario 1 .* has two probabilities"),
    ("scenario_losses", SUPPLIED + "x,1,A,5,\nx,2,A,0,\nx,1,B,1,", "lack scenario 2 for B"),
    ("scenario_losses", SUPPLIED + "x,1,A,5,\nX,1,A,7,", "scenario 1 twice for A"),
    ("obligors", OBLIGORS + "X,A,1,0.1,1,,,\nX,B,1,0.2,1,,,", "obligor X differ in pd"),
    ("operational_events", EVENTS + "A,Fraud,1,pareto,1,0.9,", "'Fraud' has an infinite mean"),
    ("operational_events", EVENTS + "A,Fraud,1,pareto,1,2,0", "limit.*must be at least"),
    ("business_risks", "unit,distribution,deviation,shape\nA,student,1,2", "over 2 degrees of freedom"),
    ("business_risks", "unit,distribution,deviation\n", "nothing to simulate"),
    ("stop_losses", "unit,amount\nA,5", "stop-losses, and no positions"),
    ("year_settings", settings_of(confidence=99.9), "confidence is '99.9', and must be from"),
    ("year_settings", settings_of(market_periods=2.5), "must be a whole number"),
    ("year_settings", settings_of(scenarios=1000, confidence=0.9997), "1000 scenarios are too few"),
]


@pytest.mark.parametrize(("table", "content", "cause"), REFUSALS, ids=[each[2] for each in REFUSALS])
def test_bad_input_is_refused_with_its_cause(table, content, cause):
    with pytest.raises(InputError, match=cause):
        year_of(**{"business_risks_csv": NORMAL_UNITS, f"{table}_csv": content})


def test_a_stop_loss_on_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="'Optoins' has a stop-loss"):
        engine_year(stop_losses_csv="unit,amount\nOptoins,5")
