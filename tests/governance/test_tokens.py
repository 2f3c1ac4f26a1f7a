from datetime import timedelta

import pytest
from django.utils import timezone

from capital.governance import tokens
from capital.governance.models import ApiToken, UnsentMail, User


@pytest.fixture
def owner(db, client):
    user = User.objects.create(username="loader", email="loader@example.com")
    client.force_login(user)
    return user


def today():
    return timezone.now().date()


def test_a_new_token_ends_after_a_year_unless_told_otherwise(owner, client):
    client.post("/tokens/", {"name": "Nightly load"})
    assert owner.tokens.get().last_day == today() + timedelta(days=365)


@pytest.mark.parametrize("days", [-1, 366])
def test_a_last_day_lies_within_the_coming_year(owner, client, days):
    response = client.post("/tokens/", {"name": "Nightly load", "last_day": today() + timedelta(days=days)})
    assert "last day lies between today and" in response.text
    assert not owner.tokens.exists()


def test_a_token_works_on_its_last_day_and_not_after(owner):
    secret = tokens.issue(owner, "Nightly load", today())
    assert tokens.user_with(secret) == owner
    ApiToken.objects.update(last_day=today() - timedelta(days=1))
    assert tokens.user_with(secret) is None


def test_a_token_from_before_there_were_end_dates_keeps_working(owner):
    secret = tokens.issue(owner, "Nightly load")
    ApiToken.objects.update(last_day=None)
    assert tokens.user_with(secret) == owner


def test_the_owner_is_reminded_once_before_a_token_in_use_ends(owner):
    secret = tokens.issue(owner, "Nightly load", today() + timedelta(days=10))
    tokens.user_with(secret)
    ApiToken.objects.update(last_used=today() - timedelta(days=1))
    tokens.user_with(secret)
    assert "stops working after" in UnsentMail.objects.get().body
