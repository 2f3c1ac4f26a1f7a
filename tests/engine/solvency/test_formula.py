import pytest

from capital.engine.core.errors import InputError
from capital.engine.solvency import formula
from tests.engine.solvency import published
from tests.engine.solvency.insurers import RULES, bare, cash
from tests.engine.solvency.published import ROUNDING, each_row


@each_row(published.S_25_01)
def test_published_bscr_and_scr(row):
    result = formula.solvency_capital(row, RULES)
    for name in {"diversification", "bscr", "scr"} & row.keys():
        assert result[name] == pytest.approx(row[name], abs=ROUNDING)


@pytest.mark.parametrize(("benefits", "absorbed"), [(503_281, -123_984), (100_000, -100_000)])
def test_provisions_absorb_as_banco_bpm_vita_filed_and_no_more_than_the_benefits(benefits, absorbed):
    assert formula.provisions_adjustment(437_752, {"net_bscr": 313_768, "discretionary_benefits": benefits}) == absorbed


@pytest.mark.parametrize(
    ("items", "charge"),
    [
        ("life_premium,200\nlife_premium_previous,100", 0.04 * (200 + 80)),
        ("other_life_provisions,1000\ngross_life_provisions,2000", 9),
        ("life_premium,9000\nunit_linked_expenses,8", 0.3 * 140 + 2),
    ],
)
def test_operational_risk_intangibles_tax_and_add_on(items, charge):
    balance = f"life_lapse,100\nintangible_assets,50\ntax_rate,0.2\ndeferred_tax_limit,99\nadd_on,7\n{items}"
    standard = bare(cash(-1), balance=balance).standard
    assert (standard["operational"], standard["scr"]) == pytest.approx((charge, 0.8 * (140 + charge) + 7))


@pytest.mark.parametrize(
    ("charges", "cause"),
    [({"life": -1}, "life is -1"), ({"lac_dt": 5}, "zero or negative"), ({"life": 1, "lac_tp": -2}, "absorb more")],
)
def test_a_charge_with_the_wrong_sign_or_size_is_refused(charges, cause):
    with pytest.raises(InputError, match=cause):
        formula.solvency_capital(charges, RULES)
