"""The API keeps the rights of the pages, and takes no step of the workflow."""

import re

import pytest
from django.test import Client

from capital.governance import tokens
from capital.governance.models import Approval, Verb
from reports.web.api import api
from tests.actions import close, decide
from tests.books import DAY
from tests.reports.web.visiting import caller, signed_in, start_run

pytestmark = pytest.mark.usefixtures("plain_documents")


def statuses(client, statement):
    """The answers of all the routes that read something of the statement's entity."""
    entity = statement.entity
    names = {
        "code": entity.code,
        "run_id": entity.runs.get().pk,
        "result_id": entity.results.get().pk,
        "statement_id": statement.pk,
        "name": "multiplier.xlsx",
    }
    routes = api.get_openapi_schema()["paths"]
    reading = [path for path, methods in routes.items() if "get" in methods and "{" in path]
    return {client.get(path.format(**names)).status_code for path in reading}


@pytest.mark.slow
def test_staff_read_everything_of_their_entity(statement, people):
    assert statuses(caller(people["auditor"]), statement) == {200}


@pytest.mark.slow
def test_nothing_of_another_entity_is_found(people, other_bank):
    assert statuses(caller(people["auditor"]), close(other_bank, DAY)) == {404}


def test_a_regulator_reads_nothing_that_was_not_filed(statement, people):
    assert statuses(caller(people["regulator"]), statement) == {403, 404}


def test_a_session_does_not_open_the_api(statement, people):
    assert statuses(signed_in(people["auditor"]), statement) == {401}


def test_an_auditor_cannot_start_a_run(people):
    assert start_run(caller(people["auditor"])).status_code == 403


def test_a_token_cannot_approve_on_a_page(statement, people):
    decide(statement, Verb.SUBMIT, people["preparer"])
    client = Client(headers={"Authorization": f"Bearer {tokens.issue(people['risk_officer'], 'Test')}"})
    form = {
        "verb": "approve",
        "seen": statement.approval.content_id,
        "revision": statement.approval.revision,
        "acknowledged": range(len(statement.findings())),
    }
    assert client.post(statement.get_absolute_url(), form).url.startswith("/login/")
    assert Approval.objects.get(pk=statement.approval_id).status == "submitted"


def test_only_the_routes_of_tables_and_runs_write():
    routes = api.get_openapi_schema()["paths"]
    writing = [path for path, methods in routes.items() if set(methods) != {"get"}]
    assert all(re.search(r"/tables/|/runs", path) for path in writing)
