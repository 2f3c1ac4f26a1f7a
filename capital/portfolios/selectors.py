"""Reads an entity's position snapshots and its tree of units."""

from datetime import date
from functools import partial
from typing import Any

from django.db.models import Max, QuerySet

from capital.engine.book.snapshots import DECODERS, Snapshot
from capital.engine.core.dated import ALWAYS, Dated
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.portfolios.models import Placement, PositionSnapshot

UnitPath = tuple[str, ...]
"""The names of the units from the top down. It is empty for a portfolio directly under the entity."""


def content_of(kind: str, digest: str) -> Any:
    """The positions or the vectors that a snapshot of this kind stores under this hash."""
    return DECODERS[kind](blobs.read(digest))


def stored_snapshots(entity_id: int) -> QuerySet[PositionSnapshot]:
    """All of the entity's snapshots, including those that were corrected later."""
    return PositionSnapshot.objects.filter(portfolio__entity=entity_id)


def last_snapshot_id(entity: LegalEntity) -> int:
    """The id of the entity's newest snapshot, or 0. A run pins the positions by it."""
    return stored_snapshots(entity.pk).aggregate(last=Max("pk"))["last"] or 0


def snapshots_up_to(entity_id: int, last_id: int) -> list[Snapshot]:
    """The snapshots in the order in which they were stored, so that a correction follows what it corrects."""
    stored = stored_snapshots(entity_id).filter(pk__lte=last_id).order_by("pk")
    rows = stored.values_list("portfolio__name", "kind", "day", "content", "runs_off", "count")
    snapshots = []
    for portfolio, kind, day, digest, runs_off, count in rows:
        read_content = partial(content_of, kind, digest)
        snapshots.append(Snapshot(portfolio, kind, day, digest, runs_off, count, read_content))
    return snapshots


def units_of(entity: LegalEntity) -> dict[str, Dated[UnitPath]]:
    """Each portfolio's place in the tree over time. Until it is placed, it sits directly under the entity."""
    paths_by_portfolio: dict[str, list[tuple[date, UnitPath]]] = {}
    for name in entity.portfolios.values_list("name", flat=True):
        paths_by_portfolio[name] = [(ALWAYS, ())]
    placements = Placement.objects.filter(portfolio__entity=entity).select_related("portfolio", "unit")
    for placement in placements.order_by("pk"):
        path = placement.unit.parts if placement.unit else ()
        paths_by_portfolio[placement.portfolio.name].append((placement.effective, path))
    return {name: Dated(paths) for name, paths in paths_by_portfolio.items()}
