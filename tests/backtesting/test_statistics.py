import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from backtesting.statistics import tails
from backtesting.statistics.attribution import attribution_test
from backtesting.statistics.battery import TESTS, run_tests
from backtesting.statistics.comparison import assess
from backtesting.statistics.coverage import zone_of
from capital.engine.book.parameters import Parameters
from capital.engine.regimes.rules import rules_on
from tests import books
from tests.actions import command, printed, refusal

Z = stats.norm.ppf(0.99)


def with_exceptions(days, rows, size=3.0):
    pnl = np.zeros(days)
    pnl[list(rows)] = -size
    return json.loads(json.dumps(run_tests(pnl, np.full(days, Z), 0.99, np.full(days, 2.665)), allow_nan=False))


@pytest.mark.parametrize(("count", "statistic", "p_value"), [(0, 5.025168, 0.024982), (5, 1.956810, 0.161855)])
def test_kupiecs_worked_values(count, statistic, p_value):
    tests = with_exceptions(250, range(0, 50 * count, 50))["tests"]
    assert (tests["kupiec"]["statistic"], tests["kupiec"]["p_value"]) == pytest.approx((statistic, p_value), abs=1e-6)
    assert tests["binomial"]["p_value"] == pytest.approx(stats.binomtest(count, 250, 0.01, "greater").pvalue)


def test_no_exception_in_250_days_is_not_rejected_by_the_exact_test():
    kupiec = with_exceptions(250, [])["tests"]["kupiec"]
    assert (
        kupiec["small_sample_p_value"] == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01))
        and not kupiec["rejected"]
    )


def test_the_statistics_equal_plain_calculations():
    rows = [9, 10, 11, 60, 61, 200]
    tests, gaps = with_exceptions(250, rows)["tests"], np.diff([-1, *rows])

    def wait_ratio(days):
        return 2 * (stats.geom.logpmf(days, 1 / days) - stats.geom.logpmf(days, 0.01))

    def weibull(shape, scale):
        return (
            stats.weibull_min.logpdf(gaps[1:], shape, scale=scale).sum()
            + stats.weibull_min.logsf([10, 49], shape, scale=scale).sum()
        )

    best = -optimize.minimize(lambda x: -weibull(*np.exp(x)), [0, 3], method="Nelder-Mead", tol=1e-10).fun
    hits = np.isin(np.arange(250), rows) - 0.01
    past = np.column_stack([np.ones(246), *(hits[4 - lag : 250 - lag] for lag in range(1, 5))])
    expected = {
        "independence": stats.chi2_contingency(
            [[240, 3], [3, 3]], correction=False, lambda_="log-likelihood"
        ).statistic,
        "first_failure": wait_ratio(10),
        "mixed_kupiec": tests["kupiec"]["statistic"] + wait_ratio(gaps).sum(),
        "duration": 2 * (best - weibull(1, 250 / 5)),
        "dynamic_quantile": ((past @ np.linalg.lstsq(past, hits[4:])[0]) ** 2).sum() / 0.0099,
        "lopez": 6 * (1 + (3 - Z) ** 2),
        "acerbi_szekely": 1 - 6 * 3 / (2.5 * 2.665),
    }
    assert {name: tests[name]["statistic"] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("rows", [[], [0], range(250), [249], range(0, 250, 2)])
def test_any_pattern_of_exceptions_gives_numbers_and_readings(rows):
    tests = with_exceptions(250, rows)["tests"]
    assert tests.keys() == TESTS.keys() and all(test["reading"] for test in tests.values())
    assert all(0 <= test["p_value"] <= 1 for test in tests.values() if test["p_value"] is not None)


def test_a_var_of_zero_or_a_single_day_gives_no_nan():
    for pnl, var in [([-1.0], [1.0]), ([0.0] * 30, [0.0] * 30), ([-1.0, 1] * 20, [0.0] * 40)]:
        assert json.dumps(run_tests(np.array(pnl), np.array(var), 0.99, np.array(var)), allow_nan=False)


CRITICAL = dict(
    zip((1, 2, 5, 10, 20, 50, 100, 200), (3.3012, 3.0901, 2.9200, 2.8403, 2.7864, 2.7403, 2.7178, 2.7021), strict=True)
)


@pytest.mark.parametrize("count", CRITICAL)
def test_wongs_critical_values(count):
    assert optimize.brentq(lambda size: tails.chance_of_size(size, count) - 0.05, 2.5, 4) == pytest.approx(
        CRITICAL[count], abs=1e-4
    )
    assert tails.critical_size(count) == pytest.approx(CRITICAL[count], abs=2.5e-4)


def test_the_saddlepoint_is_smooth_through_its_mean():
    chances = [tails.chance_of_size(size, 3) for size in np.linspace(2.33, 3, 3000)]
    assert np.diff(chances).min() > -0.002 and np.diff(chances).max() <= 1e-9


@pytest.mark.parametrize(
    ("count", "size", "multiplier"), [(0, 0, 3), (1, 3.472, 3.19), (2, 3.783, 3.78), (3, 4.019, 4)]
)
def test_wong_and_copelands_multipliers(count, size, multiplier):
    assert with_exceptions(250, range(count), size)["es_multiplier"] == pytest.approx(multiplier, abs=0.005)


def rejection_rates(draw, samples):
    random, rates = np.random.default_rng(9), dict.fromkeys(TESTS, 0.0)
    for _ in range(samples):
        var = np.exp(np.cumsum(random.normal(0, 0.02, 1000)))
        for name, test in run_tests(draw(random) * var, Z * var, 0.99, 2.6652 * var)["tests"].items():
            rates[name] += bool(test["rejected"]) / samples
    return rates


def test_each_test_rejects_a_right_model_at_about_its_level():
    rates = rejection_rates(lambda random: random.standard_normal(1000), 400)
    assert {name: rate for name, rate in rates.items() if not 0.015 < rate < 0.085} == {"lopez": 0, "quantile_loss": 0}


def clustered(random):
    return random.standard_normal(1000) * np.where(np.roll(np.arange(1000), random.integers(1000)) < 30, 5, 0.75)


WRONG_MODELS = [
    (
        lambda random: 1.35 * random.standard_normal(1000),
        "binomial kupiec conditional_coverage mixed_kupiec berkowitz acerbi_szekely du_escanciano",
    ),
    (clustered, "independence duration dynamic_quantile"),
    (lambda random: random.standard_t(3, 1000) / 1.8, "saddlepoint berkowitz_tail"),
    (lambda random: 0.4 * random.standard_normal(1000), "first_failure"),
]


@pytest.mark.parametrize(("draw", "names"), WRONG_MODELS)
def test_each_test_rejects_the_wrong_model_it_is_made_for(draw, names):
    rates = rejection_rates(draw, 40)
    assert {name: rates[name] for name in names.split() if rates[name] < 0.7} == {}


def test_zones_for_other_samples():
    assert [zone_of(count, 500, 0.01) for count in (8, 9, 14, 15)] == ["green", "yellow", "yellow", "red"]
    assert zone_of(0, 3, 0.01) == "green"


def test_attribution_agrees_with_scipy_and_keeps_its_thresholds():
    first, noise = np.random.default_rng(1).standard_normal((2, 250)).round(1)
    result = attribution_test(first, first + noise)
    assert (result["spearman"], result["ks"]) == pytest.approx(
        (stats.spearmanr(first, first + noise)[0], stats.ks_2samp(first, first + noise)[0])
    )
    assert [attribution_test(np.arange(250), np.arange(250) + gap)["zone"] for gap in (22, 23, 30, 31)] == [
        "green",
        "amber",
        "amber",
        "red",
    ]


def test_the_command_takes_the_higher_count_and_counts_gaps(tmp_path):
    table = pd.DataFrame({"date": books.DAYS[:250], "var": 10.0, "hypothetical": 1.0, "actual": 1.0})
    table.loc[[5, 50], "hypothetical"], table.loc[[1, 2, 3, 4], "actual"], table.loc[9, "var"] = -11, -11, None
    (path := tmp_path / "backtest.csv").write_bytes(books.csv(table[::-1]))
    result = command("backtest", path)
    assert (result["exceptions"], result["zone"], result["addend"], result["tests"]["binomial"]["statistic"]) == (
        5,
        "yellow",
        0.4,
        2,
    )
    assert result["findings"][0]["code"] == "missing_observation" and "Kupiec" in printed("backtest", path)
    at_95 = command("backtest", path, "--confidence", 0.95)
    assert (at_95["addend"], at_95["es_multiplier"]) == (None, None)
    path.write_bytes(books.csv(table.assign(var=-10)))
    assert "Give it as a positive loss" in refusal("backtest", path)


def test_berkowitzs_tail_ratio_is_that_of_a_censored_normal():
    scores = 1.5 * np.random.default_rng(2).standard_normal(250)
    beyond = scores[scores < -Z]

    def cost(x):
        return -stats.norm.logpdf(beyond, *x).sum() - (250 - len(beyond)) * stats.norm.logsf(-Z, *x)

    best = optimize.minimize(cost, [0, 1], method="Nelder-Mead", tol=1e-10).fun
    assert tails.berkowitz_tail(scores, 0.01).statistic == pytest.approx(2 * (cost([0, 1]) - best))


def test_columns_that_contradict_the_var_are_findings(tmp_path):
    pnl = np.random.default_rng(3).standard_normal(500)
    sound = pd.DataFrame({"var": Z, "es": 2.6652, "pnl": pnl, "pit": stats.norm.cdf(pnl)})
    for table, count in ((sound, 0), (sound.assign(es=2.0, pit=1 - sound["pit"]), 2)):
        table.to_csv(tmp_path / "table.csv", index=False)
        findings = command("backtest", tmp_path / "table.csv")["findings"]
        assert [each["code"] for each in findings] == ["inconsistent_column"] * count
    assert "give 0.99" in refusal("backtest", tmp_path / "table.csv", "--confidence", 0.01)


@pytest.mark.parametrize("rows", [[42, 43], [42, 43, 80, 95]])
def test_further_exceptions_do_not_excuse_a_model_for_two_in_a_row(rows):
    day = {"var": Z, "es": 2.6652, "pit": None, "var_10d": 7.0, "stressed_var_10d": 9.0}
    forecasts = [day | {"pnl": -3.0 * (row in rows)} for row in range(100)]
    assert assess(forecasts, Parameters(), rules_on(books.DAY))["independence"] < 0.05
