"""A statement's files. A draft's are made on request; an approved statement's are made once and kept."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from capital.engine.core.encoding import digest
from capital.governance import audit, blobs
from capital.governance.models import Decision, Event, Role, User, Verb
from reports.documents.blocks import Document, Signature, Stamp
from reports.documents.pdf import render_pdf
from reports.documents.workbook import render_workbook
from reports.evidence import certificates
from reports.evidence.pack import build_pack
from reports.kinds import MARKET_RISK
from reports.kinds.catalogue import documents_of
from reports.kinds.crr import xbrl
from reports.models import SealedFile, Statement

EVIDENCE, XBRL = "evidence.zip", "xbrl-csv.zip"


def _signatures(decisions: Iterable[Decision]) -> list[Signature]:
    return [
        Signature(
            step=each.get_verb_display() + (f" as {Role(each.role).label.lower()}" if each.role else ""),
            person=each.signed_as,
            time=f"{each.entry.time:%Y-%m-%d %H:%M}",
            comment=each.comment,
        )
        for each in decisions
    ]


def document_files(slugs: Iterable[str]) -> list[str]:
    return [f"{slug}.{suffix}" for slug in slugs for suffix in ("xlsx", "pdf")]


def trusted_certificates() -> bytes:
    """The certificate in use, and every earlier one that signed a file."""
    used = SealedFile.objects.exclude(certificate=None).order_by("certificate").values_list("certificate", flat=True)
    return b"".join(dict.fromkeys([certificates.certificate_pem(), *map(blobs.read, used.distinct())]))


class StatementFiles:
    def __init__(self, statement: Statement) -> None:
        self.statement, self._drafts = statement, dict[str, bytes]()
        self.documents = documents_of(statement.data)
        has_package = "corep" in self.documents and not xbrl.obstacle(statement.data)
        self.names = [*document_files(self.documents), *[XBRL] * has_package, EVIDENCE]

    @cached_property
    def _decisions(self) -> list[Decision]:
        """Up to the last approval. Filing comes later, and changes no file."""
        approval = self.statement.approval
        return list(
            approval.decisions.filter(revision__lte=approval.revision).exclude(verb=Verb.FILE).select_related("entry")
        )

    @cached_property
    def stamp(self) -> Stamp:
        approval, original = self.statement.approval, self.statement.restates
        return Stamp(
            digest=approval.content_id,
            version=self.statement.version,
            approved=approval.in_force,
            restates=f"Version {original.version}, statement {original.approval.content_id[:16]}" if original else "",
            original=original.data if original else None,
            signatures=_signatures(self._decisions),
            chain_head=self._decisions[-1].entry.head if approval.in_force else "",
        )

    @property
    def _decided(self) -> datetime:
        return self._decisions[-1].entry.time

    def document(self, slug: str) -> Document:
        return self.documents[slug].build(self.statement.data, self.stamp)

    def _signed_pdf(self, slug: str) -> bytes:
        from reports.evidence import signatures

        stamp = replace(self.stamp, certificate=certificates.describe(certificates.signing_certificate()))
        pdf = render_pdf(self.documents[slug].build(self.statement.data, stamp))
        return signatures.sign_pdf(pdf, f"Approved statement {stamp.digest}")

    def _make(self, name: str) -> bytes:
        slug, suffix = name.split(".")
        if name == XBRL:
            return xbrl.package(self.statement.data, self._decided)
        if name == EVIDENCE:
            documents = {self.download_name(each): self.content(each) for each in self.names if each != EVIDENCE}
            return build_pack(self.statement, self.stamp, documents)
        if suffix == "xlsx":
            return render_workbook(self.document(slug))
        return self._signed_pdf(slug) if self.stamp.approved else render_pdf(self.document(slug))

    def _seal(self, name: str, content: bytes) -> SealedFile:
        statement = self.statement
        with audit.audited():
            # Of two first downloads at the same time, both get the file of the one that came first.
            sealed = statement.files.filter(name=name).first()
            if sealed is None:
                signer = (
                    blobs.store(certificates.certificate_pem()) if name == EVIDENCE or name.endswith(".pdf") else None
                )
                sealed = SealedFile.objects.create(
                    statement=statement, name=name, content_id=blobs.store(content), certificate_id=signer
                )
                summary = f"Sealed {name} of: {statement}"
                audit.record(Event.DOCUMENT_SEALED, summary, user=None, entity=statement.entity, rows=[sealed])
        return sealed

    def content(self, name: str) -> bytes:
        if self.stamp.approved:
            sealed = self.statement.files.filter(name=name).first() or self._seal(name, self._make(name))
            return blobs.read(sealed.content_id)
        if name not in self._drafts:
            self._drafts[name] = self._make(name)
        return self._drafts[name]

    def download_name(self, name: str) -> str:
        statement, draft = self.statement, "" if self.stamp.approved else "DRAFT-"
        if name == XBRL:
            return f"{draft}{xbrl.package_name(statement.data, self._decided)}.zip"
        kind = f"-{statement.kind.replace('_', '-')}" * (statement.kind != MARKET_RISK)
        return f"{draft}{statement.entity.code}{kind}-{statement.day}-v{statement.version}-{name}"

    def download(self, name: str, user: User | None) -> bytes:
        """The file, with a record of who took it."""
        content, statement = self.content(name), self.statement
        particulars: dict[str, Any] = {"statement": statement.pk, "name": name, "digest": digest(content)}
        summary = f"Downloaded {name} of: {statement}"
        audit.record(Event.DOCUMENT_DOWNLOADED, summary, user=user, entity=statement.entity, **particulars)
        return content
