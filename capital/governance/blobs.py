"""Bulk content in the database: compressed, and addressed by the hash of what it holds."""

import json
import zlib
from typing import Any

from capital.engine.core.encoding import digest, encode_json
from capital.engine.core.errors import InputError
from capital.governance.models import Blob

# Higher levels take several times as long on floating-point data, for a few percent.
COMPRESSION_LEVEL = 1


class AlteredError(InputError):
    """Stored content that no longer matches its hash."""


def store(content: bytes) -> str:
    """Stores the content unless it is there already, and returns its hash, which is the key to read it by."""
    key = digest(content)
    if not Blob.objects.filter(digest=key).exists():
        blob = Blob(digest=key, compressed=zlib.compress(content, COMPRESSION_LEVEL))
        Blob.objects.bulk_create([blob], ignore_conflicts=True)
    return key


def unpack(key: str, compressed: bytes | memoryview | None) -> bytes:
    """Decompresses a blob, and raises `AlteredError` unless the content has the hash `key`."""
    try:
        content = zlib.decompress(compressed or b"")
    except zlib.error:
        content = None
    if content is None or digest(content) != key:
        raise AlteredError(f"The stored content {key} is missing or was altered. Restore it from a backup.")
    return content


def read(key: str) -> bytes:
    """The content with this hash, checked against it."""
    compressed = Blob.objects.filter(digest=key).values_list("compressed", flat=True).first()
    return unpack(key, compressed)


def store_json(value: object) -> str:
    """Stores the value as canonical JSON, and returns its hash."""
    return store(encode_json(value))


def read_json(key: str) -> Any:
    """The value that `store_json` stored under this hash."""
    return json.loads(read(key))
