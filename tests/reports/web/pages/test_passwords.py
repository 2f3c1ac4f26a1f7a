"""People choose their own passwords, by an invitation, by a reset link or when signed in."""

import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from capital.governance import accounts, tokens
from capital.governance.inspection import inspect
from capital.governance.models import UnsentMail, User
from tests.actions import PASSWORD, command

NEW_PASSWORD = "one that only I know"
TWICE = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
LAPSED = "This link no longer works"


@pytest.fixture
def officer(db):
    return User.objects.create_user("officer", "officer@example.com", PASSWORD)


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def can_sign_in(username, password):
    return Client().post("/login/", {"login": username, "password": password}).status_code == 302


def mailed_link():
    return re.search(r"/password/\S+", UnsentMail.objects.get().body).group()


def ask_for_link(account):
    return Client().post("/password/forgotten/", {"account": account}, follow=True)


def choose_password(link, **more):
    client = Client()
    return client.post(client.get(link).url, TWICE | more, follow=True)


@pytest.fixture
def invitation_page(db):
    """What the administrator sees after adding a user."""
    form = {"username": "newcomer", "email": "newcomer@example.com", "password1": PASSWORD, "password2": PASSWORD}
    return signed_in(User.objects.create_superuser("founder")).post("/admin/governance/user/add/", form, follow=True)


def test_an_administrator_neither_sets_a_password_nor_sees_the_link(invitation_page):
    assert not User.objects.get(username="newcomer").has_usable_password()
    assert UnsentMail.objects.get().address == "newcomer@example.com"
    assert mailed_link() not in invitation_page.text


def test_an_invited_person_chooses_a_password_and_signs_in(invitation_page):
    choose_password(mailed_link())
    assert can_sign_in("newcomer", NEW_PASSWORD)
    assert inspect([]).problems == []


@pytest.mark.slow
def test_whoever_took_up_an_invitation_loses_the_account_when_its_address_is_changed(invitation_page):
    choose_password(mailed_link())
    newcomer = User.objects.get(username="newcomer")
    secret = tokens.issue(newcomer, "Kept for later")
    page = f"/admin/governance/user/{newcomer.pk}/change/"
    signed_in(User.objects.get(username="founder")).post(page, {"email": "rightful@example.com", "is_active": True})
    assert not can_sign_in("newcomer", NEW_PASSWORD)
    assert tokens.user_with(secret) is None
    assert UnsentMail.objects.latest("pk").address == "rightful@example.com"


def test_a_link_works_once(invitation_page, client):
    choose_password(mailed_link())
    assert LAPSED in client.get(mailed_link()).text


def test_a_link_lapses_after_three_days(invitation_page, client, monkeypatch):
    later = datetime.now() + timedelta(days=3, minutes=1)
    monkeypatch.setattr(default_token_generator, "_now", lambda: later)
    assert LAPSED in client.get(mailed_link()).text


def test_the_link_of_a_closed_account_does_not_work(invitation_page, client):
    User.objects.filter(username="newcomer").update(is_active=False)
    assert LAPSED in client.get(mailed_link()).text


def test_the_operator_gets_the_link_of_an_account_without_an_address(db):
    choose_password(command("user", "newcomer", "--invite")["link"].partition("8000")[2])
    assert can_sign_in("newcomer", NEW_PASSWORD)


@pytest.mark.parametrize("account", ["officer", "Officer@example.com"])
def test_people_reset_their_own_password(officer, account):
    ask_for_link(account)
    choose_password(mailed_link())
    assert can_sign_in("officer", NEW_PASSWORD)
    assert not can_sign_in("officer", PASSWORD)


def test_a_link_signs_nobody_in_and_so_passes_no_second_factor(officer):
    ask_for_link("officer")
    assert not choose_password(mailed_link()).wsgi_request.user.is_authenticated


def test_a_weak_password_is_refused(officer):
    ask_for_link("officer")
    assert "too short" in choose_password(mailed_link(), new_password1="short", new_password2="short").text


def test_the_answer_does_not_say_whether_an_account_exists(officer):
    assert "a link is on its way" in ask_for_link("nobody").text
    assert not UnsentMail.objects.exists()


def test_asking_again_at_once_sends_no_second_mail(officer):
    ask_for_link("officer")
    ask_for_link("officer")
    assert UnsentMail.objects.count() == 1


def test_an_account_that_only_uses_single_sign_on_gets_no_password(db):
    accounts.link_identity(User.objects.create_user("federated", "federated@example.com"), "subject")
    ask_for_link("federated")
    assert not UnsentMail.objects.exists()


def test_a_new_password_signs_the_account_out_everywhere(officer):
    here = signed_in(officer)
    elsewhere = signed_in(officer)
    here.post("/password/", TWICE | {"old_password": PASSWORD})
    assert here.get("/tokens/").status_code == 302
    assert elsewhere.get("/tokens/").status_code == 302


def test_a_change_of_password_needs_the_old_one(officer):
    assert signed_in(officer).post("/password/", TWICE | {"old_password": "a guess"}).status_code == 200
    assert can_sign_in("officer", PASSWORD)


@pytest.mark.parametrize("revokes", [True, False])
def test_a_new_password_offers_to_revoke_the_tokens(officer, revokes):
    secret = tokens.issue(officer, "Nightly load")
    client = signed_in(officer)
    assert "They are: Nightly load" in client.get("/password/").text
    client.post("/password/", TWICE | {"old_password": PASSWORD, "revoke_tokens": revokes})
    assert (tokens.user_with(secret) is None) == revokes


def test_the_operator_is_told_of_tokens_that_outlast_a_new_password(officer, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", NEW_PASSWORD)
    secret = tokens.issue(officer, "Nightly load")
    assert command("user", "officer", "--set-password")["findings"][0]["code"] == "tokens_still_valid"
    command("user", "officer", "--revoke-tokens")
    assert tokens.user_with(secret) is None
