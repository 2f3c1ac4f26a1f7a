import base64
import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.contrib.sessions.models import Session
from django.test import TestCase
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.governance import audit
from capital.governance.inspection import inspect
from capital.governance.models import Approval, AuditEntry, Event, Verb
from capital.governance.signing_in import has_second_factor
from reports.evidence.certificates import self_made_pkcs12
from reports.services.files import EVIDENCE, StatementFiles, trusted_certificates
from tests.actions import PASSWORD, command, decide, refusal, sign
from tests.books import DAY


def sign_in(client, name, password=PASSWORD):
    return client.post("/login/", {"login": name, "password": password})


def test_five_wrong_passwords_lock_that_account_on_pages_and_commands(people, client, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", "wrong")
    for _ in range(2):
        assert "password" in sign_in(client, "preparer", "wrong").text
        refusal("submit", "--date", DAY, "--user", "preparer")
    for _ in range(10):
        sign_in(client, "preparer", "wrong")
    assert "This account is locked" in sign_in(client, "preparer").text
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert "locked" in refusal("submit", "--date", DAY, "--user", "preparer")
    assert sign_in(client, "auditor").url == "/"
    client.logout()
    command("user", "preparer", "--unlock")
    assert sign_in(client, "preparer").url == "/"


def test_an_entity_can_require_a_second_factor_of_approvers(statement, people, client, settings, monkeypatch):
    statement.entity.requires_mfa = True
    statement.entity.save()
    decide(statement, Verb.SUBMIT, people["preparer"])
    form = {
        "verb": "approve",
        "seen": statement.approval.content_id,
        "revision": statement.approval.revision,
        "acknowledged": range(30),
    }
    sign_in(client, "risk_officer")
    assert "requires a second factor" in client.post(statement.get_absolute_url(), form).text
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert "second factor" in refusal(
        "approve", "--date", DAY, "--user", "risk_officer", "--hash", form["seen"], "--acknowledge"
    )

    client.post("/account/confirm/", {"password": PASSWORD})
    page = client.get("/account/second-factor/totp/activate/", follow=True).text
    secret = re.search(r"\b[A-Z2-7]{32}\b", page)[0]
    codes = TOTP(base64.b32decode(secret), 6, SHA1(), 30)
    with TestCase.captureOnCommitCallbacks(execute=True):
        client.post("/account/second-factor/totp/activate/", {"code": codes.generate(time.time()).decode()})
    assert secret not in str(Authenticator.objects.get(type="totp").data)
    client.logout()
    assert AuditEntry.objects.filter(summary__startswith="Added a second factor").exists()
    old, settings.SECRET_KEY = str(settings.SECRET_KEY), "a new secret key"
    assert "earlier secret key" in client.post(sign_in(client, "risk_officer").url, {"code": "1"}, follow=True).text
    settings.SECRET_KEY_FALLBACKS = [old]
    asking = sign_in(client, "risk_officer").url
    client.post(asking, {"code": "000000"})
    assert client.get("/inbox/").status_code == 302
    client.post(asking, {"code": codes.generate(time.time() + 30).decode()})
    request = client.post(statement.get_absolute_url(), form).wsgi_request
    assert Approval.objects.get(pk=statement.approval_id).status == "approved"
    command("user", "risk_officer", "--reset-second-factor")
    assert not (Authenticator.objects.exists() or has_second_factor(request))


def test_use_renews_a_session_and_polling_does_not(people, client, monkeypatch):
    sign_in(client, "auditor")
    soon = timezone.now() + timedelta(minutes=1)
    Session.objects.update(expire_date=soon)
    client.get("/inbox/", headers={"HX-Request": "true"})
    assert Session.objects.get().expire_date == soon
    client.get("/inbox/")
    assert timedelta(minutes=29) < Session.objects.get().expire_date - timezone.now() <= timedelta(minutes=30)
    Session.objects.update(expire_date=timezone.now())
    assert client.get("/inbox/").url.startswith("/login/")


def test_pages_allow_no_inline_or_foreign_script(people, client):
    sign_in(client, "administrator")
    for page in ("/inbox/", "/admin/", "/api/v1/docs", "/nothing/"):
        policy = client.get(page)["Content-Security-Policy"]
        assert "default-src 'self';" in policy and "form-action 'self'" in policy and "unsafe" not in policy


def test_the_audit_key_can_be_replaced_and_the_old_one_only_checks(statement, people, settings):
    old = str(settings.AUDIT_KEY)
    settings.AUDIT_KEY = "a new audit key"
    with pytest.raises(InputError, match="ATRISK_OLD_AUDIT_KEYS"):
        sign(statement, people)
    settings.OLD_AUDIT_KEYS = [old]
    sign(statement, people)
    assert inspect([]).problems == []

    settings.AUDIT_KEY, settings.OLD_AUDIT_KEYS = old, ["a new audit key"]
    with pytest.raises(InputError, match="retired"):
        audit.record(Event.ALARM, "With the old key", user=None, entity=None)


def test_an_entry_made_with_a_retired_key_is_found(statement, people, settings, monkeypatch):
    old = str(settings.AUDIT_KEY)
    settings.AUDIT_KEY, settings.OLD_AUDIT_KEYS = "a new audit key", [old]
    last = audit.record(Event.ALARM, "With the new key", user=None, entity=None)
    with monkeypatch.context() as leaked:
        leaked.setattr(audit, "_verified_end", lambda: (last.sequence, last.mac))
        settings.AUDIT_KEY, settings.OLD_AUDIT_KEYS = old, ["a new audit key"]
        audit.record(Event.ALARM, "With the old key", user=None, entity=None)
    assert "had been retired" in inspect([]).problems[0]


def test_old_packs_verify_against_the_certificates_after_a_new_signing_key(
    statement, people, settings, saved, plain_documents
):
    pack = saved(StatementFiles(sign(statement, people)).content(EVIDENCE))
    settings.SIGNING_PKCS12 = str(saved(self_made_pkcs12("The new key"), "new.p12"))
    assert trusted_certificates().count(b"BEGIN CERTIFICATE") == 2
    assert "self-made" in command("verify", pack, "--trust", saved(trusted_certificates(), "all.pem"))["signer"]
