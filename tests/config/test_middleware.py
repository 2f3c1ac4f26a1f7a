from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from tests.actions import PASSWORD


@pytest.fixture
def signed_in(people, client):
    client.post("/login/", {"login": "administrator", "password": PASSWORD})
    return client


def let_the_session_end_in(minutes):
    end = timezone.now() + timedelta(minutes=minutes)
    Session.objects.update(expire_date=end)
    return end


@pytest.mark.slow
def test_use_renews_a_session(signed_in):
    let_the_session_end_in(minutes=1)
    signed_in.get("/inbox/")
    remaining = Session.objects.get().expire_date - timezone.now()
    assert timedelta(minutes=29) < remaining <= timedelta(minutes=30)


def test_polling_does_not_renew_a_session(signed_in):
    end = let_the_session_end_in(minutes=1)
    signed_in.get("/inbox/", headers={"HX-Request": "true"})
    assert Session.objects.get().expire_date == end


def test_a_lapsed_session_leads_to_the_sign_in_page(signed_in):
    let_the_session_end_in(minutes=0)
    assert signed_in.get("/inbox/").url.startswith("/login/")


@pytest.mark.parametrize("page", ["/inbox/", "/admin/", "/api/v1/docs", "/nothing/"])
def test_pages_allow_no_inline_or_foreign_script(signed_in, page):
    policy = signed_in.get(page)["Content-Security-Policy"]
    assert "default-src 'self';" in policy
    assert "form-action 'self'" in policy
    assert "unsafe" not in policy
