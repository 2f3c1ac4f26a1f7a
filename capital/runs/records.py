"""Reads and replaces the small input tables. A change to a governed one waits for approval."""

from collections.abc import Collection
from datetime import date

from capital.engine.core.records import Record, Records
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.one_year.calibration import factor_correlations
from capital.engine.one_year.copula import stated_correlations
from capital.engine.one_year.input_tables import FIRST_RELEASE_SETTINGS, GOVERNED_TABLES, YearSettings
from capital.engine.one_year.rated_debt import default_rates
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.engine.solvency import hedges
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.governance.signals import inputs_changed
from capital.runs.models import InputRow, YearModel

ROWS_PER_INSERT = 2000
FIRST_RELEASE = "0.1"


def _with_every_column(table: str, row: Record) -> Record:
    """Fills in None for the columns that a row lacks because an earlier release stored it."""
    return dict.fromkeys(INPUT_TABLES[table].entries) | row


def records_of(entity: LegalEntity, tables: Collection[str]) -> dict[str, list[Record]]:
    """The stored rows of these tables, approved or not. A table with no rows is left out."""
    records: dict[str, list[Record]] = {}
    for table, values in entity.input_rows.filter(table__in=list(tables)).values_list("table", "values"):
        records.setdefault(table, []).append(_with_every_column(table, values))
    return records


def _approved_governed_tables(entity: LegalEntity) -> dict[str, list[Record]]:
    model = YearModel.objects.in_force().filter(entity=entity).order_by("pk").last()
    if model is None:
        return {}
    approved = {}
    for table, rows in model.tables.items():
        approved[table] = [_with_every_column(table, row) for row in rows]
    return approved


def undecided_settings(entity: LegalEntity) -> list[str]:
    """The settings for which an entity that release 0.1 stored has no approved value, and so keeps what it had."""
    if entity.first_release != FIRST_RELEASE:
        return []
    decided = {row["setting"] for row in _approved_governed_tables(entity).get("year_settings", [])}
    return [name for name in FIRST_RELEASE_SETTINGS if name not in decided]


def approved_records(entity: LegalEntity, tables: Collection[str]) -> dict[str, list[Record]]:
    """The rows of these tables that a run uses: the governed ones as they were last approved, the others as stored.

    Undecided settings are written out, so that an evidence pack states them.
    """
    records = records_of(entity, set(tables) - set(GOVERNED_TABLES))
    for table, rows in _approved_governed_tables(entity).items():
        if table in tables:
            records[table] = rows
    if "year_settings" in tables:
        for name in undecided_settings(entity):
            records.setdefault("year_settings", []).append({"setting": name, "value": FIRST_RELEASE_SETTINGS[name]})
    return records


def require_usable(tables: Records) -> None:
    """Refuses settings and correlations whose faults can be seen before a run knows the risk drivers."""
    YearSettings.of(tables.get("year_settings", []))
    stated_correlations(tables.get("correlations", []))
    hedges.require_usable(tables.get("hedges", []))
    factor_correlations(tables.get("factor_correlations", []))
    default_rates(tables.get("default_rates", []))


def model_change_waits(entity: LegalEntity, tables: Collection[str] = GOVERNED_TABLES) -> bool:
    """Whether any of these tables is governed, and stored otherwise than it was last approved."""
    governed = [table for table in tables if table in GOVERNED_TABLES]
    stored = records_of(entity, governed)
    approved = _approved_governed_tables(entity)
    return any(stored.get(table) != approved.get(table) for table in governed)


def _propose_model(entity: LegalEntity, user: User | None) -> None:
    """Puts the stored settings and correlations up for approval, in place of any proposal that still waits."""
    tables = records_of(entity, GOVERNED_TABLES)
    require_usable(tables)
    previous = YearModel.objects.filter(entity=entity).select_related("approval").order_by("pk").last()
    model = YearModel(entity=entity, tables=tables, editors=[user.pk] if user else [])
    if previous is None and user is None and not entity.runs.exists():
        # After a run, figures may have been signed on the defaults, so even the first tables are a change.
        workflow.adopt(model, reason="The first settings and correlations, loaded with the book.")
        return
    if previous and not previous.approval.in_force:
        # The earlier edits are part of this proposal, so those who made them cannot approve it either.
        model.editors = sorted({*model.editors, *previous.editors})
        if previous.approval.status != Status.REPLACED:
            workflow.replace(previous.approval, user=user)
    if model_change_waits(entity):
        workflow.propose(model, user=user)


def note_change(*, entity: LegalEntity, tables: Collection[str], user: User | None) -> None:
    """Follows up a change to these tables: proposes the governed ones, and has statements checked again."""
    if not tables:
        return
    if any(table in GOVERNED_TABLES for table in tables):
        _propose_model(entity, user)
    # Only the FRTB's table of factors bears on daily closes, and it bears on all of them.
    since = date.min if FRTB_FACTORS in tables else date.max
    inputs_changed.send(InputRow, entity=entity, since=since)


def _with_decisions_kept(loaded: list[Record], stored: list[Record]) -> list[Record]:
    """A file that is silent on a setting must not undo its owner's decision, and bring the old default back."""
    silent_on = FIRST_RELEASE_SETTINGS.keys() - {row["setting"] for row in loaded}
    decisions = [row for row in stored if row["setting"] in silent_on]
    settings = loaded + decisions
    has_same_rows = len(settings) == len(stored) and all(row in stored for row in settings)
    return stored if has_same_rows else settings


def store_records(*, entity: LegalEntity, records: Records, user: User | None) -> list[str]:
    """Stores each loaded table in place of the stored one, and returns the names of those that differed."""
    stored = records_of(entity, records)
    if entity.first_release == FIRST_RELEASE and "year_settings" in records:
        settings = _with_decisions_kept(records["year_settings"], stored.get("year_settings", []))
        records = {**records, "year_settings": settings}
    changed = [table for table, rows in records.items() if rows != stored.get(table, [])]
    entity.input_rows.filter(table__in=changed).delete()
    for table in changed:
        rows = [InputRow(entity=entity, table=table, values=values) for values in records[table]]
        InputRow.objects.bulk_create(rows, batch_size=ROWS_PER_INSERT)
    note_change(entity=entity, tables=changed, user=user)
    return changed
