"""Stores units, portfolios and position snapshots. The caller writes the audit entry."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from capital.engine.book.snapshots import Snapshot
from capital.engine.core.dated import ALWAYS
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.portfolios import selectors
from capital.portfolios.models import BusinessUnit, Placement, Portfolio, PositionSnapshot
from capital.readers.tables import portfolios as tables


def ensure_unit(*, entity: LegalEntity, parts: Sequence[str]) -> BusinessUnit | None:
    """The unit at this path, or None for an empty path. It is added if it is new, and so are the units above it."""
    unit = None
    for depth in range(1, len(parts) + 1):
        unit, _ = BusinessUnit.objects.get_or_create(entity=entity, path="/".join(parts[:depth]))
    return unit


def store_placements(
    *, entity: LegalEntity, placements: Sequence[tables.Placement], moves_from: date
) -> list[Placement]:
    """Adds new portfolios, and moves those whose unit differs. A move without a date starts on `moves_from`."""
    stored = selectors.units_of(entity)
    with_dated_rows = {placement.portfolio for placement in placements if placement.effective}
    added = []
    for placement in placements:
        name = placement.portfolio
        if placement.effective:
            effective = placement.effective
        elif name in stored and name not in with_dated_rows:
            effective = moves_from
        else:
            # For a new portfolio, or beside dated rows, the row without a date says where the portfolio started.
            effective = ALWAYS
        if name not in stored or stored[name].on(effective) != placement.unit:
            portfolio, _ = Portfolio.objects.get_or_create(entity=entity, name=name)
            unit = ensure_unit(entity=entity, parts=placement.unit)
            added.append(Placement.objects.create(portfolio=portfolio, unit=unit, effective=effective))
    return added


class _Version(NamedTuple):
    number: int
    digest: str


_NOT_STORED = _Version(number=0, digest="")


def _latest_versions(entity: LegalEntity) -> dict[tuple[str, str, date], _Version]:
    """The latest stored version for each portfolio, kind of snapshot and day."""
    stored = selectors.stored_snapshots(entity.pk).order_by("version")
    rows = stored.values_list("portfolio__name", "kind", "day", "version", "content")
    return {(portfolio, kind, day): _Version(number, digest) for portfolio, kind, day, number, digest in rows}


def store_snapshots(*, entity: LegalEntity, snapshots: Iterable[Snapshot]) -> list[PositionSnapshot]:
    """Adds the snapshots that are new, or that differ from the stored one of their day."""
    portfolios = {portfolio.name: portfolio for portfolio in entity.portfolios.all()}
    versions = _latest_versions(entity)
    added = []
    for snapshot in snapshots:
        latest = versions.get((snapshot.portfolio, snapshot.kind, snapshot.day), _NOT_STORED)
        if latest.digest == snapshot.digest:
            continue
        row = PositionSnapshot(
            portfolio=portfolios[snapshot.portfolio],
            day=snapshot.day,
            version=latest.number + 1,
            kind=snapshot.kind,
            content_id=blobs.store(snapshot.content().encode()),
            count=snapshot.count,
            runs_off=snapshot.runs_off,
        )
        added.append(row)
    return PositionSnapshot.objects.bulk_create(added)
