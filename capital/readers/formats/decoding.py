"""Works out a text file's encoding, and converts it to UTF-8."""

import codecs
import re
from typing import NamedTuple

from capital.engine.core.errors import InputError
from capital.readers.options import AmbiguityError

UTF8 = "utf-8"
WESTERN = "cp1252"
# UTF-32's marks come first, since one of them begins with one of UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: UTF8,
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
DOS_END_OF_FILE = b"\x1a"
SAMPLE_BYTES = 2000
LOOK_BACK = 10_000
"""How far before the first byte that is not UTF-8 the search for other alphabets begins."""

# What other text looks like when it is taken for Western European.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|(?<![A-Za-z])[À-ÿ]{3}"  # Whole words in another alphabet.
    r"|[ÂÃ][¡-¿]"  # UTF-8 among other bytes.
    r"|\ufffd"  # A byte that the code page lacks.
    r"|[A-Za-z][¡-¦¨ª-¬¯±³¶\xb8¹¼-¿ƒ†‡\u02c6\u02dc][A-Za-z]"  # A symbol inside a word.
)
CODE_PAGES = "its code page, such as cp1252, cp1250, cp1251, shift_jis or gbk"


class Decoded(NamedTuple):
    """A file's text in UTF-8, and the encoding that the file had."""

    text: bytes
    encoding: str


def as_utf8(name: str, content: bytes, stated_encoding: str) -> Decoded:
    """Converts a text file. An encoding that the file itself shows wins over the stated one, which may be empty."""
    encoding = UTF8
    if stated_encoding or not content.isascii() or b"\0" in content:
        text, encoding = _decode(name, content, stated_encoding)
        # Files that were joined have a byte order mark at the start of each part.
        content = text.replace("\ufeff", "").encode(errors="replace")
    if b"\0" in content:
        raise InputError(f"{name} is not a text file. Save it as CSV UTF-8.")
    return Decoded(content.removesuffix(DOS_END_OF_FILE), encoding)


def _decode(name: str, content: bytes, stated_encoding: str) -> tuple[str, str]:
    """The text and its encoding. If none is known, UTF-8 is tried first and then Western European."""
    known_encoding = evident_encoding(content) or stated_encoding
    encoding = known_encoding or UTF8
    try:
        return content.decode(encoding), encoding
    except UnicodeError as error:
        offset = getattr(error, "start", 0)
        if not known_encoding and b"\0" not in content:
            return _decode_western(name, content, offset), WESTERN
        row = content.count(b"\n", 0, offset) + 1
        expected = known_encoding or "plain"
        raise InputError(f"{name}, row {row} is not {expected} text. Save the file as CSV UTF-8.") from None


def evident_encoding(content: bytes) -> str:
    """The encoding that the first bytes show, or an empty text if they show none."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of a digit or a Latin letter is zero.
    if _is_mostly_zeros(content[1:SAMPLE_BYTES:2]):
        return "utf-16-le"
    if _is_mostly_zeros(content[:SAMPLE_BYTES:2]):
        return "utf-16-be"
    return ""


def _is_mostly_zeros(sample: bytes) -> bool:
    return sample.count(0) > len(sample) / 2


def _decode_western(name: str, content: bytes, first_bad_byte: int) -> str:
    text = content.decode(WESTERN, errors="replace")
    if garbled := NOT_WESTERN.search(text, max(first_bad_byte - LOOK_BACK, 0)):
        row = text.count("\n", 0, garbled.start()) + 1
        raise AmbiguityError(f"{name}, row {row} is neither UTF-8 nor Western European text.", "encoding", CODE_PAGES)
    return text
