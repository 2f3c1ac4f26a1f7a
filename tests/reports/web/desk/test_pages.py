import html
import re
from datetime import date

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from capital.portfolios.models import Limit
from reports.selectors.readiness import inputs_of
from reports.services.loading import load_book
from reports.web.desk.drilldown import distribution
from tests import books
from tests.actions import close, govern, sign
from tests.books import DAY

PAGES = (
    "",
    "risk/",
    "explain/",
    "outlook/",
    "what-if/",
    "limits/",
    "exceptions/",
    "statements/",
    "changes/",
    "runs/",
    "models/",
)


def following(client, page, text):
    address = re.search(rf'<a href="([^"]*)">{re.escape(text)}</a>', page[page.index("<main") :])[1]
    response = client.get(html.unescape(address))
    assert response.status_code == 200
    return response.text


def test_links_lead_from_the_entity_to_a_position_and_to_a_scenarios_factors(bank, people, client):
    name = "R&D <b>/1"
    load_book(books.bank(positions_csv=books.POSITIONS.replace(",S1,", f",{name},")))
    statement = close(bank, DAY)
    client.force_login(people["auditor"])
    page = client.get("/entities/test-bank/risk/").text
    classes = statement.data["risk"]["classes"]
    assert sum(classes[each]["var_contribution"] for each in ("debt", "equity", "fx", "commodity")) == pytest.approx(
        statement.headline["var_10d"], rel=0.02
    )
    for step in ("Markets", "Equities", "Shares"):
        page = following(client, page, step)
    shares = next(node for node in statement.data["risk"]["nodes"] if node["path"][-1:] == ["Shares"])
    assert f"{shares['var_10d']:,.0f}" in page and ">O1<" not in page
    position = following(client, page, html.escape(name))
    assert "20000" in position and "<b>/1" not in position
    scenario = following(client, page, re.search(r">(20\d\d-\d\d-\d\d)</a>", page)[1])
    assert "ACME" in scenario and "Of 250 in the VaR window" in scenario


@pytest.mark.parametrize(
    "address", ["?node=Nowhere", "position/?node=Shares&id=X", "position/?id=S1", "scenarios/2017-06-01/"]
)
def test_what_a_result_does_not_have_is_not_found(statement, people, client, address):
    client.force_login(people["auditor"])
    assert client.get(f"/results/{statement.entity.results.get().pk}/{address}").status_code == 404


def test_the_tail_of_the_distribution_holds_exactly_the_losses_beyond_the_var():
    pnl = np.array([-101.0, -100.5, -99.5, -99.0, 0.0, 900.0])
    within, beyond = (sum(filter(None, plot.values)) for plot in distribution(pnl, 100.0, "EUR").blocks[0].plots)
    assert (within, beyond) == (4, 2)


def test_every_page_opens_before_the_first_close(bank, people, client):
    client.force_login(people["preparer"])
    assert {client.get(f"/entities/test-bank/{page}", follow=True).status_code for page in PAGES} == {200}


def test_pages_that_rest_on_an_outdated_statement_say_so(statement, people, client):
    client.force_login(people["auditor"])

    def saying_so():
        pages = ("explain/", "outlook/", "what-if/")
        return {"an outdated statement" in client.get(f"/entities/test-bank/{page}").text for page in pages}

    assert saying_so() == {False}
    load_book(books.bank(positions_csv=books.POSITIONS.replace("20000", "20001")))
    assert saying_so() == {True}


def test_readiness_names_what_is_missing(bank, people, client):
    sign(close(bank, DAY), people)
    later = date(2019, 2, 1)
    assert [check.state for check in inputs_of(bank, later)] == ["missing"] * 3
    arrived = {
        "positions_csv": f"{books.POSITIONS}{later},Rates,C1,cash,1,GBP,,,,,,\n",
        "pnl_csv": f"date,portfolio,actual\n{later},Rates,1\n",
    }
    load_book(
        books.bank(**arrived)
        | {
            "market/late.csv": (
                f"date,ACME,OIL,EURUSD,GBPUSD,EUR_1Y,EUR_10Y,USD_6M,USD_5Y\n{later},99,80,1.1,1.3,-0.3,1,150,250\n".encode()
            )
        }
    )
    assert [check.text for check in inputs_of(bank, later)] == [
        "No quote for VOL.",
        "Carried from an earlier day: Options, Shares.",
        "None for Options, Shares.",
    ]
    client.force_login(people["auditor"])
    assert "The close of 2018-12-31" in client.get("/entities/test-bank/").text


def test_query_counts_do_not_grow_with_the_book(bank, people, client):
    def grow(portfolios, days):
        names = [f"Desk {number}" for number in range(portfolios)]
        trades = "".join(
            f"2018-12-03,{name},T{n},spot,{n + 1},,ACME,,,,,\n" for name in names for n in range(portfolios)
        )
        load_book(
            books.bank(
                portfolios_csv=books.PORTFOLIOS + "".join(f"{name},Desks/{name}\n" for name in names),
                positions_csv=books.POSITIONS + trades,
            )
        )
        for name in names:
            govern(
                Limit(
                    entity=bank,
                    portfolio=bank.portfolios.get(name=name),
                    amount=1,
                    effective=date(2018, 12, 3),
                    reason="R",
                ),
                people,
            )
        return [sign(close(bank, date(2018, 12, day)), people) for day in days][-1]

    def counts(statement):
        found = {}
        for page in (*(f"/entities/test-bank/{page}" for page in PAGES), "/inbox/", statement.get_absolute_url()):
            client.get(page)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page).status_code == 200
            found[re.sub(r"\d+", "", page)] = len(queries)
        return found

    client.force_login(people["risk_officer"])
    small, large = counts(grow(2, (3, 4))), counts(grow(7, (3, 4, 5, 6, 7)))
    assert small == large and max(small.values()) <= 50
