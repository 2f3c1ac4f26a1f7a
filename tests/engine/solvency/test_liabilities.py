import pytest

from capital.engine.core.errors import InputError
from tests.engine.solvency.insurers import IN_TEN_YEARS, assert_refused, bare


def test_a_flow_that_is_already_due_is_refused():
    assert_refused("liabilities", "2019-12-31", "2018-12-28", "Motor on 2018-12-28 is not after")


def test_a_liability_without_a_curve_is_refused_by_name():
    with pytest.raises(InputError, match=r"Pensions .* there is no GBP curve"):
        bare(liabilities_csv=f"line,date,amount,currency\nPensions,{IN_TEN_YEARS},900,GBP")
