"""Secrets that are made on first use and kept outside the database."""

import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

SECRET_BYTES = 32


def kept_file(path: Path, make: Callable[[], bytes]) -> bytes:
    """Returns the file's content. A missing file is first made with `make`, readable by its owner alone."""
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


def _new_secret() -> bytes:
    return secrets.token_hex(SECRET_BYTES).encode()


def kept_secret(path: Path) -> str:
    """Returns the secret in the file, which is made at random if there is none yet."""
    return kept_file(path, _new_secret).decode().strip()
