"""Reads and replaces the small input tables."""

from collections.abc import Iterable

from capital.engine.records import Record, Records
from capital.governance.models import LegalEntity
from capital.runs.models import InputRow


def records_of(entity: LegalEntity, tables: Iterable[str]) -> dict[str, list[Record]]:
    records: dict[str, list[Record]] = {}
    for table, values in entity.input_rows.filter(table__in=list(tables)).values_list("table", "values"):
        records.setdefault(table, []).append(values)
    return records


def store_records(*, entity: LegalEntity, records: Records) -> list[str]:
    """A loaded table takes the place of the stored one. Gives the tables that differed."""
    stored = records_of(entity, records)
    changed = [table for table, rows in records.items() if rows != stored.get(table, [])]
    entity.input_rows.filter(table__in=changed).delete()
    rows = (InputRow(entity=entity, table=table, values=values) for table in changed for values in records[table])
    InputRow.objects.bulk_create(rows, batch_size=2000)
    return changed
