from datetime import date
from functools import partial
from typing import Any

from django.db.models import Max, QuerySet

from capital.engine.book.book import ALWAYS, Dated
from capital.engine.book.snapshots import DECODERS, Snapshot
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.portfolios.models import Placement, PositionSnapshot


def content_of(kind: str, digest: str) -> Any:
    return DECODERS[kind](blobs.read(digest))


def stored_snapshots(entity_id: int) -> QuerySet[PositionSnapshot]:
    return PositionSnapshot.objects.filter(portfolio__entity=entity_id)


def last_snapshot_id(entity: LegalEntity) -> int:
    return stored_snapshots(entity.pk).aggregate(last=Max("pk"))["last"] or 0


def snapshots_up_to(entity_id: int, last_id: int) -> list[Snapshot]:
    """In the order they were stored, so that corrections come after what they correct."""
    rows = stored_snapshots(entity_id).filter(pk__lte=last_id).order_by("pk")
    return [
        Snapshot(portfolio, kind, day, digest, runs_off, count, partial(content_of, kind, digest))
        for portfolio, kind, day, digest, runs_off, count in rows.values_list(
            "portfolio__name", "kind", "day", "content", "runs_off", "count"
        )
    ]


def units_of(entity: LegalEntity) -> dict[str, Dated[tuple[str, ...]]]:
    """Each portfolio's path over time. Until it is placed, it sits directly under the entity."""
    entries: dict[str, list[tuple[date, tuple[str, ...]]]] = {
        name: [(ALWAYS, ())] for name in entity.portfolios.values_list("name", flat=True)
    }
    placements = Placement.objects.filter(portfolio__entity=entity).select_related("portfolio", "unit")
    for placement in placements.order_by("pk"):
        entries[placement.portfolio.name].append((placement.effective, placement.unit.parts if placement.unit else ()))
    return {name: Dated(its_entries) for name, its_entries in entries.items()}
