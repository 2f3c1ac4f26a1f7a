"""Signs PDFs and manifests with pyHanko, and checks a manifest's signature. Slow to import, so import it late."""

import asyncio
import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import lru_cache
from typing import Any

from asn1crypto import cms
from cryptography import x509

from capital.engine.core.errors import InputError
from reports.evidence import certificates

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "DSA is deprecated")  # pyHanko's own import; no DSA key is used here.
    from pyhanko.keys import load_certs_from_pemder_data
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers, validation
    from pyhanko_certvalidator import ValidationContext


def _wait_for(work: Any) -> Any:
    """pyHanko is asynchronous. A thread of its own works whether or not the caller has an event loop running."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, work).result()


@lru_cache(maxsize=1)
def _signer_in(bundle: bytes, password: bytes | None) -> signers.SimpleSigner:
    return signers.SimpleSigner.load_pkcs12_data(bundle, other_certs=[], passphrase=password)


def _signer() -> signers.SimpleSigner:
    certificates.signing_certificate()
    return _signer_in(*certificates.signing_bundle())


def sign_pdf(pdf: bytes, reason: str) -> bytes:
    """Gives the PDF a certification signature, which allows no later change."""
    about = signers.PdfSignatureMetadata(
        field_name="Seal",
        reason=reason,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    return _wait_for(signers.async_sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), about, _signer())).getvalue()


def sign_detached(content: bytes) -> bytes:
    """A CMS signature of the content, which is kept beside it."""
    return _wait_for(_signer().async_sign_general_data(content, "sha256")).dump()


def _trust_roots(trusted: bytes) -> list[Any]:
    try:
        roots = list(load_certs_from_pemder_data(trusted))
        if all(root.native for root in roots) and roots:
            return roots
    except (ValueError, TypeError):
        pass
    raise InputError("The file given with --trust holds no certificate. Give one in PEM or DER form.")


def check_detached(content: bytes, signature: bytes, trusted: bytes | None, moment: datetime) -> str:
    """Says whose the signature is. With `trusted`, that certificate or one it issued must have made it."""
    # An empty list of roots keeps the operating system's authorities out of it.
    context = ValidationContext(trust_roots=[] if trusted is None else _trust_roots(trusted), moment=moment)
    try:
        signed_data = cms.ContentInfo.load(signature)["content"]
        status = _wait_for(validation.async_validate_detached_cms(content, signed_data, context))
        signer = certificates.describe(x509.load_der_x509_certificate(status.signing_cert.dump()))
    except Exception as error:  # Damaged ASN.1 raises errors of many kinds.
        raise InputError(f"The pack's signature is damaged ({type(error).__name__}).") from None
    if not (status.intact and status.valid):
        raise InputError("The signature does not match the manifest: the pack was altered after it was signed.")
    if trusted is not None and not status.bottom_line:
        raise InputError(
            f"The pack was signed by {signer}, which the certificate given with --trust does not vouch for."
        )
    return signer
