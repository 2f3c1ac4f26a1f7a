import pytest

from capital.engine.core.errors import InputError
from tests.engine.one_year.firms import findings_of, loans_and_hedge, performance_by_unit, result_of


def test_raroc_eva_and_the_ratios_by_hand():
    loans = performance_by_unit(result_of(loans_and_hedge()))["Bank/Loans"]
    income = (50 - 20 - 10 + 0.02 * 90) * 0.7
    expected = {
        "capital": 90,
        "raroc": income / 90,
        "eva": income - 0.2 * 90,
        "sharpe": 20 / 30,
        "sortino": 20 / (0.1 * 70**2) ** 0.5,
        "return_over_var": 20 / 90,
    }
    assert {name: loans[name] for name in expected} == pytest.approx(expected)


def test_a_stated_expected_loss_takes_the_place_of_the_simulated_one():
    loans = performance_by_unit(result_of(loans_and_hedge()), "realised")["Bank/Loans"]
    assert loans["raroc"] == pytest.approx((45 - 20 - 4 + 1.8) * 0.75 / 90)


def test_a_hedge_has_an_eva_and_no_raroc():
    hedge = performance_by_unit(result_of(loans_and_hedge()))["Bank/Hedge"]
    assert hedge["raroc"] is None
    assert (hedge["capital"], hedge["eva"]) == pytest.approx((-18, (-3 + 2 - 0.02 * 18) * 0.75 + 1.8))


def test_income_and_eva_add_up_when_units_have_their_own_rates():
    planned = performance_by_unit(result_of(loans_and_hedge()))
    for name in ("income", "eva"):
        assert planned[""][name] == pytest.approx(planned["Bank/Loans"][name] + planned["Bank/Hedge"][name])
    assert (planned[""]["eva"] > 0) == (planned[""]["raroc"] > planned[""]["hurdle"])


def test_a_sum_that_lacks_a_units_revenue_says_so():
    message = findings_of(loans_and_hedge())["partial_performance"]
    assert "realised" in message and message.endswith("of Bank/Hedge.")


def test_budgets_show_use_and_breaches():
    budgets = result_of(loans_and_hedge())["budgets"]
    assert [budget["use"] for budget in budgets] == pytest.approx([72 / 80, 90 / 80])
    assert [budget["breached"] for budget in budgets] == [False, True]


def test_a_breached_budget_is_a_finding():
    assert findings_of(loans_and_hedge())["budget_breached"].endswith(": Bank/Loans.")


def test_one_unit_under_two_names_is_refused():
    with pytest.raises(InputError, match="'Loans' and 'Bank/Loans' are the same unit"):
        result_of(loans_and_hedge({"budgets_csv": "unit,amount\nLoans,1\nBank/Loans,2"}))
