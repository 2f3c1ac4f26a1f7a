import base64
import re
import time

import pytest
from allauth.mfa.models import Authenticator
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from capital.governance.models import Approval, AuditEntry, Event
from capital.governance.signing_in import has_second_factor
from tests.actions import PASSWORD, command, refusal
from tests.books import DAY

ACTIVATION_PAGE = "/account/second-factor/totp/activate/"
SECONDS_PER_CODE = 30


def sign_in(client, name, password=PASSWORD):
    return client.post("/login/", {"login": name, "password": password})


@pytest.fixture
def locked_preparer(people, client, monkeypatch):
    """Five wrong passwords: three on the sign-in page and two on the command line."""
    monkeypatch.setenv("ATRISK_PASSWORD", "wrong")
    for _ in range(2):
        assert "password" in sign_in(client, "preparer", "wrong").text
        refusal("submit", "--date", DAY, "--user", "preparer")
    sign_in(client, "preparer", "wrong")
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)


def test_five_wrong_passwords_lock_the_account_on_the_pages(locked_preparer, client):
    assert "This account is locked" in sign_in(client, "preparer").text


def test_five_wrong_passwords_lock_the_account_on_the_command_line(locked_preparer):
    assert "locked" in refusal("submit", "--date", DAY, "--user", "preparer")


def test_a_lock_out_is_logged_once_however_often_the_account_is_tried(locked_preparer, client):
    sign_in(client, "preparer", "wrong")
    assert AuditEntry.objects.get(event=Event.LOCKED_OUT).summary == "Locked preparer after 5 wrong passwords"


def test_a_sign_in_is_logged_in_the_users_entity(bank, people, client):
    sign_in(client, "auditor")
    entry = AuditEntry.objects.get(event=Event.SIGNED_IN)
    assert entry.actor == "auditor"
    assert entry.entity == bank


def test_people_can_sign_in_while_the_audit_key_is_wrong(people, client, settings):
    settings.AUDIT_KEY = "a guess"
    assert sign_in(client, "auditor").url == "/"


@pytest.mark.slow
def test_a_lock_leaves_other_accounts_open(locked_preparer, client):
    assert sign_in(client, "auditor").url == "/"


@pytest.mark.slow
def test_the_operator_unlocks_an_account_however_often_it_was_tried(locked_preparer, client):
    for _ in range(10):
        sign_in(client, "preparer", "wrong")
    command("user", "preparer", "--unlock")
    assert sign_in(client, "preparer").url == "/"


def code_for(secret, seconds_ahead=0):
    generator = TOTP(base64.b32decode(secret), length=6, algorithm=SHA1(), time_step=SECONDS_PER_CODE)
    return generator.generate(time.time() + seconds_ahead).decode()


@pytest.fixture
def secret(people, client, django_capture_on_commit_callbacks):
    """The secret of an authenticator app that the risk officer has set up, before signing out again."""
    sign_in(client, "risk_officer")
    client.post("/account/confirm/", {"password": PASSWORD})
    page = client.get(ACTIVATION_PAGE, follow=True).text
    secret = re.search(r"\b[A-Z2-7]{32}\b", page)[0]
    with django_capture_on_commit_callbacks(execute=True):
        client.post(ACTIVATION_PAGE, {"code": code_for(secret)})
    client.logout()
    return secret


def sign_in_with_code(client, code):
    code_page = sign_in(client, "risk_officer").url
    return client.post(code_page, {"code": code}, follow=True)


def sign_in_with_app(client, secret):
    # A code counts only once, and the current one was used to set the app up.
    return sign_in_with_code(client, code_for(secret, seconds_ahead=SECONDS_PER_CODE))


@pytest.fixture
def needing_second_factor(submitted):
    submitted.entity.requires_mfa = True
    submitted.entity.save()
    return submitted


def approve_on_its_page(client, statement):
    approval = statement.approval
    form = {"verb": "approve", "seen": approval.content_id, "revision": approval.revision, "acknowledged": range(30)}
    return client.post(statement.get_absolute_url(), form)


@pytest.mark.slow
def test_a_required_second_factor_is_asked_for_on_the_page(needing_second_factor, client):
    sign_in(client, "risk_officer")
    assert "requires a second factor" in approve_on_its_page(client, needing_second_factor).text


def test_a_required_second_factor_is_asked_for_on_the_command_line(needing_second_factor, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    seen = needing_second_factor.approval.content_id
    message = refusal("approve", "--date", DAY, "--user", "risk_officer", "--hash", seen, "--acknowledge")
    assert "second factor" in message


@pytest.mark.slow
def test_an_approver_with_a_second_factor_can_approve(needing_second_factor, secret, client):
    sign_in_with_app(client, secret)
    approve_on_its_page(client, needing_second_factor)
    assert Approval.objects.get(pk=needing_second_factor.approval_id).status == "approved"


def test_an_authenticators_secret_is_stored_encrypted(secret):
    assert secret not in str(Authenticator.objects.get(type="totp").data)


@pytest.mark.slow
def test_a_new_second_factor_is_logged(secret):
    assert AuditEntry.objects.filter(summary__startswith="Added a second factor").exists()


@pytest.mark.slow
def test_a_wrong_code_signs_nobody_in(secret, client):
    sign_in_with_code(client, "000000")
    assert client.get("/inbox/").status_code == 302


@pytest.mark.slow
def test_a_second_factor_under_an_unlisted_secret_key_is_explained(secret, client, settings):
    settings.SECRET_KEY = "a new secret key"
    assert "earlier secret key" in sign_in_with_code(client, "1").text


@pytest.mark.slow
def test_a_second_factor_works_once_its_old_secret_key_is_listed(secret, client, settings):
    settings.SECRET_KEY_FALLBACKS = [str(settings.SECRET_KEY)]
    settings.SECRET_KEY = "a new secret key"
    assert has_second_factor(sign_in_with_app(client, secret).wsgi_request)


@pytest.mark.slow
def test_a_second_factor_that_was_reset_no_longer_counts(secret, client):
    request = sign_in_with_app(client, secret).wsgi_request
    assert has_second_factor(request)
    command("user", "risk_officer", "--reset-second-factor")
    assert not Authenticator.objects.exists()
    assert not has_second_factor(request)
