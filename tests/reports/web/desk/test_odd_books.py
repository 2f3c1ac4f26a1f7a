"""The desk on books that are unusual, and honest."""

import html
import re
from datetime import date

import pytest

from capital.engine.regimes.daily import measure_day
from capital.governance import accounts, blobs
from capital.governance.models import Role
from capital.runs.steps import execute_here
from reports.models import Analysis
from reports.services.analyses.explanation import create_explanation
from reports.services.loading import load_book
from reports.web.desk.outlook import Outlook
from tests import books
from tests.actions import close
from tests.books import PORTFOLIOS, POSITIONS, SETTINGS

FIRST, LAST = date(2018, 12, 26), date(2018, 12, 27)


def supplied():
    risks = [measure_day(books.engine_book(), day) for day in (FIRST, LAST)]
    tables = (books.vectors_of(risk).drop_duplicates(["portfolio", "scenario"]) for risk in risks)
    return {"positions_csv": None} | {f"vectors/{n}_csv": books.csv(table) for n, table in enumerate(tables)}


def model(*lines):
    return lambda: {"book_toml": SETTINGS + "\n".join(lines)}


def emptied(*names):
    return lambda: {"positions_csv": POSITIONS + "".join(f"{LAST},{name},X,none,,,,,,,,\n" for name in names)}


ODD = {
    "weekly": model('stress_frequency = "weekly"'),
    "variance_covariance": model('method = "variance_covariance"'),
    "supplied": supplied,
    "supplied_monte_carlo": lambda: supplied() | model('method = "monte_carlo"', "scenarios = 500")(),
    "all_emptied": emptied("Shares", "Options", "Rates"),
    "added": lambda: {
        "portfolios_csv": f"{PORTFOLIOS}New,\n",
        "positions_csv": f"{POSITIONS}{LAST},New,N1,spot,9000,,OIL,,,,,\n",
    },
    "named_as_its_unit": lambda: {"portfolios_csv": "portfolio,business_unit\nShares,\nOptions,Shares\nRates,Rates\n"},
}


def crawl(client, *addresses):
    """Follows every link within the result, but only the first to a scenario."""
    waiting, pages = list(addresses), {}
    while waiting:
        if (address := waiting.pop()) not in pages:
            response = client.get(address)
            assert response.status_code == 200, address
            pages[address] = response.text
            links = [html.unescape(each) for each in re.findall(r'href="(/results/[^"]*)"', response.text)]
            scenarios = [each for each in links if "scenarios" in each]
            waiting += [each for each in links if each not in scenarios[1:]]
    return pages


@pytest.mark.parametrize("name", ODD)
def test_every_page_opens_and_every_explanation_ends_at_the_statements_figure(name, db, client, django_user_model):
    bank = load_book(books.bank(history_csv=None, pnl_csv=None, **ODD[name]())).entity
    user = django_user_model.objects.create_user("reader")
    accounts.grant_at_once(user, bank, [Role.AUDITOR], "For a test.")
    client.force_login(user)
    pages = [f"/entities/test-bank/{page}" for page in ("explain/", "outlook/", "what-if/", "limits/")]
    first = close(bank, FIRST)
    assert {client.get(page).status_code for page in pages} == {200}
    last = close(bank, LAST)
    opened = crawl(client, *pages, "/entities/test-bank/risk/")
    assert not [address for address, page in opened.items() if re.search(r"\bnan\b|>None<", page)]

    after, before = bank.results.all()
    run = execute_here(create_explanation(before=before, after=after, user=user, queued=False))
    assert client.get(run.link).status_code == 200
    for change in (last.data["explanation"]["previous"], blobs.read_json(Analysis.objects.get().content_id)["change"]):
        ends = [change["capital"][0][1], change["capital"][-1][1]]
        assert ends == pytest.approx([first.headline["own_funds"], last.headline["own_funds"]])
        assert not change["var"]["why"] and not change["stressed_var"]["why"]
    outlook = Outlook(last.data, bank.business_days)
    assert outlook.path()[0][1] == pytest.approx(last.headline["own_funds"])

    form = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-portfolio": "Shares", "form-0-size": 0}
    page = client.post(pages[2], form | {"trades": "type,quantity,underlying\nspot,1000,ACME"}).text
    assert "After these changes<" in page
