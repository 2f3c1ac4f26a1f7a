"""Loads a book, or single tables of one, all or nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date

from django.db import transaction

from backtesting.services import store_supplied
from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.one_year.input_tables import GOVERNED_TABLES
from capital.governance import audit, rights
from capital.governance.models import Event, LegalEntity, User
from capital.marketdata.selectors import factors_of
from capital.marketdata.services import store_factors, store_quotes
from capital.portfolios.services import store_placements, store_snapshots
from capital.readers.book import Files, files_by_table, read_tables, require_whole_book
from capital.readers.options import AS_FOUND, Reading, Readings
from capital.readers.settings import SETTINGS_FILE, EntitySettings, ModelSettings, read_settings
from capital.runs.parameters import store_parameters
from capital.runs.records import approved_records, records_of, store_records
from capital.runs.selectors import first_open_day
from reports.models import Outdated
from reports.services.corrections import mark_outdated
from reports.services.input_review import findings_on_load


@dataclass(frozen=True)
class Loaded:
    entity: LegalEntity
    changes: dict[str, int]
    findings: list[Finding]

    @property
    def summary(self) -> str:
        stored = [f"{name.replace('_', ' ')}: {count:,}" for name, count in self.changes.items() if count]
        return f"Stored {'; '.join(stored)}." if stored else "Nothing has changed."


def _entity_for(settings: EntitySettings) -> LegalEntity:
    entity, _ = LegalEntity.objects.get_or_create(code=settings.code, defaults=asdict(settings))
    for name in ("currency", "calendar"):
        if getattr(entity, name) != getattr(settings, name):
            raise InputError(
                f"{SETTINGS_FILE} gives the {name} {getattr(settings, name)}, and {entity.code} is stored with "
                f"{getattr(entity, name)}. It cannot change: correct the book, or give it another code."
            )
    return entity


def _load(
    settings: EntitySettings,
    files: Mapping[str, Files],
    models: Sequence[ModelSettings],
    user: User | None,
    readings: Readings,
    trial: bool = False,
) -> Loaded:
    known = LegalEntity.objects.filter(code=settings.code).first()
    if known is None:
        require_whole_book(files)
    portfolios = list(known.portfolios.values_list("name", flat=True)) if known else []
    # Reading is the slow part, so it happens before the lock is taken.
    tables = read_tables(files, settings, factors_of(known) if known else (), portfolios, readings)
    tables.findings += findings_on_load(known, settings, tables)
    with audit.audited():
        entity = _entity_for(settings)
        marks = Outdated.objects.filter(statement__entity=entity)
        marked = list(marks.values_list("pk", flat=True))
        renamed = LegalEntity.objects.filter(pk=entity.pk).exclude(name=settings.name).update(name=settings.name)
        entity.name = settings.name
        factors = store_factors(entity=entity, factors=tables.factors)
        market = store_quotes(entity=entity, quotes=tables.quotes)
        placements = store_placements(entity=entity, placements=tables.placements, moves_from=first_open_day(entity))
        snapshots = store_snapshots(entity=entity, snapshots=tables.snapshots)
        supplied = store_supplied(entity=entity, supplied=tables.supplied)
        parameter_sets = store_parameters(entity=entity, models=models, user=user)
        changes = {
            "new_names": renamed,
            "factors": len(factors),
            "new_quotes": market.added if market else 0,
            "corrected_quotes": market.corrected if market else 0,
            "portfolio_placements": len(placements),
            "position_snapshots": len(snapshots),
            "supplied_figures": len(supplied),
            "other_tables": len(store_records(entity=entity, records=tables.records, user=user)),
            "parameter_sets": len(parameter_sets),
        }
        loaded = Loaded(entity, changes, tables.findings)
        if any(changes.values()):
            hashes = {name: digest(content) for table in files.values() for name, content in table.items()}
            rows = [*([market] if market else []), *placements, *snapshots, *supplied]
            audit.record(Event.INPUTS_LOADED, loaded.summary, user=user, entity=entity, rows=rows, files=hashes)
        days = [date.min] * bool(factors) + ([market.first_day] if market else [])
        days += (
            [each.effective for each in placements] + [each.day for each in snapshots] + [each.day for each in supplied]
        )
        if days:
            mark_outdated(entity=entity, since=min(days))
        if outdated := sorted(marks.exclude(pk__in=marked).values_list("statement__day", flat=True)):
            message = (
                f"Statements now outdated: {len(outdated)}, from {outdated[0]} to {outdated[-1]}. Close those days"
                " again."
            )
            loaded.findings.append(Finding("statements_outdated", "warning", message))
        if trial:
            transaction.set_rollback(True)
    for waiting in (each for each in parameter_sets if not each.approval.in_force):
        message = f"'{waiting}' is not in force yet. A preparer submits it from the inbox, and someone else approves."
        loaded.findings.append(Finding("parameters_waiting", "warning", message))
    if tables.records and records_of(entity, GOVERNED_TABLES) != approved_records(entity, ()) and not trial:
        message = "The one-year simulation's settings and correlations are not in force until someone else approves."
        loaded.findings.append(Finding("model_change_waits", "warning", message))
    return loaded


def load_book(files: Files, reading: Reading = AS_FOUND) -> Loaded:
    """`reading` holds for every file, where the book does not say otherwise."""
    settings = read_settings(files[SETTINGS_FILE])
    tables, findings = files_by_table(files)
    loaded = _load(settings.entity, tables, settings.models, None, [("*", reading), *settings.readings])
    loaded.findings.extend(findings)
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
    """A trial does all that a load does, and then takes it back."""
    if user:
        rights.require(user, rights.Right.LOAD, entity)
    return _load(entity.settings(), {table: files}, (), user, readings, trial)
