"""Takes an entity's files from its drop folder. Loading a file again changes nothing, so a crash loses nothing."""

import logging
import re
import time
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from capital.engine.errors import InputError
from capital.governance import notifications
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from capital.readers.book import FOLDERS, TABLES, read_file
from capital.readers.files import TABLE_SUFFIXES
from capital.runs.steps import MOST_ATTEMPTS
from reports.loading import load_table
from reports.uploads.services import remembered_reading

logger = logging.getLogger(__name__)


def _table_of(path: Path, folder: Path) -> str | None:
    """By its folder, or by how its name begins."""
    name = path.stem.lower() if path.parent == folder else path.parent.name
    return max((table for table in TABLES if re.match(rf"{table}(?![a-z])", name)), key=len, default=None)


def _arrived(folder: Path) -> list[Path]:
    paths = [*folder.glob("*"), *(path for name in FOLDERS for path in (folder / name).glob("*"))]
    return [
        path
        for path in paths
        if path.suffix.lower() in TABLE_SUFFIXES and path.is_file() and not path.name.startswith((".", "~$"))
    ]


def _put_away(path: Path, target: Path) -> Path:
    target.mkdir(exist_ok=True)
    return path.rename(target / f"{timezone.now():%Y%m%d-%H%M%S-%f}-{path.name}"[:240])


def _take(entity: LegalEntity, path: Path, folder: Path) -> None:
    # The tries are counted on disk, since a file that exhausts the worker's memory leaves no other trace.
    tries, table = path.with_name(f".{path.name[:200]}.tries"), _table_of(path, folder)
    try:
        if table is None:
            raise InputError(f"The name of {path.name} begins with no table. Name it like positions-2018-12-31.csv.")
        if tries.exists() and tries.stat().st_size >= MOST_ATTEMPTS:
            raise InputError(f"Loading {path.name} was cut off {MOST_ATTEMPTS} times. The worker may lack memory.")
        with tries.open("a") as count:
            count.write("x")
        content = read_file(path)
        loaded = load_table(
            entity=entity,
            table=table,
            files={path.name: content},
            user=None,
            reading=remembered_reading(entity, table, path.name, content),
        )
    except InputError as error:
        kept = _put_away(path, folder / "refused")
        kept.with_name(f"{kept.name}.why").write_text(f"{error}\n", "utf-8")
        notifications.tell(entity, Right.LOAD, f"Refused: {path.name}", str(error), f"/entities/{entity.code}/")
        logger.warning("Refused %s: %s", path.name, error)
    else:
        _put_away(path, folder / "loaded")
        logger.info("Loaded %s. %s", path.name, loaded.summary)
        if warnings := [finding.message for finding in loaded.findings if finding.severity == "warning"]:
            notifications.tell(
                entity,
                Right.LOAD,
                f"Loaded with warnings: {path.name}",
                "\n".join(warnings),
                f"/entities/{entity.code}/",
            )
    tries.unlink(missing_ok=True)


def take_files(entity: LegalEntity) -> bool:
    """Whether it has taken all there are. While any is still being written, none is taken, so their order holds."""
    folder = settings.DROP_FOLDER / entity.code
    paths = _arrived(folder)
    if any(0 <= time.time() - path.stat().st_mtime < settings.LEASE_SECONDS for path in paths):
        return False
    order = {table: place for place, table in enumerate(TABLES)}
    for path in sorted(
        paths, key=lambda path: (order.get(_table_of(path, folder) or "", 0), path.stat().st_mtime, path.name)
    ):
        _take(entity, path, folder)
    return True
