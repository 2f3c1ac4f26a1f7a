"""The pages and the API of an entity whose regime measures no VaR."""

import pytest
from django.urls import reverse

from capital.runs.models import ParameterSet
from reports.models import Statement
from reports.services.loading import load_book
from reports.web.pages.navigation import BANK_PAGES
from tests import books, toy_regime
from tests.actions import close, govern
from tests.books import DAY
from tests.reports.web.visiting import API, BANK, caller, signed_in, start_run

NO_VAR = "the regime measures none"


@pytest.fixture(autouse=True)
def flat_report():
    with toy_regime.registered() as report:
        yield report


@pytest.fixture
def bank(db, flat_report):
    return load_book(toy_regime.files()).entity


def statuses_of_the_menus_pages(client):
    addresses = [reverse(name, args=["test-bank"]) for name in BANK_PAGES]
    return {client.get(address, follow=True).status_code for address in addresses}


@pytest.mark.slow
def test_every_page_of_the_menu_opens_before_and_after_a_close(bank, people):
    officer = signed_in(people["risk_officer"])
    assert statuses_of_the_menus_pages(officer) == {200}
    statement = close(bank, DAY)
    assert statuses_of_the_menus_pages(officer) == {200}
    for address in (statement.get_absolute_url(), bank.runs.get().get_absolute_url(), "/inbox/"):
        assert officer.get(address).status_code == 200


@pytest.mark.slow
def test_today_shows_the_main_figure_and_no_backtest(statement, auditor):
    page = auditor.get(f"{BANK}/").text
    assert f'<span class="value">{statement.main_amount:,.0f}</span>' in page
    assert "Backtesting" not in page


@pytest.mark.slow
def test_the_pages_about_var_say_that_none_is_measured(statement, auditor):
    for page in ("risk", "explain", "outlook", "what-if"):
        assert NO_VAR in auditor.get(f"{BANK}/{page}/").text, page
    assert "the regime measures no VaR" in auditor.get(f"{BANK}/exceptions/").text


@pytest.mark.slow
def test_there_is_no_position_scenario_or_exception_to_open(bank, statement, auditor):
    result = bank.results.get().get_absolute_url()
    addresses = [f"{result}position/?portfolio=Shares&id=S1", f"{result}scenarios/{DAY}/", f"{BANK}/exceptions/{DAY}/"]
    assert {auditor.get(address).status_code for address in addresses} == {404}


@pytest.mark.slow
def test_no_review_of_a_stress_window_is_offered(people):
    assert "Review the stress window" not in signed_in(people["preparer"]).get(f"{BANK}/changes/").text


@pytest.mark.slow
def test_the_api_starts_a_report_that_was_registered_later(people):
    assert start_run(caller(people["preparer"]), report="flat_rate").status_code == 202


@pytest.mark.slow
def test_the_api_gives_a_result_with_no_figures_and_no_nodes(statement, people):
    reader = caller(people["auditor"])
    result = reader.get(f"{API}{BANK}/results").json()["items"][0]
    assert [result["var_1d"], result["var_10d"], result["stressed_var_10d"]] == [None, None, None]
    assert reader.get(f"{API}/results/{result['id']}").json()["nodes"] == []
    assert reader.get(f"{API}/statements/{statement.pk}").json()["figures"] == statement.headline


@pytest.mark.slow
def test_the_api_says_why_there_are_no_vectors_or_positions(bank, statement, people):
    reader = caller(people["auditor"])
    for part in ("vectors", "positions"):
        answer = reader.get(f"{API}/results/{bank.results.get().pk}/{part}")
        assert answer.status_code == 400
        assert "measures no VaR" in answer.json()["detail"]


@pytest.mark.slow
class TestBesideAVarRegime:
    @pytest.fixture
    def bank(self, db, flat_report):
        return load_book(books.bank()).entity

    @pytest.mark.parametrize(("official", "parallel"), [("flat", "crr"), ("crr", "flat")])
    def test_both_requirements_are_compared(self, bank, people, auditor, official, parallel):
        values = {"regime": official, "parallel_regime": parallel, "stress_start": "2016-03-01"}
        govern(ParameterSet(entity=bank, effective=DAY, reason="R", values=values), people)
        close(bank, DAY)
        assert statuses_of_the_menus_pages(auditor) == {200}
        page = auditor.get(f"{BANK}/regimes/").text
        for statement in Statement.objects.all():
            assert f"{statement.main_amount:,.0f}" in page

    def test_the_pages_open_after_a_change_to_it(self, bank, people, auditor):
        close(bank, DAY.replace(day=27))
        govern(ParameterSet(entity=bank, effective=DAY, reason="R", values={"regime": "flat"}), people)
        close(bank, DAY)
        assert statuses_of_the_menus_pages(auditor) == {200}
        assert NO_VAR in auditor.get(f"{BANK}/outlook/").text
