import html
import re

import pytest

from reports.services.loading import load_book
from tests import books
from tests.actions import close
from tests.books import DAY
from tests.reports.web.visiting import BANK, follow


def page_of_shares(client):
    page = client.get(f"{BANK}/risk/").text
    for name in ("Markets", "Equities", "Shares"):
        page = follow(client, page, name)
    return page


def test_the_risk_classes_account_for_the_var(statement):
    classes = statement.data["risk"]["classes"]
    total = sum(classes[name]["var_contribution"] for name in ("debt", "equity", "fx", "commodity"))
    assert total == pytest.approx(statement.headline["var_10d"], rel=0.02)


@pytest.mark.slow
def test_links_lead_from_the_entity_to_a_portfolio_with_only_its_own_positions(statement, auditor):
    page = page_of_shares(auditor)
    shares = next(node for node in statement.data["risk"]["nodes"] if node["path"][-1:] == ["Shares"])
    assert f"{shares['var_10d']:,.0f}" in page
    assert ">O1<" not in page


@pytest.mark.slow
def test_a_position_opens_whatever_its_id_and_the_id_stays_text(bank, auditor):
    trade = "R&D <b>/1"
    load_book(books.bank(positions_csv=books.POSITIONS.replace(",S1,", f",{trade},")))
    close(bank, DAY)
    page = follow(auditor, page_of_shares(auditor), html.escape(trade))
    assert "20000" in page
    assert "<b>/1" not in page


@pytest.mark.slow
def test_a_worst_day_leads_to_its_scenarios_factors(statement, auditor):
    shares = page_of_shares(auditor)
    worst_day = re.search(r">(20\d\d-\d\d-\d\d)</a>", shares)[1]
    page = follow(auditor, shares, worst_day)
    assert "ACME" in page
    assert "Of 250 in the VaR window" in page


@pytest.mark.parametrize(
    "address", ["?node=Nowhere", "position/?node=Shares&id=X", "position/?id=S1", "scenarios/2017-06-01/"]
)
def test_what_a_result_does_not_have_is_not_found(statement, auditor, address):
    assert auditor.get(f"/results/{statement.entity.results.get().pk}/{address}").status_code == 404
