from datetime import date

import pytest

from capital.engine.core.corrections import under_version
from capital.engine.solvency.sovereigns import is_in_own_currency
from tests.engine.solvency.insurers import bond, findings_of, module, on_the_formula

IN_DOLLARS = bond(1000, currency="USD", sector="eea_sovereign", rating="BBB", issuer="Italy")


@pytest.mark.parametrize(
    ("sector", "issuer", "currency", "is_own"),
    [
        ("eea_sovereign", "Republic of Poland", "PLN", True),
        ("eea_sovereign", "Republic of Poland", "EUR", False),
        ("eea_sovereign", "Polish government", "EUR", False),
        ("non_eea_sovereign", "United Kingdom of Great Britain and Northern Ireland", "GBP", True),
        ("eea_sovereign", "US$ bond of Italy", "USD", False),
        ("eea_sovereign", "Croatia", "EUR", True),
        ("eea_sovereign", "Bulgaria", "EUR", False),
        ("eea_sovereign", "", "SEK", True),
        ("eea_sovereign", "", "GBP", False),
        ("non_eea_sovereign", "US Treasury", "USD", True),
        ("non_eea_sovereign", "Mexico", "USD", False),
        ("non_eea_sovereign", "", "EUR", False),
    ],
)
def test_a_states_own_currency(sector, issuer, currency, is_own):
    assert is_in_own_currency(sector, issuer, currency, date(2025, 12, 31)) == is_own


def test_a_sovereigns_dollar_bond_is_charged_as_corporate():
    insurer = on_the_formula(IN_DOLLARS)
    assert module(insurer)["spread"] == pytest.approx(1000 * 0.2)
    assert module(insurer)["concentration"] == pytest.approx(0.27 * 985)
    assert "own currency" in findings_of(insurer)["foreign_currency_sovereign"]


def test_a_development_bank_is_free_of_charges_in_any_currency():
    market = module(on_the_formula(IN_DOLLARS | {"sector": "supranational", "issuer": "Development bank"}))
    assert (market["spread"], market["concentration"]) == (0, 0)


def test_the_first_release_exempted_every_eea_sovereign_bond():
    with under_version("1"):
        insurer = on_the_formula(IN_DOLLARS, year_settings_csv="setting,value\nscr_basis,standard_formula")
    assert module(insurer)["spread"] == 0


def test_a_state_outside_the_eea_is_not_exempt_for_being_marked_as_inside():
    insurer = on_the_formula(IN_DOLLARS | {"issuer": "United States"})
    assert module(insurer)["spread"] == pytest.approx(1000 * 0.105)
    assert "P0" in findings_of(insurer)["sovereign_outside_eea"]


@pytest.mark.parametrize(("issuer", "is_warned"), [("Uruguay", True), ("U.S. Treasury", False)])
def test_an_unknown_states_dollar_bond_is_a_warning(issuer, is_warned):
    insurer = on_the_formula(IN_DOLLARS | {"sector": "non_eea_sovereign", "issuer": issuer})
    assert ("unknown_sovereign" in findings_of(insurer)) == is_warned
