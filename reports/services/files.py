"""A statement's files. A draft's are made on request; an approved statement's are made once and kept."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.standing import Standing, State
from capital.governance import audit, blobs
from capital.governance.models import Decision, Event, Role, Status, User, Verb
from reports.documents.blocks import Document
from reports.documents.characters import font_findings
from reports.documents.pdf import render_pdf
from reports.documents.workbook import render_workbook
from reports.evidence import certificates
from reports.evidence.pack import build_pack
from reports.kinds.stamp import Signature, Stamp
from reports.models import SealedFile, Statement
from reports.selectors.sign_off import ShownDecision, all_decisions, decisions_as_filed

EVIDENCE = "evidence.zip"
FILED_COPY = "filed/"
"""The regulator's copy of a file is sealed under this prefix, where it differs from the firm's own."""


def _signature(shown: ShownDecision) -> Signature:
    decision = shown.decision
    step = decision.get_verb_display()
    if decision.role:
        step += f" as {Role(decision.role).label.lower()}"
    time = f"{decision.entry.time:%Y-%m-%d %H:%M}"
    return Signature(step=step, person=decision.signed_as, time=time, comment=shown.comment)


def _in_words(standing: Standing) -> str:
    # The remark on a changed warning quotes another statement, which may not have been filed.
    return standing.remark if standing.state == State.ACCEPTED else standing.state.value


def document_files(slugs: Iterable[str]) -> list[str]:
    """The names of the workbook and the PDF of each document."""
    return [f"{slug}.{suffix}" for slug in slugs for suffix in ("xlsx", "pdf")]


def trusted_certificates() -> bytes:
    """The certificate in use, and every earlier one that signed a file, as PEM."""
    used = SealedFile.objects.exclude(certificate=None).order_by("certificate").values_list("certificate", flat=True)
    pems = [certificates.certificate_pem(), *map(blobs.read, used.distinct())]
    return b"".join(dict.fromkeys(pems))


class StatementFiles:
    """The documents, attachments and evidence pack of one statement.

    With `as_filed` they are the regulator's copies, which show no rejection, and no original that was never filed.
    """

    def __init__(self, statement: Statement, *, as_filed: bool = False) -> None:
        if as_filed and statement.approval.status != Status.FILED:
            raise InputError(f"'{statement}' has not been filed, so the regulator has no copy of it.")
        self.statement = statement
        self.as_filed = as_filed
        self.documents = statement.report.documents
        self.attachments = statement.report.attachments(statement.data)
        self.names = [*document_files(self.documents), *self.attachments, EVIDENCE]
        self._drafts: dict[str, bytes] = {}

    @cached_property
    def _decisions(self) -> list[Decision]:
        """The decisions up to the last approval. Filing comes later, and changes no file."""
        approval = self.statement.approval
        decisions = approval.decisions.filter(revision__lte=approval.revision).exclude(verb=Verb.FILE)
        return list(decisions.select_related("entry"))

    @property
    def _decided(self) -> datetime:
        return self._decisions[-1].entry.time

    @cached_property
    def has_internal_history(self) -> bool:
        """Whether the firm's own files show something that the regulator's copies leave out."""
        was_sent_back = decisions_as_filed(self._decisions) != all_decisions(self._decisions)
        original = self.statement.restates
        return was_sent_back or (original is not None and original != self.statement.filed_original)

    @cached_property
    def stamp(self) -> Stamp:
        statement = self.statement
        approval = statement.approval
        decisions = decisions_as_filed(self._decisions) if self.as_filed else all_decisions(self._decisions)
        standings = {}
        for index, standing in enumerate(statement.standings()):
            if standing.state != State.INFORMATION:
                standings[index] = _in_words(standing)
        stamp = Stamp(
            digest=approval.content_id,
            version=statement.version,
            approved=approval.in_force,
            signatures=[_signature(decision) for decision in decisions],
            standings=standings,
            chain_head=self._decisions[-1].entry.head if approval.in_force else "",
        )
        original = statement.filed_original if self.as_filed else statement.restates
        if original is None:
            return stamp
        return replace(
            stamp,
            restates=f"Version {original.version}, statement {original.approval.content_id[:16]}",
            original=original.data,
            restated_figures=statement.report.restated_figures(original.data, statement.data),
        )

    def document(self, slug: str) -> Document:
        return self.documents[slug].build(self.statement.data, self.stamp)

    def font_findings(self) -> list[Finding]:
        """A warning if the statement has names or comments that no installed font can draw."""
        try:
            return font_findings(f"{self.statement.data} {self.stamp}")
        except InputError:
            # There are no PDFs at all without Pango, which a download says.
            return []

    def _signed_pdf(self, slug: str) -> bytes:
        from reports.evidence import signatures  # It is slow to import.

        stamp = replace(self.stamp, certificate=certificates.describe(certificates.signing_certificate()))
        pdf = render_pdf(self.documents[slug].build(self.statement.data, stamp))
        return signatures.sign_pdf(pdf, f"Approved statement {stamp.digest}")

    def _make(self, name: str) -> bytes:
        if name in self.attachments:
            return self.attachments[name].build(self.statement.data, self._decided)
        if name == EVIDENCE:
            documents = {self.download_name(other): self.content(other) for other in self.names if other != EVIDENCE}
            return build_pack(self.statement, self.stamp, documents)
        slug, suffix = name.split(".")
        if suffix == "xlsx":
            return render_workbook(self.document(slug))
        return self._signed_pdf(slug) if self.stamp.approved else render_pdf(self.document(slug))

    def _sealed_name(self, name: str) -> str:
        is_own_copy = self.as_filed and self.has_internal_history and name not in self.attachments
        return FILED_COPY + name if is_own_copy else name

    def _seal(self, name: str, content: bytes) -> SealedFile:
        statement = self.statement
        with audit.audited():
            # Of two first downloads at the same time, both get the file of the one that came first.
            if sealed := statement.files.filter(name=name).first():
                return sealed
            is_signed = name.endswith((EVIDENCE, ".pdf"))
            certificate = blobs.store(certificates.certificate_pem()) if is_signed else None
            sealed = SealedFile.objects.create(
                statement=statement, name=name, content_id=blobs.store(content), certificate_id=certificate
            )
            summary = f"Sealed {name} of: {statement}"
            audit.record(Event.DOCUMENT_SEALED, summary, user=None, entity=statement.entity, rows=[sealed])
            return sealed

    def content(self, name: str) -> bytes:
        """The bytes of one of `names`."""
        if self.stamp.approved:
            sealed_name = self._sealed_name(name)
            sealed = self.statement.files.filter(name=sealed_name).first() or self._seal(sealed_name, self._make(name))
            return blobs.read(sealed.content_id)
        if name not in self._drafts:
            self._drafts[name] = self._make(name)
        return self._drafts[name]

    def download_name(self, name: str) -> str:
        """The name under which one of `names` is saved. It says whose it is, of which day, and if it is a draft."""
        statement = self.statement
        prefix = "" if self.stamp.approved else "DRAFT-"
        if name in self.attachments:
            return prefix + self.attachments[name].download_name(statement.data, self._decided)
        owner = statement.entity.code
        if statement.report.names_kind_in_files:
            owner += f"-{statement.kind.replace('_', '-')}"
        return f"{prefix}{owner}-{statement.day}-v{statement.version}-{name}"

    def folder(self, name: str) -> str:
        """The folder that one of `names` is exported to. Most have none."""
        return self.attachments[name].folder if name in self.attachments else ""

    def download(self, name: str, user: User | None) -> bytes:
        """The file, with a record of who took it."""
        statement = self.statement
        content = self.content(name)
        particulars: dict[str, Any] = {"statement": statement.pk, "name": name, "digest": digest(content)}
        summary = f"Downloaded {name} of: {statement}"
        audit.record(Event.DOCUMENT_DOWNLOADED, summary, user=user, entity=statement.entity, **particulars)
        return content
