"""Takes an entity's files from its drop folder.

A file that has stopped changing is moved to `loading`, is loaded from there, and ends in `loaded`, `held` or
`refused`. Loading a file again changes nothing, so a crash at any point loses nothing. A file's `name` here is its
path from the folder that it lies in, such as `market/2019.csv`.
"""

import json
import logging
import os
import re
import time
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
from capital.readers.formats.files import TABLE_SUFFIXES
from capital.runs.steps import MOST_ATTEMPTS
from reports.models import Route
from reports.services.deliveries import REPLACEMENT_CODES
from reports.services.input_review import OTHER_TRADES
from reports.services.loading import Loaded, load_table
from reports.services.remembered_readings import remembered_reading

logger = logging.getLogger(__name__)

# A file is moved here before it is read, so one that arrives under its name meanwhile is not taken for it.
CLAIMED = "loading"
LOADED = "loaded"
HELD = "held"
REFUSED = "refused"
REASON_SUFFIX = ".reason"
"""A file named like a table's, with this added, says why that one is sent."""
UNFINISHED_SUFFIXES = (".part", ".filepart", ".tmp")
HIDDEN_PREFIXES = (".", "~$")
LONGEST_NAME_BYTES = 240
# A portfolio's vectors may be spread over files. In other tables a later file corrects an earlier one.
TABLES_LOADED_TOGETHER = (VECTORS, CASCADES)


def take_files(entity: LegalEntity) -> bool:
    """Loads the files that have arrived, and says whether that was all of them.

    While any table is still being written, none is taken, so that their order holds.
    """
    folder = settings.DROP_FOLDER / entity.code
    _take_claimed(entity, folder)  # A crash may have left some.
    names = _names_in(folder)
    changing = _still_changing(folder, names)
    if any(_table_of(name) or name.suffix == REASON_SUFFIX for name in changing):
        return False
    for name in set(names) - changing:
        _move(folder / name, folder / CLAIMED / name)
    _take_claimed(entity, folder)
    return True


def _table_of(name: Path) -> str | None:
    """The table that a file is for, by its folder or by how its name begins. The longest match wins."""
    if name.suffix.lower() not in TABLE_SUFFIXES:
        return None
    start = name.parts[0].lower()
    matches = [table for table in TABLES if re.match(rf"{table}(?![a-z])", start)]
    return max(matches, key=len, default=None)


def _as_text(name: Path) -> str:
    """The name as text that can be stored and mailed, even if its bytes are not UTF-8."""
    return os.fsencode(name.as_posix()).decode(errors="replace")


def _names_in(folder: Path) -> list[Path]:
    """The files in the folder and in its tables' folders, except those that are hidden or named as unfinished."""
    paths = list(folder.glob("*"))
    for table_folder in FOLDERS:
        paths += (folder / table_folder).rglob("*")
    names = []
    for path in paths:
        is_ignored = path.name.startswith(HIDDEN_PREFIXES) or path.suffix.lower() in UNFINISHED_SUFFIXES
        if path.is_file() and not is_ignored:
            names.append(path.relative_to(folder))
    return names


def _still_changing(folder: Path, names: list[Path]) -> set[Path]:
    """The files that have not lain unchanged since an earlier tick.

    A file's own time may be from another clock, so `.seen` notes when each was first seen in its present state.
    """
    notes = folder / ".seen"
    now = time.time()
    earlier_notes = json.loads(notes.read_text()) if notes.exists() else {}
    first_seen = {}
    changing = set()
    for name in names:
        stat = (folder / name).stat()
        state = f"{name} {stat.st_size} {stat.st_mtime_ns}"
        first_seen[state] = earlier_notes.get(state, now)
        if now - first_seen[state] <= settings.LEASE_SECONDS / 2:
            changing.add(name)
    if names or earlier_notes:
        new_notes = notes.with_suffix(".new")
        new_notes.write_text(json.dumps(first_seen))
        new_notes.replace(notes)
    return changing


def _move(path: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return path.rename(target)


def _put_away(folder: Path, name: Path, destination: str) -> Path:
    """Moves a claimed file to `loaded` or `refused`, with the time in front of its name."""
    stamped = f"{timezone.now():%Y%m%d-%H%M%S-%f}-{_as_text(Path(name.name))}"
    shortened = stamped.encode()[:LONGEST_NAME_BYTES].decode(errors="ignore")
    reason = _reason_file(folder / CLAIMED / name)
    put_away = _move(folder / CLAIMED / name, folder / destination / shortened)
    if reason.exists():
        _move(reason, _reason_file(put_away))
    return put_away


def _reason_file(path: Path) -> Path:
    """Where the file's reason would be. A name is cut so that the file system can be asked for it."""
    name = os.fsdecode(os.fsencode(path.name)[:LONGEST_NAME_BYTES])
    return path.with_name(name + REASON_SUFFIX)


def _reason_for(claimed: Path, names: list[Path]) -> str:
    reason_files = [_reason_file(claimed / name) for name in names]
    texts = [read_file(path).decode("utf-8-sig", errors="replace").strip() for path in reason_files if path.exists()]
    return " ".join(dict.fromkeys(texts))


def _take_claimed(entity: LegalEntity, folder: Path) -> None:
    for names in _loads_in(folder / CLAIMED):
        _take(entity, folder, names)


def _loads_in(claimed: Path) -> list[list[Path]]:
    """The files of each load, in the order of the tables and then of their times. Files for no table come last."""

    def order(name: Path) -> tuple[int, float, Path]:
        table = _table_of(name)
        rank = len(TABLES) if table is None else TABLES.index(table)
        return rank, (claimed / name).stat().st_mtime, name

    loads: list[list[Path]] = []
    previous_table = None
    names = set(_names_in(claimed))
    reasons = {_reason_file(name) for name in names}
    for name in sorted(names - reasons, key=order):
        table = _table_of(name)
        if table == previous_table and table in TABLES_LOADED_TOGETHER:
            loads[-1].append(name)
        else:
            loads.append([name])
        previous_table = table
    return loads


def _take(entity: LegalEntity, folder: Path, names: list[Path]) -> None:
    """Loads or refuses the files of one load, and puts them away."""
    description = listed(_as_text(name) for name in names)
    attempts = folder / CLAIMED / ".tries"
    try:
        _count_attempt(attempts, description)
        loaded = _load(entity, folder / CLAIMED, names)
    except InputError as error:
        for name in names:
            refused = _put_away(folder, name, REFUSED)
            refused.with_name(f"{refused.name}.why").write_text(f"{error}\n", "utf-8")
        _tell_loaders(entity, f"Refused: {description}", str(error))
        logger.warning("Refused %s: %s", description, error)
    else:
        logger.info("Loaded %s. %s", description, loaded.summary)
        _tell_of_warnings(entity, description, loaded)
        for name in names:
            _put_away(folder, name, HELD if loaded.held else LOADED)
    attempts.unlink(missing_ok=True)


def _count_attempt(attempts: Path, description: str) -> None:
    """Counts on disk, a byte for each attempt, since a file that exhausts the worker's memory leaves no other trace."""
    if attempts.exists() and attempts.stat().st_size >= MOST_ATTEMPTS:
        raise InputError(f"Loading {description} was cut off {MOST_ATTEMPTS} times. The worker may lack memory.")
    with attempts.open("a") as file:
        file.write("x")


def _load(entity: LegalEntity, claimed: Path, names: list[Path]) -> Loaded:
    table = _table_of(names[0])
    if table is None:
        raise InputError(f"{_as_text(names[0])} is not named for a table. Name it like positions-2018-12-31.csv.")
    files = {_as_text(name): read_file(claimed / name) for name in names}
    readings = [(name, remembered_reading(entity, table, name, content)) for name, content in files.items()]
    with transaction.atomic():
        loaded = load_table(
            entity=entity,
            table=table,
            files=files,
            user=None,
            readings=readings,
            route=Route.DROP_FOLDER,
            reason=_reason_for(claimed, names),
        )
        # Nobody is there to say whether the file corrects the stored trades or comes on top of them.
        doubts = [finding.message for finding in loaded.findings if finding.code == OTHER_TRADES]
        if doubts:
            raise InputError(*doubts, "To replace them, use the page Load data.")
    return loaded


def _tell_of_warnings(entity: LegalEntity, description: str, loaded: Loaded) -> None:
    """Nobody saw a preview, so what the load replaced is told along with its warnings."""
    messages = []
    for finding in loaded.findings:
        if finding.severity == "warning" or finding.code in REPLACEMENT_CODES:
            messages.append(finding.message)
    if loaded.held:
        subject = f"Held for approval: {description}"
        notifications.tell(entity, Right.LOAD, subject, "\n".join(messages), loaded.held.get_absolute_url())
    elif messages:
        _tell_loaders(entity, f"Loaded with warnings: {description}", "\n".join(messages))


def _tell_loaders(entity: LegalEntity, subject: str, text: str) -> None:
    notifications.tell(entity, Right.LOAD, subject, text, f"/entities/{entity.code}/")
