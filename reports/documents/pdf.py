"""Draws a document as a PDF."""

from functools import cache
from importlib.resources import files

from django.template.loader import render_to_string

from reports.documents.blocks import Document
from reports.documents.characters import code_point, printable, without_font
from reports.documents.typesetting import typeset


@cache
def _styles() -> str:
    folder = files("reports").joinpath("static/atrisk")
    return "\n".join(folder.joinpath(name).read_text("utf-8") for name in ("document.css", "pdf.css"))


def _page(document: Document, *, lacks_font: bool) -> str:
    context = {"document": document, "styles": _styles(), "lacks_font": lacks_font}
    return printable(render_to_string("documents/pdf.html", context))


def render_pdf(document: Document) -> bytes:
    """The document as PDF/A. Its bytes differ from one call to the next.

    A character that no installed font has is given by its number. A box would lose it, and PDF/A forbids one.
    """
    page = _page(document, lacks_font=False)
    if missing := without_font(page):
        numbers = {ord(character): f"[{code_point(character)}]" for character in missing}
        page = _page(document, lacks_font=True).translate(numbers)
    return typeset(page).pdf
