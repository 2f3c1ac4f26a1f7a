"""Contract terms that are refused."""

import re

import pytest

from capital.engine.core.errors import InputError
from tests.books import factors_with
from tests.engine.pricing.samples import CALL, SWAP, value_of

CAP = SWAP | {"type": "cap", "coupon": None, "strike": 1, "fixing": 1}
REFUSED = {
    "exercise 'bermudan' must be one of european, american": CALL | {"exercise": "bermudan"},
    "column exercise: 'american' is no term of this position's type": SWAP | {"fixing": 1, "exercise": "american"},
    "day_count 'act/364' must be one of": SWAP | {"fixing": 1, "day_count": "act/364"},
    "'USD' is not a rate curve in EUR": SWAP | {"fixing": 1, "projection": "USD"},
    "start '2024-01-01' must be before the maturity": SWAP | {"start": "2024-01-01"},
    "'ACME' is not a spread curve": SWAP | {"type": "cds", "spread": "ACME"},
    "recovery '0.4' must be in percent": SWAP | {"type": "cds", "spread": "ACME", "recovery": 0.4},
    "VOL is above 500 bp, so it is no normal volatility": CAP | {"volatility": "VOL"},
    "dividend_yield 'plenty' is not a risk factor": CALL | {"dividend_yield": "plenty"},
    "there is no GBP curve": CALL | {"underlying": "GBPUSD", "strike": 1.3},
}


@pytest.mark.parametrize("message", REFUSED)
def test_terms_that_cannot_be_priced_as_meant_are_refused(message):
    with pytest.raises(InputError, match=re.escape(message)):
        value_of(REFUSED[message])


def test_a_surface_with_a_gap_is_refused():
    point = {"kind": "volatility", "unit": "percent", "surface": "S"}
    factors = factors_with(
        point | {"factor": "S0", "tenor": "1Y", "moneyness": 1},
        point | {"factor": "S1", "tenor": "2Y", "moneyness": 1},
        point | {"factor": "S2", "tenor": "1Y", "moneyness": 0.9},
    )
    with pytest.raises(InputError, match="The surface S has gaps"):
        value_of(CALL, factors_csv=factors)
