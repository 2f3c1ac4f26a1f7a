"""Takes an entity's files from its drop folder. Loading a file again changes nothing, so a crash loses nothing."""

import json
import logging
import os
import re
import time
from itertools import groupby
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from capital.engine.book.snapshots import CASCADES, VECTORS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import notifications
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from capital.readers.book import FOLDERS, TABLES, read_file
from capital.readers.files import TABLE_SUFFIXES
from capital.runs.steps import MOST_ATTEMPTS
from reports.services.input_review import OTHER_TRADES
from reports.services.loading import Loaded, load_table
from reports.services.uploads import remembered_reading

logger = logging.getLogger(__name__)
# A file is moved here before it is read, so one that arrives under its name meanwhile is not taken for it.
CLAIMED = "loading"
UNDER_WAY = (".part", ".filepart", ".tmp")


def _table_of(name: Path) -> str | None:
    """By its folder, or by how its name begins."""
    start = name.parts[0].lower() if name.suffix.lower() in TABLE_SUFFIXES else ""
    return max((table for table in TABLES if re.match(rf"{table}(?![a-z])", start)), key=len, default=None)


def _as_text(name: Path) -> str:
    return os.fsencode(name.as_posix()).decode(errors="replace")


def _names_in(folder: Path) -> list[Path]:
    paths = [*folder.glob("*"), *(path for name in FOLDERS for path in (folder / name).rglob("*"))]
    return [
        path.relative_to(folder)
        for path in paths
        if path.is_file() and not path.name.startswith((".", "~$")) and path.suffix.lower() not in UNDER_WAY
    ]


def _changing(folder: Path, names: list[Path]) -> set[Path]:
    """Those that have not lain unchanged since an earlier tick. A file's own time may be from another clock."""
    notes, now, seen = folder / ".seen", time.time(), {}
    before = json.loads(notes.read_text()) if notes.exists() else {}
    for name in names:
        stat = (folder / name).stat()
        state = f"{name} {stat.st_size} {stat.st_mtime_ns}"
        seen[name] = state, before.get(state, now)
    if names or before:
        notes.with_suffix(".new").write_text(json.dumps(dict(seen.values())))
        notes.with_suffix(".new").replace(notes)
    return {name for name, (_, since) in seen.items() if now - since <= settings.LEASE_SECONDS / 2}


def _move(path: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return path.rename(target)


def _put_away(folder: Path, name: Path, where: str) -> Path:
    kept = f"{timezone.now():%Y%m%d-%H%M%S-%f}-{_as_text(Path(name.name))}".encode()[:240].decode(errors="ignore")
    return _move(folder / CLAIMED / name, folder / where / kept)


def _load(entity: LegalEntity, claimed: Path, names: list[Path]) -> Loaded:
    if (table := _table_of(names[0])) is None:
        raise InputError(f"{_as_text(names[0])} is not named for a table. Name it like positions-2018-12-31.csv.")
    files = {_as_text(name): read_file(claimed / name) for name in names}
    readings = [(name, remembered_reading(entity, table, name, content)) for name, content in files.items()]
    with transaction.atomic():
        loaded = load_table(entity=entity, table=table, files=files, user=None, readings=readings)
        # Nobody is there to say whether it corrects the stored trades or comes on top of them.
        if doubts := [finding.message for finding in loaded.findings if finding.code == OTHER_TRADES]:
            raise InputError(*doubts, "To replace them, use the page Load data.")
    return loaded


def _take(entity: LegalEntity, folder: Path, names: list[Path]) -> None:
    # The tries are counted on disk, since a file that exhausts the worker's memory leaves no other trace.
    tries, which, link = folder / CLAIMED / ".tries", listed(map(_as_text, names)), f"/entities/{entity.code}/"
    try:
        if tries.exists() and tries.stat().st_size >= MOST_ATTEMPTS:
            raise InputError(f"Loading {which} was cut off {MOST_ATTEMPTS} times. The worker may lack memory.")
        with tries.open("a") as count:
            count.write("x")
        loaded = _load(entity, folder / CLAIMED, names)
    except InputError as error:
        for kept in (_put_away(folder, name, "refused") for name in names):
            kept.with_name(f"{kept.name}.why").write_text(f"{error}\n", "utf-8")
        notifications.tell(entity, Right.LOAD, f"Refused: {which}", str(error), link)
        logger.warning("Refused %s: %s", which, error)
    else:
        logger.info("Loaded %s. %s", which, loaded.summary)
        news = [each for each in loaded.findings if each.severity == "warning" or each.code.startswith("replaced_")]
        if news:
            text = "\n".join(each.message for each in news)
            notifications.tell(entity, Right.LOAD, f"Loaded with warnings: {which}", text, link)
        for name in names:
            _put_away(folder, name, "loaded")
    tries.unlink(missing_ok=True)


def _take_claimed(entity: LegalEntity, folder: Path) -> None:
    def order(name: Path) -> tuple[int, float, Path]:
        return (*TABLES, None).index(_table_of(name)), (folder / CLAIMED / name).stat().st_mtime, name

    # A portfolio's vectors may be spread over files. In other tables a later file corrects an earlier one.
    def load_of(name: Path) -> object:
        return table if (table := _table_of(name)) in (VECTORS, CASCADES) else name

    for _, together in groupby(sorted(_names_in(folder / CLAIMED), key=order), load_of):
        _take(entity, folder, list(together))


def take_files(entity: LegalEntity) -> bool:
    """Whether it has taken all there are. While a table is still being written, none is taken, so their order holds."""
    folder = settings.DROP_FOLDER / entity.code
    _take_claimed(entity, folder)
    names = _names_in(folder)
    if any(map(_table_of, changing := _changing(folder, names))):
        return False
    for name in set(names) - changing:
        _move(folder / name, folder / CLAIMED / name)
    _take_claimed(entity, folder)
    return True
