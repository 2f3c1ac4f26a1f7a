"""OpenID Connect in a browser, against a provider on loopback that signs in whoever the test says."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
import pytest

from tests import books

pytestmark = pytest.mark.slow

CLIENT = "atrisk"
CLIENT_SECRET = "shared"


def pkce_challenge(verifier):
    digest = hashlib.sha256(verifier.encode()).digest()
    return base64.urlsafe_b64encode(digest).rstrip(b"=").decode()


class Provider(BaseHTTPRequestHandler):
    """Answers for an identity provider, with the claims that the test has set on its server."""

    def answer(self, content):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def authorize(self, query):
        self.server.challenge = query["code_challenge"]
        reply = urlencode({"code": "once", "state": query["state"]})
        self.send_response(302)
        self.send_header("Location", f"{query['redirect_uri']}?{reply}")
        self.end_headers()

    def configuration(self):
        issuer = self.server.issuer
        return {
            "issuer": issuer,
            "authorization_endpoint": f"{issuer}/authorize",
            "token_endpoint": f"{issuer}/token",
            "userinfo_endpoint": f"{issuer}/userinfo",
            "jwks_uri": f"{issuer}/keys",
        }

    def do_GET(self):
        address = urlsplit(self.path)
        if address.path == "/authorize":
            self.authorize(dict(parse_qsl(address.query)))
        elif address.path == "/userinfo":
            self.answer(self.server.claims)
        else:
            self.answer(self.configuration())

    def do_POST(self):
        """Exchanges the code for tokens."""
        body = self.rfile.read(int(self.headers["Content-Length"]))
        form = dict(parse_qsl(body.decode()))
        assert pkce_challenge(form["code_verifier"]) == self.server.challenge
        assert form["client_secret"] == CLIENT_SECRET
        claims = {"iss": self.server.issuer, "aud": CLIENT, "exp": time.time() + 60} | self.server.claims
        self.answer({"access_token": "access", "id_token": jwt.encode(claims, "k" * 32)})

    def log_message(self, *arguments):
        """Keeps requests out of the test's output."""


@pytest.fixture
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def sign_on(embedded, provider, page, tmp_path):
    """Signs on with the given claims, and returns the page's text. The auditor's identity is `subject-1`."""
    embedded.env |= {
        "ATRISK_OIDC_ISSUER": provider.issuer,
        "ATRISK_OIDC_CLIENT": CLIENT,
        "ATRISK_OIDC_SECRET": CLIENT_SECRET,
    }
    embedded.run("load", books.write(tmp_path / "book", books.bank()))
    embedded.run("user", "auditor", "--role", "auditor", "--email", "auditor@example.com", "--identity", "subject-1")
    address, _ = embedded.serve()

    def sign_on(**claims):
        provider.claims = claims
        page.goto(address)
        page.get_by_role("button", name="Use single sign-on").click()
        page.wait_for_load_state()
        return page.inner_text("main")

    return sign_on


def test_only_a_linked_identity_with_a_token_for_us_signs_in(sign_on):
    lookalike = {"preferred_username": "auditor", "email": "auditor@example.com", "email_verified": True}
    assert "No account is linked" in sign_on(sub="subject-2", **lookalike)
    assert "Login Failure" in sign_on(sub="subject-1", aud="another application")
    assert "Test Bank" in sign_on(sub="subject-1")


def test_a_provider_that_is_down_is_explained(sign_on, provider):
    provider.shutdown()
    provider.server_close()
    assert "does not answer" in sign_on()
