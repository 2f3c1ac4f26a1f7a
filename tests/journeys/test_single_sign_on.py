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


class Provider(BaseHTTPRequestHandler):
    def answer(self, content):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def do_GET(self):
        address, issuer = urlsplit(self.path), self.server.issuer
        if address.path == "/authorize":
            self.server.asked = asked = dict(parse_qsl(address.query))
            self.send_response(302)
            self.send_header(
                "Location", f"{asked['redirect_uri']}?{urlencode({'code': 'once', 'state': asked['state']})}"
            )
            self.end_headers()
        elif address.path == "/userinfo":
            self.answer(self.server.claims)
        else:
            names = {
                "authorization_endpoint": "authorize",
                "token_endpoint": "token",
                "userinfo_endpoint": "userinfo",
                "jwks_uri": "keys",
            }
            self.answer({"issuer": issuer} | {name: f"{issuer}/{path}" for name, path in names.items()})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        challenge = (
            base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=").decode()
        )
        assert (challenge, form["client_secret"]) == (self.server.asked["code_challenge"], "shared")
        claims = {"iss": self.server.issuer, "aud": "atrisk", "exp": time.time() + 60} | self.server.claims
        self.answer({"access_token": "access", "id_token": jwt.encode(claims, "k" * 32)})

    def log_message(self, *arguments):
        """Quiet."""


@pytest.fixture
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_only_a_linked_identity_with_a_token_for_us_signs_in(embedded, provider, page, tmp_path):
    embedded.env |= {
        "ATRISK_OIDC_ISSUER": provider.issuer,
        "ATRISK_OIDC_CLIENT": "atrisk",
        "ATRISK_OIDC_SECRET": "shared",
    }
    embedded.run("load", books.write(tmp_path / "book", books.bank()))
    embedded.run("user", "auditor", "--role", "auditor", "--email", "auditor@example.com", "--identity", "subject-1")
    address, _ = embedded.serve()

    def text_after(**claims):
        provider.claims = claims
        page.goto(address)
        page.get_by_role("button", name="Use single sign-on").click()
        page.wait_for_load_state()
        return page.inner_text("main")

    assert "No account is linked" in text_after(
        sub="subject-2", preferred_username="auditor", email="auditor@example.com", email_verified=True
    )
    assert "Login Failure" in text_after(sub="subject-1", aud="another application")
    assert "Test Bank" in text_after(sub="subject-1")
    page.context.clear_cookies()
    provider.shutdown()
    provider.server_close()
    assert "does not answer" in text_after()
