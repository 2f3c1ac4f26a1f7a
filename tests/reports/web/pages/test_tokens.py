import re

import pytest
from django.test import Client

from capital.governance.models import ApiToken
from tests.reports.web.visiting import API, signed_in


@pytest.fixture
def secret(auditor):
    return re.search(r"atrisk_[\w-]{43}", auditor.post("/tokens/", {"name": "Reports"}).text)[0]


def entities_with(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"}).get(f"{API}/entities")


def test_a_new_token_opens_the_api(secret):
    assert entities_with(secret).json()["items"][0]["code"] == "test-bank"


def test_a_secret_is_neither_shown_again_nor_stored(auditor, secret):
    assert secret not in auditor.get("/tokens/").text
    assert secret not in str(vars(ApiToken.objects.get()))


def test_nobody_revokes_anothers_token(people, secret):
    response = signed_in(people["preparer"]).post("/tokens/", {"revoke": ApiToken.objects.get().pk})
    assert response.status_code == 404


def test_a_revoked_token_opens_nothing(auditor, secret):
    auditor.post("/tokens/", {"revoke": ApiToken.objects.get().pk})
    assert entities_with(secret).status_code == 401
