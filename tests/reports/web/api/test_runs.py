import pytest

from capital.runs.models import Run
from capital.runs.steps import execute_here
from reports.kinds.registry import REPORTS
from reports.web.api import api
from tests.reports.web.visiting import API, caller, start_run


@pytest.fixture
def preparer(people):
    return caller(people["preparer"])


@pytest.mark.slow
def test_a_run_is_followed_from_its_start_to_a_file_of_its_statement(preparer):
    started = start_run(preparer)
    assert started.status_code == 202
    assert started.json()["progress"] == "waiting"
    execute_here(Run.objects.get())
    run = preparer.get(f"{API}/runs/{started.json()['id']}").json()
    assert run["progress"] == "done"
    assert run["steps_done"] == run["steps_total"] > 2
    assert preparer.get(f"{API}/statements/{run['statement']}/files/capital.xlsx").getvalue().startswith(b"PK")


def test_a_repeated_start_gives_the_run_that_is_under_way(preparer):
    first = start_run(preparer, "monday").json()["id"]
    assert start_run(preparer).json()["id"] == first


@pytest.mark.slow
def test_once_a_run_has_ended_only_its_key_gives_it_again(preparer):
    first = start_run(preparer, "monday").json()["id"]
    execute_here(Run.objects.get())
    assert start_run(preparer, "monday").json()["id"] == first
    assert start_run(preparer).json()["id"] != first


def test_a_key_cannot_serve_another_request(preparer):
    start_run(preparer, "monday")
    assert "another request" in start_run(preparer, "monday", date="2018-12-27").json()["detail"]


def test_a_holiday_is_refused(preparer):
    assert "not a business day" in start_run(preparer, date="2018-12-29").json()["detail"]


def test_a_misspelt_field_is_refused(preparer):
    assert start_run(preparer, form="2018-12-03").status_code == 422


def test_an_unknown_report_is_refused_with_the_names_of_the_known_ones(preparer):
    response = start_run(preparer, report="market-risk")
    assert response.status_code == 422
    assert "market_risk" in response.json()["detail"][0]["msg"]


def test_the_reference_lists_the_registered_reports():
    start = api.get_openapi_schema()["components"]["schemas"]["Start"]
    assert start["properties"]["report"]["anyOf"][0]["enum"] == list(REPORTS)
