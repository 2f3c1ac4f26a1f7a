"""The pages on books that are unusual, and honest."""

import html
import re
from datetime import date

import pytest

from capital.engine.regimes.daily import measure_day
from capital.governance import blobs
from capital.runs.steps import execute_here
from reports.models import Analysis
from reports.services.analyses.explanation import create_explanation
from reports.services.loading import load_book
from reports.web.desk.outlook import Outlook
from tests import books
from tests.actions import close
from tests.books import PORTFOLIOS, POSITIONS, SETTINGS
from tests.reports.web.visiting import BANK

pytestmark = pytest.mark.slow

FIRST = date(2018, 12, 26)
LAST = date(2018, 12, 27)
PAGES = [f"{BANK}/{page}/" for page in ("explain", "outlook", "what-if", "limits")]


def weekly():
    return {"book_toml": f'{SETTINGS}stress_frequency = "weekly"'}


def variance_covariance():
    return {"book_toml": f'{SETTINGS}method = "variance_covariance"'}


def supplied():
    files = {"positions_csv": None}
    for day in (FIRST, LAST):
        vectors = books.vectors_of(measure_day(books.engine_book(), day))
        files[f"vectors/{day}_csv"] = books.csv(vectors.drop_duplicates(["portfolio", "scenario"]))
    return files


def supplied_monte_carlo():
    return supplied() | {"book_toml": f'{SETTINGS}method = "monte_carlo"\nscenarios = 500'}


def all_emptied():
    emptying = "".join(f"{LAST},{portfolio},X,none,,,,,,,,\n" for portfolio in ("Shares", "Options", "Rates"))
    return {"positions_csv": POSITIONS + emptying}


def portfolio_added():
    return {"portfolios_csv": f"{PORTFOLIOS}New,\n", "positions_csv": f"{POSITIONS}{LAST},New,N1,spot,9000,,OIL,,,,,\n"}


def named_as_its_unit():
    return {"portfolios_csv": "portfolio,business_unit\nShares,\nOptions,Shares\nRates,Rates\n"}


@pytest.fixture(
    params=[
        weekly,
        variance_covariance,
        supplied,
        supplied_monte_carlo,
        all_emptied,
        portfolio_added,
        named_as_its_unit,
    ]
)
def bank(request, db):
    changed_files = request.param()
    return load_book(books.bank(history_csv=None, pnl_csv=None, **changed_files)).entity


def crawl(client, addresses):
    """Follows every link within the result, but only each page's first to a scenario. Gives the pages by address."""
    waiting = list(addresses)
    pages = {}
    while waiting:
        address = waiting.pop()
        if address in pages:
            continue
        response = client.get(address)
        assert response.status_code == 200, address
        pages[address] = response.text
        links = [html.unescape(link) for link in re.findall(r'href="(/results/[^"]*)"', response.text)]
        scenarios = [link for link in links if "scenarios" in link]
        waiting += [link for link in links if link not in scenarios[1:]]
    return pages


def test_every_page_opens_and_shows_no_missing_number(bank, auditor):
    close(bank, FIRST)
    assert {auditor.get(page).status_code for page in PAGES} == {200}
    close(bank, LAST)
    pages = crawl(auditor, [*PAGES, f"{BANK}/risk/"])
    assert not [address for address, page in pages.items() if re.search(r"\bnan\b|>None<", page)]


def test_every_explanation_leads_from_one_statements_figure_to_the_next(bank, people, auditor):
    requirements = [close(bank, FIRST).main_amount]
    last = close(bank, LAST)
    requirements.append(last.main_amount)
    after, before = bank.results.all()
    run = execute_here(create_explanation(before=before, after=after, user=people["auditor"], queued=False))
    assert auditor.get(run.link).status_code == 200
    asked_for = blobs.read_json(Analysis.objects.get().content_id)["change"]
    for change in (last.data["explanation"]["previous"], asked_for):
        levels = [level for _cause, level in change["capital"]]
        assert [levels[0], levels[-1]] == pytest.approx(requirements)
        assert not change["var"]["why"]
        assert not change["stressed_var"]["why"]


def test_the_outlook_starts_at_the_statements_figure_and_the_what_if_is_exact(bank, auditor):
    close(bank, FIRST)
    statement = close(bank, LAST)
    assert dict(Outlook(statement.data, bank.business_days).path())[LAST] == pytest.approx(statement.main_amount)
    form = {
        "form-TOTAL_FORMS": 1,
        "form-INITIAL_FORMS": 0,
        "form-0-portfolio": "Shares",
        "form-0-size": 0,
        "trades": "type,quantity,underlying\nspot,1000,ACME",
    }
    assert "After these changes<" in auditor.post(f"{BANK}/what-if/", form).text
