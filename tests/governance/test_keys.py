import pytest

from capital.governance.keys import kept_secret
from reports.evidence.certificates import self_made_pkcs12
from reports.services.files import EVIDENCE, StatementFiles, trusted_certificates
from tests.actions import command, sign


def test_a_secret_is_made_once_and_then_kept(tmp_path):
    secret = kept_secret(tmp_path / "keys" / "first.key")
    assert kept_secret(tmp_path / "keys" / "first.key") == secret
    assert kept_secret(tmp_path / "keys" / "second.key") != secret


@pytest.mark.slow
def test_old_packs_verify_against_the_certificates_after_a_new_signing_key(
    statement, people, settings, saved, plain_documents
):
    sign(statement, people)
    pack = saved(StatementFiles(statement).content(EVIDENCE))
    settings.SIGNING_PKCS12 = str(saved(self_made_pkcs12("The new key"), "new.p12"))
    certificates = trusted_certificates()
    assert certificates.count(b"BEGIN CERTIFICATE") == 2
    assert "self-made" in command("verify", pack, "--trust", saved(certificates, "all.pem"))["signer"]
