import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from capital.engine.measures.empirical import value_at_risk
from capital.governance import tokens
from capital.governance.models import ApiToken, Approval, Verb
from capital.runs.models import Run
from capital.runs.steps import execute_here
from reports.services.loading import load_book
from reports.web.api import api
from tests import books
from tests.actions import close, decide, sign
from tests.books import DAY

BANK = "/api/v1/entities/test-bank"


def caller(user):
    return Client(headers={"Authorization": f"Bearer {tokens.issue(user, 'Test')}"}, enforce_csrf_checks=True)


def start(client, key="", **body):
    return client.post(f"{BANK}/runs", {"date": str(DAY)} | body, "application/json", headers={"Idempotency-Key": key})


def test_from_a_load_through_a_run_to_the_vectors_and_a_file(bank, people):
    client = caller(people["preparer"])
    file = SimpleUploadedFile(
        "p.csv", f"date;portfolio;id;type;Size;underlying\n{DAY};Shares;S1;spot;1500,5;ACME\n".encode()
    )
    loaded = client.post(
        f"{BANK}/tables/positions", {"file": file, "reading": '{"columns": {"Size": "quantity"}}'}
    ).json()
    assert loaded["changes"]["position_snapshots"] == 1

    started = start(client)
    assert (started.status_code, started.json()["progress"]) == (202, "waiting")
    execute_here(Run.objects.get())
    run = client.get(f"/api/v1/runs/{started.json()['id']}").json()
    assert run["progress"] == "done" and run["steps_done"] == run["steps_total"] > 2

    statement = client.get(f"/api/v1/statements/{run['statement']}").json()
    result = client.get(f"{BANK}/results", {"date": DAY}).json()["items"][0]
    assert (result["date"], result["var_1d"], result["run"]) == (str(DAY), statement["figures"]["var_1d"], run["id"])
    vectors = client.get(f"/api/v1/results/{result['id']}/vectors").json()["window"]
    assert value_at_risk(books.np.sum(list(vectors["portfolios"].values()), axis=0), 0.99, "weibull") == pytest.approx(
        result["var_1d"]
    )
    positions = client.get(f"/api/v1/results/{result['id']}/positions", {"limit": 4, "offset": 4}).json()
    assert (positions["count"], len(positions["items"])) == (6, 2)
    assert client.get(f"/api/v1/results/{result['id']}").json()["nodes"][0]["var_10d"] == result["var_10d"]
    assert client.get(f"/api/v1/statements/{statement['id']}/files/capital.xlsx").getvalue().startswith(b"PK")


def test_a_repeated_start_gives_the_same_run(bank, people):
    client = caller(people["preparer"])
    first = start(client, "monday").json()["id"]
    assert start(client).json()["id"] == first
    execute_here(Run.objects.get())
    assert start(client, "monday").json()["id"] == first != start(client).json()["id"]
    assert "another request" in start(client, "monday", date="2018-12-27").json()["detail"]


def test_bad_input_is_named_and_stores_nothing(bank, people):
    client, before = caller(people["preparer"]), bank.supplied.count()
    for content, trial in (
        (b"date,actual\n2019-01-15,1\n2019-01-16,lots\n", False),
        (b"date,actual\n2019-01-15,1\n", True),
    ):
        response = client.post(f"{BANK}/tables/pnl?trial={trial}", {"file": SimpleUploadedFile("pnl.csv", content)})
        assert response.status_code == (200 if trial else 400) and (trial or "row 3" in response.json()["problems"][0])
    assert bank.supplied.count() == before
    assert "not a business day" in start(client, date="2018-12-29").json()["detail"]
    assert (
        start(client, form="2018-12-03").status_code == client.get("/api/v1/statements?limit=5000").status_code == 422
    )


def test_every_route_keeps_the_rights_of_the_pages(bank, people, plain_documents):
    other = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity
    theirs, ours = close(other, DAY), close(bank, DAY)
    paths = [path for path, item in api.get_openapi_schema()["paths"].items() if "get" in item]

    def answers(client, entity, statement):
        names = {
            "code": entity.code,
            "table": "pnl",
            "run_id": entity.runs.get().pk,
            "result_id": entity.results.get().pk,
            "statement_id": statement.pk,
            "name": "multiplier.xlsx",
        }
        reads = (path for path in paths if "{" in path and "table" not in path)
        return {client.get(path.format(**names)).status_code for path in reads}

    assert answers(caller(people["auditor"]), bank, ours) == {200}
    assert answers(caller(people["auditor"]), other, theirs) == {404}
    assert answers(caller(people["regulator"]), bank, ours) == {403, 404}
    session = Client()
    session.force_login(people["auditor"])
    assert answers(session, bank, ours) == {401}
    assert start(caller(people["auditor"])).status_code == 403
    regulator = caller(people["regulator"])
    assert regulator.get("/api/v1/statements").json()["count"] == 0
    sign(ours, people, file=True)
    assert [each["hash"] for each in regulator.get("/api/v1/statements").json()["items"]] == [ours.approval.content_id]


def test_a_filter_that_names_nothing_is_refused(statement, people):
    client = caller(people["auditor"])
    slips = ("entity=test_bank", "report=market-risk", "status=signed")
    assert [client.get(f"/api/v1/statements?{slip}").status_code for slip in slips] == [404, 400, 422]
    assert client.get("/api/v1/statements?entity=test-bank&report=market_risk&status=draft").json()["count"] == 1


def test_a_day_whose_positions_were_not_kept_does_not_pass_for_an_empty_book(bank, people):
    close(bank, DAY, DAY.replace(day=27))
    answer = caller(people["auditor"]).get(f"/api/v1/results/{bank.results.last().pk}/positions")
    assert answer.status_code == 400 and "Close 2018-12-27" in answer.json()["detail"]


def test_a_token_cannot_approve(statement, people):
    decide(statement, Verb.SUBMIT, people["preparer"])
    client = Client(headers={"Authorization": f"Bearer {tokens.issue(people['risk_officer'], 'Test')}"})
    form = {
        "verb": "approve",
        "seen": statement.approval.content_id,
        "revision": statement.approval.revision,
        "acknowledged": range(30),
    }
    assert client.post(statement.get_absolute_url(), form).url.startswith("/login/")
    assert Approval.objects.get(pk=statement.approval_id).status == "submitted"
    writes = {path for path, item in api.get_openapi_schema()["paths"].items() if set(item) - {"get"}}
    assert all(re.search(r"/tables/|/runs", path) for path in writes)


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(people, client):
    client.force_login(people["auditor"])
    secret = re.search(r"atrisk_[\w-]{43}", client.post("/tokens/", {"name": "Reports"}).text)[0]
    program, token = Client(headers={"Authorization": f"Bearer {secret}"}), ApiToken.objects.get()
    assert secret not in client.get("/tokens/").text + str(vars(token))
    assert program.get("/api/v1/entities").json()["items"][0]["code"] == "test-bank"
    client.force_login(people["preparer"])
    assert client.post("/tokens/", {"revoke": token.pk}).status_code == 404
    client.force_login(people["auditor"])
    client.post("/tokens/", {"revoke": token.pk})
    assert program.get("/api/v1/entities").status_code == 401
