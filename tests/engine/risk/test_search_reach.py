import numpy as np

from tests import books
from tests.engine.risk.measured import findings_of

SEARCHED = books.SETTINGS.replace("stress_start = 2016-03-01", "")
SHARES = books.positions_of(
    {"type": "spot", "quantity": 20_000, "underlying": "ACME"}, {"type": "spot", "quantity": 1, "underlying": "NEWCO"}
)


def findings_with_listing(unquoted, settings=SEARCHED, **newco):
    def edit(table):
        table["NEWCO"] = table["ACME"] / 2
        table.loc[unquoted, "NEWCO"] = np.nan

    factors = books.factors_with({"factor": "NEWCO", "kind": "equity", "currency": "USD"} | newco)
    return findings_of(
        books.engine_book(book_toml=settings, factors_csv=factors, positions_csv=SHARES, market_csv=books.market(edit))
    )


def test_a_recent_listing_is_named_with_the_years_lost_and_a_proxy():
    finding = findings_with_listing(slice("2017-05-31"))["stress_search_cut_short"]
    assert (finding.severity, finding.subject) == ("warning", "NEWCO")
    assert "loses 2016 to 2017" in finding.message
    assert "such as ACME for NEWCO" in finding.message


def test_a_proxy_ends_the_warning():
    assert "stress_search_cut_short" not in findings_with_listing(slice("2017-05-31"), proxy="ACME")


def test_a_window_that_the_parameters_name_has_no_search_to_cut_short():
    settings = books.SETTINGS.replace("2016-03-01", "2017-07-03")
    assert "stress_search_cut_short" not in findings_with_listing(slice("2017-05-31"), settings)


def test_a_suspension_that_hides_the_storm_is_named():
    finding = findings_with_listing(slice("2016-07-04", "2016-07-11"))["stress_search_gap"]
    assert "NEWCO (first on 2016-07-11)" in finding.message


def test_quotes_that_may_be_carried_are_no_gap():
    assert "stress_search_gap" not in findings_with_listing(slice("2016-07-04", "2016-07-08"))
