import pytest

from capital.engine.core.errors import InputError
from tests.engine.solvency.insurers import (
    IN_TEN_YEARS,
    IN_TWO_YEARS,
    assert_refused,
    bare,
    findings_of,
    on_the_formula,
    result_of,
)


def test_a_flow_that_is_already_due_is_refused():
    assert_refused("liabilities", "2019-12-31", "2018-12-28", "Motor on 2018-12-28 is not after")


def test_a_liability_without_a_curve_is_refused_by_name():
    with pytest.raises(InputError, match=r"Pensions .* there is no GBP curve"):
        bare(liabilities_csv=f"line,date,amount,currency\nPensions,{IN_TEN_YEARS},900,GBP")


def test_a_curve_that_the_book_lacks_gives_way_to_the_basic_one_with_a_warning():
    insurer = on_the_formula(liabilities_csv=f"line,date,amount,curve\nMotor,{IN_TWO_YEARS},100,As published")
    assert result_of(insurer)["balance_sheet"]["liabilities"] == pytest.approx(100 / 1.03**2)
    assert "As published" in findings_of(insurer)["unknown_liability_curve"]
