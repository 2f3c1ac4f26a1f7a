"""From a text file's bytes to UTF-8."""

import codecs
import re

from capital.engine.core.errors import InputError
from capital.readers.options import AmbiguityError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WESTERN = "cp1252"
# What other alphabets, and UTF-8 among other bytes, look like when they are taken for Western European text.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|(?<![A-Za-z])[À-ÿ]{3}|[ÂÃ][¡-¿]|\ufffd"
    r"|[A-Za-z][¡-¦¨ª-¬¯±³¶\xb8¹¼-¿ƒ†‡\u02c6\u02dc][A-Za-z]"
)
CODE_PAGES = "its code page, such as cp1252, cp1250, cp1251, shift_jis or gbk"


def _evident_encoding(content: bytes) -> str:
    if marked := next((name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), ""):
        return marked
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else ""


def _western(name: str, content: bytes, first_foreign: int) -> str:
    text = content.decode(WESTERN, errors="replace")
    if doubt := NOT_WESTERN.search(text, max(first_foreign - 10_000, 0)):
        row = text.count("\n", 0, doubt.start()) + 1
        raise AmbiguityError(f"{name}, row {row} is neither UTF-8 nor Western European text.", "encoding", CODE_PAGES)
    return text


def _decoded(name: str, content: bytes, stated: str) -> tuple[str, str]:
    encoding = _evident_encoding(content) or stated
    try:
        return content.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeError as error:
        place = getattr(error, "start", 0)
        if not encoding and b"\0" not in content:
            return _western(name, content, place), WESTERN
        row = content.count(b"\n", 0, place) + 1
        raise InputError(f"{name}, row {row} is not {encoding or 'plain'} text. Save the file as CSV UTF-8.") from None


def as_utf8(name: str, content: bytes, stated: str) -> tuple[bytes, str]:
    """The text, and the encoding that it had. What the file marks wins over what was stated."""
    encoding = "utf-8"
    if stated or not content.isascii() or b"\0" in content:
        text, encoding = _decoded(name, content, stated)
        # Files that were joined have a mark at the start of each part.
        content = text.replace("\ufeff", "").encode(errors="replace")
    if b"\0" in content:
        raise InputError(f"{name} is not a text file. Save it as CSV UTF-8.")
    return content.removesuffix(b"\x1a"), encoding
