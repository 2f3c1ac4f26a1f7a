"""Floating rates that were fixed in the past."""

import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, factors_with, positions_of
from tests.engine.pricing.samples import SWAP, value_of

SWAP_ON_EURIBOR = SWAP | {"index": "EURIBOR"}


def euribor_files(*quotes):
    factors = factors_with({"factor": "EURIBOR", "kind": "fixing", "unit": "percent"})
    return {"factors_csv": factors, "market/fixings_csv": "\n".join(["date,EURIBOR", *quotes, ""])}


def fingerprint_with(quote):
    book = books.engine_book(positions_csv=positions_of(SWAP_ON_EURIBOR), **euribor_files(quote))
    return measure_day(book, DAY).figures.fingerprint


def test_a_fixing_from_history_equals_one_stated_in_the_position():
    from_history = value_of(SWAP_ON_EURIBOR, **euribor_files("2018-12-14,0.7", "2018-12-17,9"))
    assert from_history == pytest.approx(value_of(SWAP | {"fixing": 0.7}))


def test_a_stated_fixing_sets_the_running_periods_payment():
    difference = value_of(SWAP | {"fixing": 0.7}) - value_of(SWAP | {"fixing": 1.7})
    assert difference == pytest.approx(1e6 * 0.01 * 90 / 360, rel=0.01)


def test_a_stated_fixing_does_not_outlive_its_period():
    with pytest.raises(InputError, match="position P0 of Rates: a rate of it was fixed in the past"):
        value_of(SWAP | {"fixing": 0.7, "date": "2018-12-03"})


def test_a_corrected_fixing_changes_the_fingerprint():
    assert fingerprint_with("2018-12-14,1") != fingerprint_with("2018-12-14,2")


def test_a_missing_fixing_is_named():
    with pytest.raises(InputError, match="needs the fixing of EURIBOR for 2018-12-15"):
        fingerprint_with("2018-11-01,1")
