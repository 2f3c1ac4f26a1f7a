"""The key that approved files are signed with: a configured one, or one that AtRisk makes for itself."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings

from capital.engine.core.errors import InputError
from capital.governance.keys import kept_file
from capital.readers.book import read_file

SELF_MADE_NAME = "AtRisk self-made certificate, not issued by an authority"
SELF_MADE_LIFE = timedelta(days=30 * 365)
EXPIRY_NOTICE = timedelta(days=30)
REMEDY = "Set ATRISK_SIGNING_PKCS12 to a current certificate for signing documents, and start AtRisk again."


def self_made_pkcs12(common_name: str = SELF_MADE_NAME) -> bytes:
    """A new key with a certificate that it signed itself, as a PKCS #12 bundle."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    now = datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, common_name)])
    other_uses = ("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign")
    unused = dict.fromkeys((*other_uses, "encipher_only", "decipher_only"), False)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + SELF_MADE_LIFE)
        .add_extension(x509.KeyUsage(digital_signature=True, content_commitment=True, **unused), critical=True)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(None, key, certificate, None, serialization.NoEncryption())


def _self_made_path() -> Path:
    return settings.ATRISK_HOME / "keys" / "signing.p12"


def signing_bundle() -> tuple[bytes, bytes | None]:
    """The PKCS #12 bundle, and its password."""
    if settings.SIGNING_PKCS12:
        return read_file(Path(settings.SIGNING_PKCS12)), settings.SIGNING_PASSWORD.encode() or None
    return kept_file(_self_made_path(), self_made_pkcs12), None


# Opening a bundle tests its key's primes, which takes a tenth of a second.
@lru_cache(maxsize=1)
def _certificate_in(bundle: bytes, password: bytes | None) -> x509.Certificate:
    try:
        key, certificate, _ = pkcs12.load_key_and_certificates(bundle, password)
    except ValueError:
        key = certificate = None
    if key is None or certificate is None:
        raise InputError("The signing key cannot be opened. Check ATRISK_SIGNING_PKCS12 and ATRISK_SIGNING_PASSWORD.")
    return certificate


def _why_not_valid(certificate: x509.Certificate) -> str:
    now = datetime.now(UTC)
    if now > certificate.not_valid_after_utc:
        return f"The signing certificate is not valid today: it expired on {certificate.not_valid_after_utc:%Y-%m-%d}."
    if now < certificate.not_valid_before_utc:
        return f"The signing certificate is not valid today: it begins on {certificate.not_valid_before_utc:%Y-%m-%d}."
    return ""


def _is_meant_for_signing(certificate: x509.Certificate) -> bool:
    """Whether it states the key usage that `verify --trust` and other validators ask of a document's signer."""
    try:
        return certificate.extensions.get_extension_for_class(x509.KeyUsage).value.content_commitment
    except x509.ExtensionNotFound:
        return False


def signing_certificate() -> x509.Certificate:
    """The certificate in use. One that is not valid today is refused."""
    certificate = _certificate_in(*signing_bundle())
    if reason := _why_not_valid(certificate):
        raise InputError(f"{reason} {REMEDY}")
    return certificate


def certificate_warnings() -> list[str]:
    """What is wrong with the signing certificate, or soon will be, each with its consequence and the remedy."""
    if not (settings.SIGNING_PKCS12 or _self_made_path().exists()):
        return []
    try:
        certificate = _certificate_in(*signing_bundle())
    except InputError as error:
        return [f"{error} Until then, no approved PDF or evidence pack can be made."]
    warnings = []
    if reason := _why_not_valid(certificate):
        warnings.append(f"{reason} No approved PDF or evidence pack can be made. {REMEDY}")
    elif certificate.not_valid_after_utc < datetime.now(UTC) + EXPIRY_NOTICE:
        warnings.append(f"The signing certificate expires on {certificate.not_valid_after_utc:%Y-%m-%d}. {REMEDY}")
    if not _is_meant_for_signing(certificate):
        warnings.append(
            "The signing certificate lacks the key usage non-repudiation (nonRepudiation, or contentCommitment), so"
            f" recipients' checks will not trust what it signs. {REMEDY}"
        )
    return warnings


def describe(certificate: x509.Certificate) -> str:
    """The certificate's name and fingerprint, as documents and `verify` print them."""
    names = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    name = str(names[0].value) if names else certificate.subject.rfc4514_string()
    return f"{name} (SHA-256 fingerprint {certificate.fingerprint(hashes.SHA256()).hex()})"


def certificate_pem() -> bytes:
    return signing_certificate().public_bytes(serialization.Encoding.PEM)
