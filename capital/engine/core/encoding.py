"""Canonical bytes for JSON and arrays: equal content always has the same hash."""

import hashlib
import json
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

ARRAYS_FORMAT = 1


def digest(content: bytes) -> str:
    """The SHA-256 hash, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def _iso_date(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def encode_json(value: Any, indent: int | None = None) -> bytes:
    """JSON with sorted keys and ISO dates. NaN and infinity are refused."""
    separators = (",", ": " if indent else ":")
    return json.dumps(
        value, sort_keys=True, separators=separators, indent=indent, allow_nan=False, default=_iso_date
    ).encode()


def digest_json(value: Any) -> str:
    """The hash of the value's canonical JSON."""
    return digest(encode_json(value))


def _canonical(array: np.ndarray) -> np.ndarray:
    """The array in little-endian order, with text no wider than its longest entry."""
    if array.dtype.kind == "U":
        longest = np.strings.str_len(array).max(initial=1)
        array = array.astype(f"U{longest}")
    return array.astype(array.dtype.newbyteorder("<"), copy=False)


def encode_arrays(arrays: Mapping[str, np.ndarray]) -> bytes:
    """One line of JSON that lists the arrays in order of name, followed by their contents."""
    listing = []
    contents = []
    for name in sorted(arrays):
        array = _canonical(arrays[name])
        listing.append({"name": name, "dtype": array.dtype.str, "shape": array.shape})
        contents.append(array.ravel().view(np.uint8).data)
    header = encode_json({"format": ARRAYS_FORMAT, "arrays": listing})
    return b"".join([header, b"\n", *contents])


def decode_arrays(content: bytes) -> dict[str, np.ndarray]:
    """Reads back what `encode_arrays` wrote."""
    offset = content.index(b"\n") + 1
    header = json.loads(content[:offset])
    if header["format"] != ARRAYS_FORMAT:
        raise ValueError(f"Array format {header['format']} comes from a later release of AtRisk.")
    arrays = {}
    for entry in header["arrays"]:
        size = int(np.prod(entry["shape"]))
        array = np.frombuffer(content, entry["dtype"], size, offset)
        offset += array.nbytes
        # The copy is aligned in memory, which the buffer after a header of any length is not.
        arrays[entry["name"]] = array.reshape(entry["shape"]).copy()
    return arrays
