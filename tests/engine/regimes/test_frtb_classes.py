from dataclasses import replace

import numpy as np
import pytest

from capital.engine.core.corrections import under_version
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.regimes.frtb.classes import classify
from tests import books


def horizon(factor, home_currency):
    book = replace(books.engine_book(), currency=home_currency, factors=FactorSet([factor]))
    (classed,) = classify(book, books.DAY, np.array([0]), {})
    return classed.horizon


@pytest.mark.parametrize(
    ("pair", "home_currency", "days", "first_days"),
    [("EURCHF", "EUR", 10, 20), ("EURPLN", "PLN", 20, 10), ("EURUSD", "EUR", 10, 10), ("USDTHB", "USD", 20, 20)],
)
def test_a_pair_is_liquid_by_the_list_for_fx_and_was_by_that_for_rates(pair, home_currency, days, first_days):
    assert horizon(Factor(pair, "fx"), home_currency) == days
    with under_version("1"):
        assert horizon(Factor(pair, "fx"), home_currency) == first_days


@pytest.mark.parametrize(("currency", "days"), [("PLN", 10), ("CHF", 20)])
def test_interest_rates_keep_their_own_list_with_the_home_currency(currency, days):
    assert horizon(Factor("RATE", "zero_rate", currency, "5Y", "percent"), "PLN") == days
