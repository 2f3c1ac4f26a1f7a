"""Characters that a file cannot hold, or that no installed font can draw. Neither may stop an export."""

import re
from functools import lru_cache
from html import escape

from capital.engine.core.findings import Finding, listed
from reports.documents.typesetting import typeset

CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
# XML forbids halves of surrogate pairs and some of Unicode's noncharacters, and no font has the others.
NOT_CHARACTERS = re.compile(r"[\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
# Every text font has the Latin letters, the punctuation and the common signs.
UNCOMMON_CHARACTERS = re.compile(r"[^\x00-\u017f\u2000-\u206f\u20ac\u2212]")
FONTS_TO_INSTALL = "fonts-noto-cjk for Japanese, Chinese and Korean, or fonts-noto-core for most other scripts"


def printable(text: str) -> str:
    """The text with a space for each control character, and the replacement sign for each code that is no character."""
    return NOT_CHARACTERS.sub("\N{REPLACEMENT CHARACTER}", CONTROL_CHARACTERS.sub(" ", text))


def code_point(character: str) -> str:
    """The character's number, as Unicode writes it."""
    return f"U+{ord(character):04X}"


@lru_cache(maxsize=64)
def _without_glyph(characters: frozenset[str]) -> frozenset[str]:
    """Draws the characters on a trial page, which tries every installed font."""
    trial = typeset(escape(" ".join(sorted(characters))))
    return frozenset(trial.missing_characters)


def without_font(text: str) -> frozenset[str]:
    """The characters of the text that no installed font has."""
    uncommon = frozenset(UNCOMMON_CHARACTERS.findall(printable(text)))
    return _without_glyph(uncommon) if uncommon else frozenset()


def font_findings(text: str) -> list[Finding]:
    """A warning that says which font to install, if a PDF could not show all of the text."""
    missing = without_font(text)
    if not missing:
        return []
    message = (
        f"No installed font has these characters, so new PDFs give their Unicode numbers: {listed(sorted(missing))}."
        f" Install {FONTS_TO_INSTALL}, and start AtRisk again. An approved PDF is kept as it was first made."
    )
    return [Finding("missing_font", "warning", message)]
