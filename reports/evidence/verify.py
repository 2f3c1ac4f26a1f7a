"""Checks an evidence pack: its hashes, its signature, and its figures by recomputing them."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding
from capital.readers.book import Files
from reports import evidence
from reports.documents.archives import unzipped
from reports.evidence.recomputing import Progress, recompute
from reports.kinds.registry import REPORTS
from reports.kinds.schema import STATEMENT_SCHEMA


@dataclass(frozen=True)
class Verified:
    """What a pack that holds says, what was checked, and what had to be taken on trust."""

    entity: str
    kind: str
    figures: dict[str, Any]
    digest: str
    signer: str | None
    recomputed_days: int
    checked: list[str]
    trusted: list[str]
    findings: list[Finding]


def _checked_manifest(files: Files) -> dict[str, Any]:
    """The manifest, once every file is shown to be the one that it lists."""
    if evidence.MANIFEST not in files:
        raise InputError(f"This is not an evidence pack: it has no {evidence.MANIFEST}.")
    manifest = json.loads(files[evidence.MANIFEST])
    if manifest["format"] != evidence.PACK_FORMAT:
        raise InputError(f"The pack has format {manifest['format']}, from a later release. Upgrade AtRisk.")
    problems = Problems()
    for name, expected in manifest["files"].items():
        if name not in files:
            problems.add(f"{name} is missing from the pack.")
        elif digest(files[name]) != expected:
            problems.add(f"{name} was altered: its hash is not the one in the manifest.")
    for name in sorted(files.keys() - manifest["files"].keys() - {evidence.MANIFEST, evidence.SIGNATURE}):
        problems.add(f"{name} was added: the manifest does not list it.")
    problems.raise_any()
    return manifest


def _signer(files: Files, manifest: dict[str, Any], approved: bool, trusted: bytes | None) -> str | None:
    if evidence.SIGNATURE in files:
        from reports.evidence.signatures import check_detached

        made = datetime.fromisoformat(manifest["made"])
        return check_detached(files[evidence.MANIFEST], files[evidence.SIGNATURE], trusted, made)
    if approved:
        raise InputError("The pack says that it is approved, and has no signature. It was altered.")
    if trusted is not None:
        raise InputError("The pack is a draft and has no signature, so --trust has nothing to vouch for.")
    return None


def _signature_findings(signer: str | None, *, is_trusted: bool) -> list[Finding]:
    if signer is None:
        return [Finding("unsigned_draft", "warning", "This pack is a draft: it is not approved, and has no signature.")]
    if not is_trusted:
        message = "Anyone can make a certificate. Compare the fingerprint with the bank's, or give --trust CERT."
        return [Finding("unchecked_signer", "warning", message)]
    return []


def _verify(files: Files, trusted: bytes | None, deep: bool, progress: Progress) -> Verified:
    manifest = _checked_manifest(files)
    content = json.loads(files[evidence.STATEMENT])
    approvals = json.loads(files[evidence.APPROVALS])
    if content["schema"] != STATEMENT_SCHEMA:
        raise InputError(f"The statement has schema {content['schema']}, from a later release. Upgrade AtRisk.")
    if approvals["digest"] != digest(files[evidence.STATEMENT]):
        raise InputError("The statement is not the one that the approvals are for: it was altered.")
    signer = _signer(files, manifest, approvals["approved"], trusted)
    recomputed = recompute(files, content, deep, progress)

    checked = [f"the hashes of {len(manifest['files'])} files, and of the inputs of every computed day"]
    on_trust = [*recomputed.trusted, "that the documents show the statement's figures: they are hashed, not redrawn"]
    if signer:
        against = "" if trusted is None else ", against the trusted certificate"
        checked.append(f"the signature of {signer}{against}")
        on_trust.append("the time of signing; revocation was not looked up")
    return Verified(
        entity=content["context"]["entity"]["name"],
        kind=content["kind"],
        figures=REPORTS[content["kind"]].headline(content),
        digest=approvals["digest"],
        signer=signer,
        recomputed_days=recomputed.days,
        checked=checked + recomputed.checked,
        trusted=on_trust,
        findings=_signature_findings(signer, is_trusted=trusted is not None) + recomputed.later_corrections,
    )


def verify_pack(path: Path, *, trusted: bytes | None, deep: bool, most_bytes: int, report: Progress) -> Verified:
    """Checks the pack, and raises InputError with what is wrong unless everything holds."""
    files = unzipped(path, most_bytes)
    try:
        return _verify(files, trusted, deep, report)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        # The hashes hold, yet a JSON file lacks what every pack has.
        raise InputError(
            f"{path} is damaged: its contents are not those of an evidence pack ({error!r:.100})."
        ) from None
