"""Turns HTML into PDF/A with WeasyPrint."""

import threading
from typing import NamedTuple

from capital.engine.core.errors import InputError

# Pango's font state is shared by the whole process.
_rendering = threading.Lock()


class Typeset(NamedTuple):
    """A PDF, and the characters that it shows as boxes for want of a font."""

    pdf: bytes
    missing_characters: set[str]


def typeset(page: str) -> Typeset:
    """Draws the page. It can fetch nothing, from the disk or from the network."""
    # WeasyPrint fails on import where Pango is missing, and everything but PDFs must work there.
    try:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher
    except OSError as error:
        raise InputError(
            "PDFs need the Pango library. Install it with `apt install libpango-1.0-0 libpangoft2-1.0-0 "
            "libharfbuzz-subset0` or `brew install pango`, then start AtRisk again."
        ) from error
    with _rendering:
        fetch_nothing = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
        document = HTML(string=page, url_fetcher=fetch_nothing).render(pdf_variant="pdf/a-3b")
        pdf = document.write_pdf(pdf_variant="pdf/a-3b")
    missing = set()
    for font in document.fonts.values():
        missing |= {chr(code) for code in font.missing}
    return Typeset(pdf, missing)
