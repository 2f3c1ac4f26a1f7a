from dataclasses import dataclass

import pytest

from capital.engine.one_year.input_tables import YearSettings
from tests.engine.one_year.firms import assert_refused
from tests.year_books import settings_of


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"confidence": 99.9}, "confidence is '99.9', and must be from"),
        ({"market_periods": 2.5}, "must be a whole number"),
        ({"copula": "clayton"}, "copula is 'clayton', and must be one of"),
        ({"scenarios": 1000, "confidence": 0.9997}, "1000 scenarios are too few"),
    ],
)
def test_a_wrong_setting_is_refused(settings, cause):
    assert_refused(cause, year_settings_csv=settings_of(**settings))


def test_the_stated_settings_give_the_same_settings_back():
    settings = YearSettings(scenarios=5000, copula="student", tax=0.3)
    assert YearSettings(**settings.stated()) == settings


def test_a_new_field_changes_nothing_that_a_statement_hashes():
    @dataclass(frozen=True)
    class LaterSettings(YearSettings):
        added: float = 1.0

    assert LaterSettings().stated() == YearSettings().stated()
