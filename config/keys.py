"""Secrets that are made on first use and kept outside the database."""

import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path


def kept_file(path: Path, make: Callable[[], bytes]) -> bytes:
    """The file's content. If there is none it is made, readable by its owner alone."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(make())
            # Linking fails if another process was first, and then both use that one's content.
            os.link(draft, path)
        except FileExistsError:
            pass
        finally:
            Path(draft).unlink()
    return path.read_bytes()


def kept_secret(path: Path) -> str:
    return kept_file(path, lambda: secrets.token_hex(32).encode()).decode().strip()
