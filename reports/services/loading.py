"""Loads a book, or single tables of one, all or nothing.

A load has four stages. It reads the files, reviews them against what is stored, stores what is new, and marks the
statements that this outdates. The last two share one transaction.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from backtesting.models import SuppliedFigure
from backtesting.services import store_supplied
from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.market.factors import Factor
from capital.governance import audit, rights
from capital.governance.models import AppendOnly, Event, LegalEntity, User
from capital.marketdata.models import MarketDataVersion
from capital.marketdata.selectors import factors_of
from capital.marketdata.services import store_factors, store_quotes
from capital.portfolios.models import Placement, PositionSnapshot
from capital.portfolios.services import store_placements, store_snapshots
from capital.readers.book import BookTables, Files, files_by_table, read_tables, require_whole_book
from capital.readers.options import AS_FOUND, Reading, Readings, readings_for_book
from capital.readers.settings import SETTINGS_FILE, EntitySettings, ModelSettings, read_settings
from capital.runs.models import ParameterSet
from capital.runs.parameters import store_parameters
from capital.runs.records import model_change_waits, store_records
from capital.runs.selectors import first_open_day
from reports.models import Outdated
from reports.services.corrections import mark_outdated
from reports.services.input_review import findings_on_load

EVERY_FILE = "*"
"""The pattern of a reading that holds for all the files of a load."""
FIXED_SETTINGS = ("currency", "calendar")
"""All that is stored for an entity rests on these, so a later book cannot change them."""


@dataclass(frozen=True)
class Loaded:
    """What a load stored, and what the person who loaded it should know."""

    entity: LegalEntity
    changes: dict[str, int]
    """How many things of each sort were stored, under the names that `load --json` gives them."""
    findings: list[Finding]

    @property
    def summary(self) -> str:
        return _summary(self.changes)


@dataclass(frozen=True)
class StoredInputs:
    """The part of a load that was new, or that differed from what was stored."""

    is_renamed: bool
    factors: list[Factor]
    market_version: MarketDataVersion | None
    placements: list[Placement]
    snapshots: list[PositionSnapshot]
    supplied: list[SuppliedFigure]
    other_tables: list[str]
    parameter_sets: list[ParameterSet]

    def counts(self) -> dict[str, int]:
        """How many things of each sort were stored."""
        market = self.market_version
        return {
            "new_names": int(self.is_renamed),
            "factors": len(self.factors),
            "new_quotes": market.added if market else 0,
            "corrected_quotes": market.corrected if market else 0,
            "portfolio_placements": len(self.placements),
            "position_snapshots": len(self.snapshots),
            "supplied_figures": len(self.supplied),
            "other_tables": len(self.other_tables),
            "parameter_sets": len(self.parameter_sets),
        }

    def audited_rows(self) -> list[AppendOnly]:
        """The rows that the load's audit entry vouches for."""
        rows: list[AppendOnly] = []
        if self.market_version:
            rows.append(self.market_version)
        return [*rows, *self.placements, *self.snapshots, *self.supplied]

    def first_day_affected(self) -> date | None:
        """The earliest day whose figures may have changed, or None if no day's have."""
        if self.factors:
            return date.min  # A factor's definition holds for all of history.
        days = [placement.effective for placement in self.placements]
        days += [snapshot.day for snapshot in self.snapshots]
        days += [figure.day for figure in self.supplied]
        if self.market_version:
            days.append(self.market_version.first_day)
        return min(days, default=None)


def load_book(files: Files, reading: Reading = AS_FOUND) -> Loaded:
    """Loads the files of a book folder. `reading` holds for every file, where the book does not say otherwise."""
    settings = read_settings(files[SETTINGS_FILE])
    table_files, folder_findings = files_by_table(files)
    loaded = _load(
        settings=settings.entity,
        table_files=table_files,
        models=settings.models,
        user=None,
        readings=[*readings_for_book(reading), *settings.readings],
        trial=False,
    )
    loaded.findings.extend(folder_findings)
    return loaded


def load_table(
    *,
    entity: LegalEntity,
    table: str,
    files: Files,
    user: User | None,
    readings: Readings = (),
    trial: bool = False,
) -> Loaded:
    """Loads one table of a stored entity. A trial does all that a load does, and then takes it back."""
    if user:
        rights.require(user, rights.Right.LOAD, entity)
    return _load(
        settings=entity.settings(), table_files={table: files}, models=(), user=user, readings=readings, trial=trial
    )


def _load(
    *,
    settings: EntitySettings,
    table_files: Mapping[str, Files],
    models: Sequence[ModelSettings],
    user: User | None,
    readings: Readings,
    trial: bool,
) -> Loaded:
    # Reading and reviewing are the slow part, so they happen before the lock is taken.
    stored_entity = LegalEntity.objects.filter(code=settings.code).first()
    tables = _read(stored_entity, settings, table_files, readings)
    findings = tables.findings + findings_on_load(stored_entity, settings, tables)

    with audit.audited():
        entity = _entity_for(settings)
        earlier_marks = list(Outdated.objects.filter(statement__entity=entity).values_list("pk", flat=True))
        stored = _store(entity, settings, tables, models, user)
        _record_load(entity, stored, table_files, user)
        first_day = stored.first_day_affected()
        if first_day is not None:
            mark_outdated(entity=entity, since=first_day)
        findings += _newly_outdated(entity, earlier_marks)
        if trial:
            transaction.set_rollback(True)

    findings += _waiting_parameters(stored.parameter_sets)
    if tables.records and not trial and model_change_waits(entity):
        message = "The one-year simulation's settings and correlations are not in force until someone else approves."
        findings.append(Finding("model_change_waits", "warning", message))
    return Loaded(entity, stored.counts(), findings)


def _read(
    stored_entity: LegalEntity | None, settings: EntitySettings, table_files: Mapping[str, Files], readings: Readings
) -> BookTables:
    """Reads the files, which may name the factors and portfolios that the entity has already."""
    if stored_entity is None:
        require_whole_book(table_files)
        return read_tables(table_files, settings, (), [], readings)
    portfolios = list(stored_entity.portfolios.values_list("name", flat=True))
    return read_tables(table_files, settings, factors_of(stored_entity), portfolios, readings)


def _entity_for(settings: EntitySettings) -> LegalEntity:
    """The entity with the book's code. It is created if it is new, and must agree with the book if it is not."""
    particulars = {"name": settings.name, "currency": settings.currency, "calendar": settings.calendar}
    entity, _ = LegalEntity.objects.get_or_create(code=settings.code, defaults=particulars)
    for name in FIXED_SETTINGS:
        in_book = getattr(settings, name)
        stored = getattr(entity, name)
        if in_book != stored:
            raise InputError(
                f"{SETTINGS_FILE} gives the {name} {in_book}, and {entity.code} is stored with "
                f"{stored}. It cannot change: correct the book, or give it another code."
            )
    return entity


def _rename(entity: LegalEntity, name: str) -> bool:
    """Gives the entity this name, and says whether it had another."""
    if entity.name == name:
        return False
    entity.name = name
    LegalEntity.objects.filter(pk=entity.pk).update(name=name)
    return True


def _store(
    entity: LegalEntity,
    settings: EntitySettings,
    tables: BookTables,
    models: Sequence[ModelSettings],
    user: User | None,
) -> StoredInputs:
    # The order matters: quotes need their factors, and snapshots need their portfolios.
    return StoredInputs(
        is_renamed=_rename(entity, settings.name),
        factors=store_factors(entity=entity, factors=tables.factors),
        market_version=store_quotes(entity=entity, quotes=tables.quotes),
        placements=store_placements(entity=entity, placements=tables.placements, moves_from=first_open_day(entity)),
        snapshots=store_snapshots(entity=entity, snapshots=tables.snapshots),
        supplied=store_supplied(entity=entity, supplied=tables.supplied),
        parameter_sets=store_parameters(entity=entity, models=models, user=user),
        other_tables=store_records(entity=entity, records=tables.records, user=user),
    )


def _summary(counts: Mapping[str, int]) -> str:
    parts = [f"{name.replace('_', ' ')}: {count:,}" for name, count in counts.items() if count]
    return f"Stored {'; '.join(parts)}." if parts else "Nothing has changed."


def _record_load(
    entity: LegalEntity, stored: StoredInputs, table_files: Mapping[str, Files], user: User | None
) -> None:
    """Writes the audit entry, with the hash of each file. A load that changed nothing gets none."""
    counts = stored.counts()
    if not any(counts.values()):
        return
    hashes = {}
    for files in table_files.values():
        for name, content in files.items():
            hashes[name] = digest(content)
    rows = stored.audited_rows()
    audit.record(Event.INPUTS_LOADED, _summary(counts), user=user, entity=entity, rows=rows, files=hashes)


def _newly_outdated(entity: LegalEntity, earlier_marks: list[int]) -> list[Finding]:
    """A warning of the statements that were not outdated before this load, if there are any."""
    new_marks = Outdated.objects.filter(statement__entity=entity).exclude(pk__in=earlier_marks)
    days = sorted(new_marks.values_list("statement__day", flat=True))
    if not days:
        return []
    message = f"Statements now outdated: {len(days)}, from {days[0]} to {days[-1]}. Close those days again."
    return [Finding("statements_outdated", "warning", message)]


def _waiting_parameters(parameter_sets: Sequence[ParameterSet]) -> list[Finding]:
    findings = []
    for parameter_set in parameter_sets:
        if not parameter_set.approval.in_force:
            message = (
                f"'{parameter_set}' is not in force yet. A preparer submits it from the inbox, and someone else"
                " approves."
            )
            findings.append(Finding("parameters_waiting", "warning", message))
    return findings
