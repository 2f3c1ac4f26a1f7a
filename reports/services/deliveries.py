"""Files as they came in, and the reading of them. That is the slow part of a load, and needs no lock."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from capital.engine.core.findings import Finding
from capital.governance import blobs
from capital.governance.models import Governed, LegalEntity, User
from capital.marketdata.selectors import factors_of
from capital.readers.book import BookTables, Files, files_by_table, read_tables, require_whole_book
from capital.readers.options import Reading, Readings
from capital.readers.settings import SETTINGS_FILE, EntitySettings, ModelSettings, read_settings
from capital.runs.calendars import on_stored_calendar
from reports.models import HeldLoad, Route
from reports.services.input_review import findings_on_load

REPLACEMENT_CODES = ("replaced_snapshot", "replaced_figure", "replaced_table", "redefined_factor")
"""The notices that a load takes the place of something stored."""


@dataclass(frozen=True)
class Delivery:
    """Files as they came in: for which table, how they are to be read, from whom and why."""

    table: str
    files: Files
    readings: Readings
    route: Route
    user: User | None
    reason: str


@dataclass(frozen=True)
class ReadDelivery:
    """A delivery's files, read and reviewed against what is stored."""

    delivery: Delivery
    stated: EntitySettings
    """The entity's settings as the book states them."""
    models: Sequence[ModelSettings]
    is_new_entity: bool
    tables: BookTables
    findings: list[Finding]

    @property
    def replaces(self) -> list[str]:
        return [finding.message for finding in self.findings if finding.code in REPLACEMENT_CODES]


def read_book_folder(delivery: Delivery) -> ReadDelivery:
    """Reads a book folder, whose settings name its entity."""
    settings = read_settings(delivery.files[SETTINGS_FILE])
    table_files, folder_findings = files_by_table(delivery.files)
    read = _read(delivery, settings.entity, settings.models, table_files, [*delivery.readings, *settings.readings])
    read.findings.extend(folder_findings)
    return read


def read_single_table(entity: LegalEntity, delivery: Delivery) -> ReadDelivery:
    """Reads the files of one table of a stored entity."""
    return _read(delivery, entity.settings(), (), {delivery.table: delivery.files}, delivery.readings)


def _read(
    delivery: Delivery,
    stated: EntitySettings,
    models: Sequence[ModelSettings],
    table_files: Mapping[str, Files],
    readings: Readings,
) -> ReadDelivery:
    """Reads the files, which may name the factors and portfolios that the entity has already."""
    entity = LegalEntity.objects.filter(code=stated.code).first()
    settings = on_stored_calendar(stated, entity)
    if entity is None:
        require_whole_book(table_files)
        tables = read_tables(table_files, settings, (), [], readings)
    else:
        portfolios = list(entity.portfolios.values_list("name", flat=True))
        tables = read_tables(table_files, settings, factors_of(entity), portfolios, readings)
    findings = tables.findings + findings_on_load(entity, settings, tables)
    return ReadDelivery(delivery, stated, models, entity is None, tables, findings)


_read_ahead: ContextVar[ReadDelivery | None] = ContextVar("read_ahead", default=None)


def read_held_load(held: HeldLoad) -> ReadDelivery:
    """Reads a held load's files against what is stored now."""
    already_read = _read_ahead.get()
    if already_read is not None:
        return already_read
    delivery = Delivery(
        table=held.table,
        files={name: blobs.read(digest) for name, digest in held.files.items()},
        readings=[(pattern, Reading.parse(options)) for pattern, options in held.readings],
        route=Route(held.route),
        user=held.loaded_by,
        reason=held.reason,
    )
    return read_single_table(held.entity, delivery) if held.table else read_book_folder(delivery)


@contextmanager
def reading_ahead(record: Governed) -> Iterator[None]:
    """If the record is a held load, reads its files now, so that a trial of it in the block need not."""
    token = _read_ahead.set(read_held_load(record) if isinstance(record, HeldLoad) else None)
    try:
        yield
    finally:
        _read_ahead.reset(token)
