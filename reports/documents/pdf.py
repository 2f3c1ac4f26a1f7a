"""Draws a document as a PDF."""

import re
import threading
from functools import cache
from importlib.resources import files

from django.template.loader import render_to_string

from capital.engine.core.errors import InputError
from reports.documents.blocks import Document

# No font has these, and PDF/A forbids a missing glyph.
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
# Pango's font state is shared by the whole process.
_rendering = threading.Lock()


@cache
def _styles() -> str:
    folder = files("reports").joinpath("static/atrisk")
    return "\n".join(folder.joinpath(name).read_text("utf-8") for name in ("document.css", "pdf.css"))


def render_pdf(document: Document) -> bytes:
    """The document as PDF/A. Its bytes differ from one call to the next."""
    # WeasyPrint fails on import where Pango is missing, and everything but PDFs must work there.
    try:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher
    except OSError as error:
        raise InputError(
            "PDFs need the Pango library. Install it with `apt install libpango-1.0-0 libpangoft2-1.0-0 "
            "libharfbuzz-subset0` or `brew install pango`, then start AtRisk again."
        ) from error
    page: str = render_to_string("documents/pdf.html", {"document": document, "styles": _styles()})
    page = CONTROL_CHARACTERS.sub(" ", page)
    with _rendering:
        fetch_nothing = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
        return HTML(string=page, url_fetcher=fetch_nothing).write_pdf(pdf_variant="pdf/a-3b")
