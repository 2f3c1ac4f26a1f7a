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
    key = digest(content)
    if not Blob.objects.filter(digest=key).exists():
        blob = Blob(digest=key, compressed=zlib.compress(content, COMPRESSION_LEVEL))
        Blob.objects.bulk_create([blob], ignore_conflicts=True)
    return key


def unpack(key: str, compressed: bytes | memoryview | None) -> bytes:
    try:
        content = zlib.decompress(compressed or b"")
        if digest(content) == key:
            return content
    except zlib.error:
        pass
    raise AlteredError(f"The stored content {key} is missing or was altered. Restore it from a backup.")


def read(key: str) -> bytes:
    return unpack(key, Blob.objects.filter(digest=key).values_list("compressed", flat=True).first())


def store_json(value: Any) -> str:
    return store(encode_json(value))


def read_json(key: str) -> Any:
    return json.loads(read(key))
