"""Reads and replaces the small input tables. A change to a governed one waits for approval."""

from collections.abc import Collection
from datetime import date

from capital.engine.core.records import Record, Records
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.one_year.copula import stated_correlations
from capital.engine.one_year.input_tables import GOVERNED_TABLES, YearSettings
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.governance.signals import inputs_changed
from capital.runs.models import InputRow, YearModel


def _with_every_column(table: str, row: Record) -> Record:
    """A row may be from a release that had fewer columns."""
    return dict.fromkeys(INPUT_TABLES[table].entries) | row


def records_of(entity: LegalEntity, tables: Collection[str]) -> dict[str, list[Record]]:
    records: dict[str, list[Record]] = {}
    for table, values in entity.input_rows.filter(table__in=list(tables)).values_list("table", "values"):
        records.setdefault(table, []).append(_with_every_column(table, values))
    return records


def approved_records(entity: LegalEntity, tables: Collection[str]) -> dict[str, list[Record]]:
    model = YearModel.objects.in_force().filter(entity=entity).order_by("pk").last()
    approved = {
        name: [_with_every_column(name, row) for row in rows] for name, rows in (model.tables if model else {}).items()
    }
    return records_of(entity, set(tables) - set(GOVERNED_TABLES)) | approved


def require_usable(tables: Records) -> None:
    """What can be told of the settings and correlations before a run knows the drivers."""
    YearSettings.of(tables.get("year_settings", []))
    stated_correlations(tables.get("correlations", []))


def model_change_waits(entity: LegalEntity) -> bool:
    return records_of(entity, GOVERNED_TABLES) != approved_records(entity, ())


def _propose_model(entity: LegalEntity, user: User | None) -> None:
    tables = records_of(entity, GOVERNED_TABLES)
    require_usable(tables)
    last = YearModel.objects.filter(entity=entity).select_related("approval").order_by("pk").last()
    model = YearModel(entity=entity, tables=tables, editors=[user.pk] if user else [])
    if last is None and user is None and not entity.runs.exists():
        # After a run, figures may have been signed on the defaults, so even the first tables are a change.
        workflow.adopt(model, reason="The first settings and correlations, loaded with the book.")
        return
    if last and not last.approval.in_force:
        model.editors = sorted({*model.editors, *last.editors})
        if last.approval.status != Status.REPLACED:
            workflow.replace(last.approval, user=user)
    if model_change_waits(entity):
        workflow.propose(model, user=user)


def note_change(*, entity: LegalEntity, tables: Collection[str], user: User | None) -> None:
    if not set(tables).isdisjoint(GOVERNED_TABLES):
        _propose_model(entity, user)
    if tables:
        inputs_changed.send(InputRow, entity=entity, since=date.min if FRTB_FACTORS in tables else date.max)


def store_records(*, entity: LegalEntity, records: Records, user: User | None) -> list[str]:
    """A loaded table takes the place of the stored one. Gives the tables that differed."""
    stored = records_of(entity, records)
    changed = [table for table, rows in records.items() if rows != stored.get(table, [])]
    entity.input_rows.filter(table__in=changed).delete()
    rows = (InputRow(entity=entity, table=table, values=values) for table in changed for values in records[table])
    InputRow.objects.bulk_create(rows, batch_size=2000)
    note_change(entity=entity, tables=changed, user=user)
    return changed
