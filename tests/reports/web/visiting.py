"""How the tests reach the pages and the API."""

import html
import re

from django.test import Client

from capital.governance import tokens
from tests.books import DAY

BANK = "/entities/test-bank"
API = "/api/v1"


def signed_in(user):
    """A browser with the user's session. For None, it has none."""
    client = Client()
    if user:
        client.force_login(user)
    return client


def follow(client, page, text):
    """The page that the link with this text leads to. The menus are not searched."""
    main = page[page.index("<main") :]
    address = re.search(rf'<a href="([^"]*)">{re.escape(text)}</a>', main)[1]
    response = client.get(html.unescape(address))
    assert response.status_code == 200
    return response.text


def caller(user):
    """A program that calls the API with a new token of the user's."""
    return Client(headers={"Authorization": f"Bearer {tokens.issue(user, 'Test')}"}, enforce_csrf_checks=True)


def start_run(client, key="", **body):
    body = {"date": str(DAY), **body}
    return client.post(f"{API}{BANK}/runs", body, "application/json", headers={"Idempotency-Key": key})
