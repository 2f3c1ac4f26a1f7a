"""Every role on every route and action."""

from datetime import date

import pytest
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, resolve

from capital.governance import accounts, workflow
from capital.governance.models import Approval, AuditEntry, Role, User, Verb
from capital.portfolios.models import Limit
from capital.runs.steps import execute_here
from reports.models import Adjustment, Upload
from reports.services.analyses.study import create_study
from reports.services.close import create_close
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from reports.services.uploads import receive
from tests import books
from tests.actions import close, decide, govern, sign
from tests.books import DAY

ADMINISTRATORS = {"administrator", "superuser"}
PREPARERS = {"preparer", "risk_officer"}
ANALYSTS = PREPARERS | {"senior_approver"}
LOADERS = PREPARERS | ADMINISTRATORS
STAFF = LOADERS | {"senior_approver", "auditor"}
READERS = STAFF | {"regulator"}
SIGNED_IN = READERS | {"outsider", "no_role"}
EXCEPTION = "/entities/test-bank/exceptions/2018-12-27/"


@pytest.fixture
def users(people):
    other = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity
    outsider = User.objects.create_user("outsider")
    accounts.grant_at_once(outsider, other, [role for role in Role if role != Role.ADMINISTRATOR], "For a test.")
    others = {"outsider": outsider, "no_role": User.objects.create_user("no_role"), "anonymous": None}
    return {name: people[name] for name in Role.values} | others | {"superuser": User.objects.create_superuser("root")}


@pytest.fixture
def table(bank, people, plain_documents, monkeypatch):
    """Each request, as its path and any posted form, with who may make it."""
    monkeypatch.setattr("reports.web.pages.exceptions.render_pdf", lambda document: b"%PDF")
    bank.lei, bank.country = "DUMMYLEI123456789012", "DE"
    bank.save()
    load_book(books.bank(history_csv=books.history(260, hypothetical=[259])))
    maker = people["second_officer"]
    govern(Limit(entity=bank, amount=1, effective=DAY, reason="R"), people)
    draft, submitted, approved = (close(bank, date(2018, 12, day), user=maker) for day in (26, 27, 28))
    filed = sign(close(bank, date(2018, 12, 31)), people, file=True)
    decide(submitted, Verb.SUBMIT, maker)
    sign(approved, people)
    change = workflow.propose(Adjustment(entity=bank, amount=1, first_day=DAY, last_day=DAY, reason="R"), user=maker)
    study = execute_here(
        create_study(entity=bank, day=DAY, model="Normal", confidence=0.99, horizon=1, user=maker, queued=False)
    ).link
    run, result = bank.runs.first(), bank.results.first()
    upload = receive(
        entity=bank, table="pnl", name="p.csv", content=b"date,actual\n2019-01-15,1", user=people["preparer"]
    )

    waiting = create_close(entity=bank, day=date(2019, 1, 2), user=maker, queued=True)

    def step(record, verb):
        form = {"verb": verb, "seen": record.approval.content_id, "revision": record.approval.revision, "comment": "C"}
        return record.get_absolute_url(), form | {"acknowledged": range(30)}

    pages = {
        "/": SIGNED_IN,
        "/login/": {"anonymous"},
        **dict.fromkeys(
            ("/health/live", "/health/ready", "/account/inactive/", "/account/cancelled/"), SIGNED_IN | {"anonymous"}
        ),
        "/account/second-factor/": SIGNED_IN,
        "/password/": SIGNED_IN,
        "/inbox/": SIGNED_IN,
        "/tokens/": SIGNED_IN,
        "/filings/": SIGNED_IN,
        "/filings/certificate.pem": SIGNED_IN,
        "/upload/": LOADERS | {"outsider"},
        "/upload/templates/pnl.csv": LOADERS | {"outsider"},
        upload.get_absolute_url(): {"preparer"},
        **{
            f"/entities/test-bank/{page}": STAFF
            for page in (
                "",
                "statements/",
                "runs/",
                "exceptions/",
                "changes/",
                "economic-capital/",
                "solvency/",
                "risk/",
                "explain/",
                "outlook/",
                "regimes/",
                "what-if/",
                "limits/",
            )
        },
        **{
            f"/entities/test-bank/changes/{kind}/": LOADERS
            for kind in ("parameters", "stress-window", "adjustment", "exclusion", "limit")
        },
        "/entities/test-bank/models/": STAFF,
        "/entities/test-bank/models/challenger/": ANALYSTS,
        study: STAFF,
        f"{study}analysis.xlsx": STAFF,
        EXCEPTION: STAFF,
        f"{EXCEPTION}letter.pdf": STAFF,
        change.get_absolute_url(): STAFF,
        filed.approval.get_absolute_url(): STAFF,
        run.get_absolute_url(): STAFF,
        result.get_absolute_url(): STAFF,
        f"{result.get_absolute_url()}position/?node=Shares&id=S1": STAFF,
        f"{result.get_absolute_url()}scenarios/{DAY}/": STAFF,
        bank.limit_checks.first().get_absolute_url(): STAFF,
        f"/admin/runs/run/{run.pk}/change/": ADMINISTRATORS | {"auditor"},
        "/admin/marketdata/riskfactor/add/": ADMINISTRATORS,
        f"/admin/reports/statement/{filed.pk}/delete/": set(),
    }
    for statement, who in ((submitted, STAFF), (approved, STAFF), (filed, READERS)):
        paths = [
            "",
            "corep/",
            *(f"files/{name}" for name in StatementFiles(statement).names if statement != submitted or "xlsx" in name),
        ]
        pages |= {f"/statements/{statement.pk}/{path}": who for path in paths}
    actions = [
        ("/logout/", {}, SIGNED_IN),
        (waiting.get_absolute_url(), {}, PREPARERS),
        ("/tokens/", {"name": "T"}, SIGNED_IN),
        ("/entities/test-bank/explain/", {"before": bank.results.last().pk, "after": result.pk}, STAFF),
        (
            bank.limit_checks.first().get_absolute_url(),
            {"outcome": "data", "comment": "C"},
            {"risk_officer", "senior_approver"},
        ),
        ("/entities/test-bank/runs/", {"day": DAY}, PREPARERS),
        (
            "/entities/test-bank/models/",
            {"kind": "study", "day": DAY, "model": "EWMA", "confidence": 0.9, "horizon": 1},
            ANALYSTS,
        ),
        ("/entities/test-bank/economic-capital/", {"day": DAY}, PREPARERS),
        ("/entities/test-bank/solvency/", {"day": DAY}, PREPARERS),
        ("/entities/test-bank/stress-review/", {}, PREPARERS),
        ("/entities/test-bank/changes/exclusion/", {"day": DAY, "series": "both", "reason": "R"}, LOADERS),
        (EXCEPTION, {"cause": "market", "commentary": "C"}, PREPARERS),
        ("/upload/", {"entity": bank.pk, "table": "pnl", "file": b"date,actual\n2019-01-15,1\n"}, LOADERS),
        (upload.get_absolute_url(), {"store": ""}, {"preparer"}),
        (*step(draft, "submit"), PREPARERS),
        (*step(submitted, "approve"), {"risk_officer"}),
        (*step(submitted, "reject"), {"risk_officer"}),
        (*step(submitted, "withdraw"), PREPARERS),
        (*step(submitted, "file"), set()),
        (*step(approved, "file"), {"risk_officer", "senior_approver"}),
        (*step(change, "approve"), {"risk_officer"}),
        (*step(change, "withdraw"), LOADERS),
        (f"/admin/reports/statement/{filed.pk}/change/", {"version": 9}, set()),
    ]
    return [*((path, None, who) for path, who in pages.items()), *actions]


def signed_in(user):
    client = Client()
    if user:
        client.force_login(user)
    return client


def succeeds(client, user, path, form):
    if form is None:
        response = client.get(path)
        assert response.status_code < 500
        return response.status_code == 200 or (
            response.status_code == 302 and response.url.startswith(("/entities/", "/statements/", "/filings/"))
        )
    if path == "/logout/":
        client = signed_in(user)
        return bool(user) and client.post(path).url == "/login/" and client.get("/inbox/").status_code == 302
    if "file" in form:
        form = form | {"file": SimpleUploadedFile("pnl.csv", form["file"])}
    # An action counts as done if it left an audit entry or an upload, whatever the response.
    with transaction.atomic():
        before = AuditEntry.objects.count() + Upload.objects.count()
        assert client.post(path, form).status_code < 500
        done = AuditEntry.objects.count() + Upload.objects.count() > before
        transaction.set_rollback(True)
    return done


def test_every_role_on_every_route(users, table):
    wrong, clients = [], {name: signed_in(user) for name, user in users.items()}
    for path, form, expected in table:
        allowed = {name for name, user in users.items() if succeeds(clients[name], user, path, form)}
        if allowed != expected:
            wrong.append(
                (path, form and form.get("verb"), "too many:", allowed - expected, "too few:", expected - allowed)
            )
    assert wrong == []
    routes = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    # These are steps of signing in, which have tests of their own.
    routes = {name for name in routes if not name.startswith(("mfa_", "openid_connect_", "account_reauth"))}
    assert routes <= {resolve(path.partition("?")[0]).url_name for path, _, _ in table}


def test_a_regulator_sees_only_filed_statements_and_each_download_is_logged(client, statement, people):
    client.force_login(people["regulator"])
    sign(statement, people)
    assert str(DAY) not in client.get("/filings/").text
    decide(statement, Verb.FILE, people["senior_approver"])
    assert str(DAY) in client.get("/filings/").text
    client.get(f"/statements/{statement.pk}/files/capital.xlsx")
    entry = AuditEntry.objects.first()
    assert (entry.event, entry.actor, entry.details["digest"]) == (
        "document.downloaded",
        "regulator",
        statement.files.get().content_id,
    )


def test_no_admin_page_changes_an_approval():
    assert not admin.site.is_registered(Approval)
