"""Zip files, written plainly and read with suspicion."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from capital.engine.core.errors import InputError

MEGABYTE = 1024**2
MOST_ENTRIES = 100_000
# Tables of figures compress about tenfold, and snapshots that repeat about a hundredfold.
HIGHEST_COMPRESSION = 250
HARMLESS_SIZE = 10 * MEGABYTE
"""An archive that unpacks to no more than this may be compressed by any ratio."""


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip file of these contents, by name."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def _require_safe_to_unpack(path: Path, entries: list[zipfile.ZipInfo], most_bytes: int) -> None:
    """Refuses, on the archive's directory alone, what would exhaust the memory or could be read in two ways."""
    size = sum(entry.file_size for entry in entries)
    largest_plausible_size = max(HIGHEST_COMPRESSION * path.stat().st_size, HARMLESS_SIZE)
    if len(entries) > MOST_ENTRIES or size > largest_plausible_size:
        raise InputError(f"{path} is not an evidence pack: it has far too many files, or unpacks to far too much.")
    if size > most_bytes:
        raise InputError(f"{path} unpacks to {size // MEGABYTE:,} MB, which is over the limit. Raise --max-megabytes.")
    if len({entry.filename for entry in entries}) < len(entries):
        raise InputError(f"{path} holds two files of the same name. It was altered.")
    # Other methods unpack without a bound before the declared size is checked.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise InputError(f"{path} uses a compression that evidence packs do not. It was repacked.")


def _unpack(path: Path, most_bytes: int) -> dict[str, bytes]:
    if path.stat().st_size > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes // MEGABYTE:,} MB. Raise --max-megabytes.")
    files = {}
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        _require_safe_to_unpack(path, entries, most_bytes)
        for entry in entries:
            with archive.open(entry) as file:
                # The read is bounded, since an entry may hold more than it declares.
                files[entry.filename] = file.read(entry.file_size + 1)
    return files


def unzipped(path: Path, most_bytes: int) -> dict[str, bytes]:
    """The archive's files by name. Sizes are checked before anything is unpacked, and nothing is written to disk."""
    try:
        return _unpack(path, most_bytes)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Give the path of an evidence pack.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{path} is damaged, or is not a zip file ({error}). Ask for the pack again.") from None
