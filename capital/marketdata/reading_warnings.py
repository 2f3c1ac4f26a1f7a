"""Stores the warnings from reading each part of the inputs, and finds those that stand.

They are kept beside the data, and in no hash of them. So a warning ends when the same data are read without it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, timedelta

from capital.engine.core.findings import Finding
from capital.governance.models import LegalEntity
from capital.marketdata.models import PartRead
from capital.readers.tables.parts import Part, warnings_on

Readings = dict[tuple[str, str], list[Part]]
"""The readings of each part, by its table and name, the oldest first."""


def _by_table_and_name(parts: Iterable[Part]) -> Readings:
    readings: Readings = {}
    for part in parts:
        readings.setdefault((part.table, part.name), []).append(part)
    return readings


def stored_readings(entity: LegalEntity) -> Readings:
    """The stored readings. A part that never had a warning has none."""
    parts = []
    for row in entity.parts_read.order_by("pk"):
        warnings = tuple(Finding(**warning) for warning in row.warnings)
        parts.append(Part(row.table, row.name, warnings, row.first_day, row.last_day))
    return _by_table_and_name(parts)


def _overlapping(part: Part, others: Sequence[Part]) -> list[Part]:
    return [other for other in others if other.first_day <= part.last_day and part.first_day <= other.last_day]


def _changes_warnings(part: Part, stored: Sequence[Part], loaded: Sequence[Part]) -> bool:
    """Whether the load changes the warnings of any day that the part covers."""
    before = _overlapping(part, stored)
    after = [*before, *_overlapping(part, loaded)]
    # The warnings can only change on a day on which some reading starts, or on the day after one ends.
    days: set[date] = set()
    for reading in after:
        days.update((reading.first_day, reading.last_day + timedelta(days=1)))
    covered = [day for day in days if part.first_day <= day <= part.last_day]
    return any(warnings_on(day, before) != warnings_on(day, after) for day in covered)


def store_reading_warnings(*, entity: LegalEntity, parts: Iterable[Part]) -> list[PartRead]:
    """Stores the parts that bring, change or end a warning. The caller writes the audit entry."""
    stored = stored_readings(entity)
    # Where two files of one load cover a day, the one with warnings comes later, so that they stand.
    in_order = sorted(parts, key=lambda part: len(part.warnings))
    rows = []
    for key, loaded in _by_table_and_name(in_order).items():
        if key not in stored and not loaded[-1].warnings:
            continue
        for part in loaded:
            if _changes_warnings(part, stored.get(key, []), loaded):
                row = PartRead(
                    entity=entity,
                    table=part.table,
                    name=part.name,
                    first_day=part.first_day,
                    last_day=part.last_day,
                    warnings=[asdict(warning) for warning in part.warnings],
                )
                rows.append(row)
    return PartRead.objects.bulk_create(rows)
