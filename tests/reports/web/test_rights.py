"""Every role on every page and action."""

from datetime import date
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import get_resolver, resolve

from capital.governance import accounts, workflow
from capital.governance.models import Approval, AuditEntry, Role, User, Verb
from capital.portfolios.models import Limit
from capital.runs.steps import execute_here
from reports.models import Adjustment, Upload
from reports.services import adjusting
from reports.services.analyses.study import create_study
from reports.services.close import create_close
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from reports.services.uploads import receive
from tests import books
from tests.actions import close, decide, govern, sign
from tests.books import DAY
from tests.reports.web.visiting import BANK, signed_in

NOBODY = set()
ADMINISTRATORS = {"administrator", "superuser"}
PREPARERS = {"preparer", "risk_officer"}
REVIEWERS = {"risk_officer", "senior_approver"}
ANALYSTS = PREPARERS | REVIEWERS
LOADERS = PREPARERS | ADMINISTRATORS
STAFF = LOADERS | {"senior_approver", "auditor"}
READERS = STAFF | {"regulator"}
SIGNED_IN = READERS | {"outsider", "no_role"}
EVERYONE = SIGNED_IN | {"anonymous"}

EXCEPTION = f"{BANK}/exceptions/2018-12-27/"
PNL_FILE = b"date,actual\n2019-01-15,1\n"
STAFF_PAGES = (
    "statements",
    "runs",
    "exceptions",
    "changes",
    "adjustments",
    "economic-capital",
    "solvency",
    "risk",
    "explain",
    "outlook",
    "regimes",
    "what-if",
    "limits",
    "models",
)
SIGNING_IN_ROUTES = ("mfa_", "openid_connect_", "account_reauth", "forgotten-password", "choose-password")
"""The beginnings of the names of routes that have tests of their own."""


class Action(NamedTuple):
    path: str
    form: dict
    allowed: set[str]


@pytest.fixture
def users(people, other_bank):
    """Each role in the bank, and those who have none there."""
    outsider = User.objects.create_user("outsider")
    accounts.grant_at_once(outsider, other_bank, [role for role in Role if role != Role.ADMINISTRATOR], "For a test.")
    return {
        **{name: people[name] for name in Role.values},
        "outsider": outsider,
        "no_role": User.objects.create_user("no_role"),
        "superuser": User.objects.create_superuser("root"),
        "anonymous": None,
    }


@pytest.fixture
def records(bank, people, plain_documents, monkeypatch):
    """One of everything that a page can show. The second officer made most, and is not among those tested."""
    monkeypatch.setattr("reports.web.pages.exceptions.render_pdf", lambda document: b"%PDF")
    bank.lei = "DUMMYLEI123456789012"
    bank.country = "DE"
    bank.save()
    load_book(books.bank(history_csv=books.history(260, hypothetical=[259])))
    maker = people["second_officer"]
    govern(Limit(entity=bank, amount=1, effective=DAY, reason="R"), people)

    made = SimpleNamespace()
    made.draft = close(bank, date(2018, 12, 26), user=maker)
    made.submitted = close(bank, date(2018, 12, 27), user=maker)
    made.approved = close(bank, date(2018, 12, 28), user=maker)
    made.filed = sign(close(bank, date(2018, 12, 31)), people, file=True)
    decide(made.submitted, Verb.SUBMIT, maker)
    sign(made.approved, people)
    adjustment = Adjustment(entity=bank, amount=1, first_day=DAY, last_day=DAY, reason="R")
    made.change = workflow.propose(adjustment, user=maker)
    asked = adjusting.Request(entity=bank, user=maker, first_day=DAY, last_day=DAY, reason="R")
    made.exclusion = adjusting.exclude_trade(asked, portfolio="Shares", trade="S1")
    study = create_study(entity=bank, day=DAY, model="Normal", confidence=0.99, horizon=1, user=maker, queued=False)
    made.study_run = execute_here(study)
    made.waiting_run = create_close(entity=bank, day=date(2019, 1, 2), user=maker, queued=True)
    made.first_result = bank.results.last()
    made.latest_result = bank.results.first()
    made.breach = bank.limit_checks.first()
    made.upload = receive(entity=bank, table="pnl", name="p.csv", content=PNL_FILE, user=people["preparer"])
    return made


def statement_pages(records):
    pages = {}
    for statement, allowed in ((records.submitted, STAFF), (records.approved, STAFF), (records.filed, READERS)):
        address = statement.get_absolute_url()
        pages[address] = allowed
        pages[f"{address}corep/"] = allowed
        for name in StatementFiles(statement).names:
            # A draft's files are made anew for each user, so only its workbook is tried.
            if statement != records.submitted or name.endswith(".xlsx"):
                pages[f"{address}files/{name}"] = allowed
    return pages


def pages(records):
    """Who may open each address."""
    result = records.latest_result.get_absolute_url()
    study = records.study_run.link
    proposals = ("parameters", "stress-window", "adjustment", "exclusion", "limit", "checked-quote")
    return {
        "/login/": {"anonymous"},
        "/health/live": EVERYONE,
        "/health/ready": EVERYONE,
        "/account/inactive/": EVERYONE,
        "/account/cancelled/": EVERYONE,
        "/": SIGNED_IN,
        "/account/second-factor/": SIGNED_IN,
        "/password/": SIGNED_IN,
        "/inbox/": SIGNED_IN,
        "/tokens/": SIGNED_IN,
        "/filings/": SIGNED_IN,
        "/filings/certificate.pem": SIGNED_IN,
        "/upload/": LOADERS | {"outsider"},
        "/upload/templates/pnl.csv": LOADERS | {"outsider"},
        records.upload.get_absolute_url(): {"preparer"},
        f"{BANK}/": STAFF,
        **{f"{BANK}/{page}/": STAFF for page in STAFF_PAGES},
        **{f"{BANK}/changes/{proposal}/": LOADERS for proposal in proposals},
        f"{BANK}/adjustments/exclude_trade/": LOADERS,
        f"{BANK}/adjustments/{records.exclusion.pk}/cancel/": LOADERS,
        f"{BANK}/models/challenger/": ANALYSTS,
        study: STAFF,
        f"{study}analysis.xlsx": STAFF,
        EXCEPTION: STAFF,
        f"{EXCEPTION}letter.pdf": STAFF,
        records.change.get_absolute_url(): STAFF,
        f"{records.change.get_absolute_url()}effect/": STAFF,
        records.filed.approval.get_absolute_url(): STAFF,
        records.study_run.get_absolute_url(): STAFF,
        result: STAFF,
        f"{result}position/?node=Shares&id=S1": STAFF,
        f"{result}scenarios/{DAY}/": STAFF,
        records.breach.get_absolute_url(): STAFF,
        f"/admin/runs/run/{records.study_run.pk}/change/": ADMINISTRATORS | {"auditor"},
        "/admin/marketdata/riskfactor/add/": ADMINISTRATORS,
        f"/admin/reports/statement/{records.filed.pk}/delete/": NOBODY,
        **statement_pages(records),
    }


def decision(record, verb, allowed):
    form = {
        "verb": verb,
        "seen": record.approval.content_id,
        "revision": record.approval.revision,
        "comment": "C",
        "acknowledged": range(len(record.findings())),
    }
    return Action(record.get_absolute_url(), form, allowed)


def actions(records):
    """Who may post each form."""
    two_results = {"before": records.first_result.pk, "after": records.latest_result.pk}
    study = {"kind": "study", "day": DAY, "model": "EWMA", "confidence": 0.9, "horizon": 1}
    override = {"factor": "ACME", "value": 99, "first_day": DAY, "last_day": DAY, "reason": "R"}
    return [
        Action(records.waiting_run.get_absolute_url(), {}, PREPARERS),
        Action("/tokens/", {"name": "T"}, SIGNED_IN),
        Action(f"{BANK}/explain/", two_results, STAFF),
        Action(records.breach.get_absolute_url(), {"outcome": "data", "comment": "C"}, REVIEWERS),
        Action(f"{BANK}/runs/", {"day": DAY}, PREPARERS),
        Action(f"{BANK}/models/", study, ANALYSTS),
        Action(f"{BANK}/economic-capital/", {"day": DAY}, PREPARERS),
        Action(f"{BANK}/solvency/", {"day": DAY}, PREPARERS),
        Action(f"{BANK}/stress-review/", {}, PREPARERS),
        Action(f"{BANK}/changes/exclusion/", {"day": DAY, "series": "both", "reason": "R"}, LOADERS),
        Action(f"{BANK}/adjustments/override_quote/", override, LOADERS),
        Action(EXCEPTION, {"cause": "market", "commentary": "C"}, PREPARERS),
        Action("/upload/", {"entity": records.upload.entity_id, "table": "pnl", "file": PNL_FILE}, LOADERS),
        Action(records.upload.get_absolute_url(), {"store": ""}, {"preparer"}),
        decision(records.draft, "submit", PREPARERS),
        decision(records.submitted, "approve", {"risk_officer"}),
        decision(records.submitted, "reject", {"risk_officer"}),
        decision(records.submitted, "withdraw", PREPARERS),
        decision(records.submitted, "file", NOBODY),
        decision(records.approved, "file", REVIEWERS),
        decision(records.change, "approve", {"risk_officer"}),
        decision(records.change, "withdraw", LOADERS),
        Action(f"/admin/reports/statement/{records.filed.pk}/change/", {"version": 9}, NOBODY),
    ]


def opens(client, path):
    response = client.get(path)
    assert response.status_code < 500
    if response.status_code == 302:
        return response.url.startswith(("/entities/", "/statements/", "/filings/"))
    return response.status_code == 200


def traces():
    return AuditEntry.objects.count() + Upload.objects.count()


def takes_effect(client, action):
    """An action counts as done if it left an audit entry or an upload, whatever the response. It is then undone."""
    form = action.form
    if "file" in form:
        form = form | {"file": SimpleUploadedFile("pnl.csv", form["file"])}
    with transaction.atomic():
        before = traces()
        assert client.post(action.path, form).status_code < 500
        is_done = traces() > before
        transaction.set_rollback(True)
    return is_done


@pytest.mark.slow
def test_every_role_on_every_page(users, records):
    clients = {name: signed_in(user) for name, user in users.items()}
    expected = pages(records)
    allowed = {}
    for path in expected:
        allowed[path] = {name for name, client in clients.items() if opens(client, path)}
    assert allowed == expected


@pytest.mark.slow
def test_every_role_on_every_action(users, records):
    clients = {name: signed_in(user) for name, user in users.items()}
    for action in actions(records):
        allowed = {name for name, client in clients.items() if takes_effect(client, action)}
        assert allowed == action.allowed, (action.path, action.form.get("verb"))


@pytest.mark.slow
def test_everyone_can_sign_out(users):
    for name in SIGNED_IN:
        client = signed_in(users[name])
        assert client.post("/logout/").url == "/login/"
        assert client.get("/inbox/").status_code == 302


@pytest.mark.slow
def test_no_route_is_left_out_of_these_tests(records):
    paths = ["/logout/", *pages(records), *(action.path for action in actions(records))]
    tested = {resolve(path.partition("?")[0]).url_name for path in paths}
    routes = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    assert {name for name in routes if not name.startswith(SIGNING_IN_ROUTES)} <= tested


@pytest.mark.slow
def test_a_regulator_sees_a_statement_only_once_it_is_filed(statement, people):
    regulator = signed_in(people["regulator"])
    sign(statement, people)
    assert str(DAY) not in regulator.get("/filings/").text
    decide(statement, Verb.FILE, people["senior_approver"])
    assert str(DAY) in regulator.get("/filings/").text


@pytest.mark.slow
def test_a_download_is_logged_with_who_took_which_bytes(statement, people):
    sign(statement, people, file=True)
    signed_in(people["regulator"]).get(f"/statements/{statement.pk}/files/capital.xlsx")
    entry = AuditEntry.objects.first()
    assert entry.event == "document.downloaded"
    assert entry.actor == "regulator"
    assert entry.details["digest"] == statement.files.get().content_id


def test_no_admin_page_changes_an_approval():
    assert not admin.site.is_registered(Approval)
