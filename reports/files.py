"""A statement's files. A draft's are made on request; an approved statement's are made once and kept."""

from collections.abc import Callable
from functools import partial

from capital.engine.encoding import digest
from capital.governance import audit, blobs
from capital.governance.models import Event, Role, User, Verb
from reports.documents.catalogue import DOCUMENTS
from reports.documents.layout import Document, Signature, Stamp
from reports.documents.pdf import render_pdf
from reports.documents.workbook import render_workbook
from reports.models import SealedFile, Statement

RENDERERS = {"xlsx": render_workbook, "pdf": render_pdf}


def stamp_of(statement: Statement) -> Stamp:
    approval, original = statement.approval, statement.restates
    decisions = [each for each in approval.decisions.select_related("entry") if each.verb != Verb.FILE]
    signatures = [
        Signature(
            step=each.get_verb_display() + (f" as {Role(each.role).label.lower()}" if each.role else ""),
            person=each.signed_as,
            time=f"{each.entry.time:%Y-%m-%d %H:%M}",
            comment=each.comment,
        )
        for each in decisions
    ]
    return Stamp(
        digest=approval.content_id,
        version=statement.version,
        approved=approval.in_force,
        restates=f"Version {original.version}, statement {original.approval.content_id[:16]}" if original else "",
        signatures=signatures,
        chain_head=decisions[-1].entry.head if approval.in_force else "",
    )


def document_of(statement: Statement, slug: str) -> Document:
    return DOCUMENTS[slug].build(statement.data, stamp_of(statement))


def _document_file(statement: Statement, slug: str, suffix: str) -> bytes:
    return RENDERERS[suffix](document_of(statement, slug))


def file_makers(statement: Statement) -> dict[str, Callable[[], bytes]]:
    """The names of the statement's files, each with the way to make it."""
    return {
        f"{slug}.{suffix}": partial(_document_file, statement, slug, suffix)
        for slug in DOCUMENTS
        for suffix in RENDERERS
    }


def file_of(statement: Statement, name: str) -> bytes:
    make = file_makers(statement)[name]
    if not statement.approval.in_force:
        return make()
    sealed = statement.files.filter(name=name)
    if not sealed.exists():
        content = make()
        with audit.audited():
            # Of two first downloads at the same time, both get the file of the one that came first.
            if not sealed.exists():
                SealedFile.objects.create(statement=statement, name=name, content_id=blobs.store(content))
                particulars = {"statement": statement.pk, "name": name, "digest": digest(content)}
                summary = f"Sealed {name} of: {statement}"
                audit.record(Event.DOCUMENT_SEALED, summary, user=None, entity=statement.entity, **particulars)
    return blobs.read(sealed.get().content_id)


def download_name(statement: Statement, name: str) -> str:
    draft = "" if statement.approval.in_force else "DRAFT-"
    return f"{draft}{statement.entity.code}-{statement.day}-v{statement.version}-{name}"


def download(statement: Statement, name: str, user: User | None) -> bytes:
    """The file, with a record of who took it."""
    content = file_of(statement, name)
    particulars = {"statement": statement.pk, "name": name, "digest": digest(content)}
    summary = f"Downloaded {name} of: {statement}"
    audit.record(Event.DOCUMENT_DOWNLOADED, summary, user=user, entity=statement.entity, **particulars)
    return content
