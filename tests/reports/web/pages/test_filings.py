"""What a regulator sees, and what staff are told of the signing certificate."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.management import call_command

from capital.engine.core.errors import InputError
from capital.governance.models import Verb
from reports.evidence import certificates, signatures
from reports.services.loading import load_book
from tests import books
from tests.actions import close, command, decide, sign
from tests.books import DAY
from tests.reports.web.visiting import API, caller, signed_in

pytestmark = pytest.mark.usefixtures("plain_documents")
KEY_USAGES = (
    "digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement",
    "key_cert_sign", "crl_sign", "encipher_only", "decipher_only",
)  # fmt: skip
INTERNAL = ("The desk hid a loss", "We found the loss")


def restated(bank, people, shares):
    load_book(books.bank(positions_csv=books.POSITIONS.replace("20000", shares)))
    return close(bank, DAY)


def text_in(content):
    """All the text in a file, through any depth of zip files."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return " ".join(text_in(archive.read(name)) for name in archive.namelist())


def all_shown_to(user, statement):
    browser = signed_in(user)
    address = statement.get_absolute_url()
    texts = [browser.get(page).text for page in ("/filings/", address, f"{address}multiplier/")]
    texts.append(text_in(browser.get(f"{address}files/evidence.zip").getvalue()))
    texts.append(text_in(caller(user).get(f"{API}{address}files/multiplier.xlsx").getvalue()))
    return " ".join(texts)


@pytest.mark.slow
def test_a_regulator_sees_no_rejection_and_no_unfiled_original(statement, bank, people, tmp_path):
    sign(statement, people)
    restatement = restated(bank, people, "30000")
    decide(restatement, Verb.SUBMIT, people["preparer"])
    decide(restatement, Verb.REJECT, people["risk_officer"], comment=INTERNAL[0])
    decide(restatement, Verb.SUBMIT, people["preparer"], comment=INTERNAL[1])
    sign(restatement, people, file=True)
    secrets = (*INTERNAL, "Rejected", "Comparison with the original", statement.approval.content_id[:16])
    secrets += (f"{statement.main_amount:,.0f}",)

    for_staff = all_shown_to(people["auditor"], restatement)
    for_regulator = all_shown_to(people["regulator"], restatement)
    command("export", "--date", DAY, "--as-filed", "--out", tmp_path)
    (pack,) = tmp_path.glob("*evidence.zip")
    for secret in secrets:
        assert secret in for_staff
        assert secret not in for_regulator
        assert secret not in text_in(pack.read_bytes())
    assert "Restatement" not in for_regulator
    assert f"up by {restatement.main_amount - statement.main_amount:,.0f}" in for_regulator
    assert command("verify", pack)["findings"][0]["code"] == "unchecked_signer"


@pytest.mark.slow
def test_a_regulator_compares_a_restatement_with_the_version_that_was_filed(statement, bank, people):
    sign(statement, people, file=True)
    unfiled = sign(restated(bank, people, "30000"), people)
    page = signed_in(people["regulator"]).get(
        sign(restated(bank, people, "40000"), people, file=True).get_absolute_url()
    )
    assert f"restates version 1, statement {statement.approval.content_id[:16]}" in page.text
    assert unfiled.approval.content_id[:16] not in page.text


def issued(subject, key, authority_key, days_left, usages):
    """A certificate from the test's authority, with so many days left and these key usages."""
    now = datetime.now(UTC)
    issuer_name, subject_name = (x509.Name.from_rfc4514_string(f"CN={name}") for name in ("Authority", subject))
    validity = (now - timedelta(400), now + timedelta(days_left))
    builder = x509.CertificateBuilder(issuer_name, subject_name, key.public_key(), len(subject), *validity)
    if usages:
        builder = builder.add_extension(x509.KeyUsage(**{usage: usage in usages for usage in KEY_USAGES}), True)
    return builder.sign(authority_key, hashes.SHA256())


@pytest.fixture
def use_certificate(settings, tmp_path):
    """Makes the installation sign with an issued certificate, and gives the authority's own as PEM."""

    def use(days_left, usages=("content_commitment",)):
        authority_key = ec.generate_private_key(ec.SECP256R1())
        key = ec.generate_private_key(ec.SECP256R1())
        certificate = issued("Bank", key, authority_key, days_left, usages)
        bundle = pkcs12.serialize_key_and_certificates(None, key, certificate, None, serialization.NoEncryption())
        settings.SIGNING_PKCS12 = str(tmp_path / "bank.p12")
        (tmp_path / "bank.p12").write_bytes(bundle)
        authority = issued("Authority", authority_key, authority_key, 999, ("key_cert_sign",))
        return authority.public_bytes(serialization.Encoding.PEM)

    return use


@pytest.mark.parametrize(("days_left", "warning"), [(-2, "it expired on"), (10, "expires on")])
def test_the_filings_page_warns_staff_of_a_certificate_at_its_end(use_certificate, people, days_left, warning):
    use_certificate(days_left)
    assert warning in signed_in(people["risk_officer"]).get("/filings/").text
    assert warning not in signed_in(people["regulator"]).get("/filings/").text


def test_a_sound_certificate_has_no_warning_and_is_trusted(use_certificate):
    authority = use_certificate(365)
    assert certificates.certificate_warnings() == []
    signature = signatures.sign_detached(b"x")
    assert "Bank" in signatures.check_detached(b"x", signature, authority, datetime.now(UTC))


@pytest.mark.parametrize("usages", [(), ("digital_signature",), ("key_encipherment",)])
def test_a_certificate_that_would_not_be_trusted_for_its_key_usage_has_a_warning(use_certificate, usages):
    authority = use_certificate(365, usages)
    (warning,) = certificates.certificate_warnings()
    assert "key usage" in warning
    signature = signatures.sign_detached(b"x")
    with pytest.raises(InputError, match="does not vouch"):
        signatures.check_detached(b"x", signature, authority, datetime.now(UTC))


def test_serve_warns_of_an_expired_certificate(use_certificate, db, monkeypatch, settings):
    use_certificate(-2)
    settings.EMBEDDED_WORKER = False
    settings.SITE_URL = ""
    monkeypatch.setattr("waitress.server.BaseWSGIServer.run", lambda server: server.close())
    errors = io.StringIO()
    call_command("serve", "--port", "0", stdout=io.StringIO(), stderr=errors)
    assert "it expired on" in errors.getvalue()
