from collections.abc import Iterable, Sequence
from datetime import date

from capital.engine.book.book import ALWAYS
from capital.engine.book.snapshots import Snapshot
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.portfolios import selectors
from capital.portfolios.models import BusinessUnit, Placement, Portfolio, PositionSnapshot
from capital.readers import portfolios as tables


def ensure_unit(*, entity: LegalEntity, parts: Sequence[str]) -> BusinessUnit | None:
    """The unit at this path. It is added if it is new, and so are the units above it."""
    unit = None
    for depth in range(1, len(parts) + 1):
        unit, _ = BusinessUnit.objects.get_or_create(entity=entity, path="/".join(parts[:depth]))
    return unit


def store_placements(
    *, entity: LegalEntity, placements: Sequence[tables.Placement], moves_from: date
) -> list[Placement]:
    """Adds new portfolios, and moves those whose unit differs. A move without a date starts on `moves_from`."""
    stored, added = selectors.units_of(entity), []
    dated = {placement.portfolio for placement in placements if placement.effective}
    for placement in placements:
        name, effective = placement.portfolio, placement.effective
        if effective is None:
            # Beside dated rows, the row without a date says where the portfolio started.
            effective = moves_from if name in stored and name not in dated else ALWAYS
        if name not in stored or stored[name].on(effective) != placement.unit:
            portfolio, _ = Portfolio.objects.get_or_create(entity=entity, name=name)
            unit = ensure_unit(entity=entity, parts=placement.unit)
            added.append(Placement.objects.create(portfolio=portfolio, unit=unit, effective=effective))
    return added


def store_snapshots(*, entity: LegalEntity, snapshots: Iterable[Snapshot]) -> list[PositionSnapshot]:
    """Adds the snapshots that are new, or that differ from the stored one of their day."""
    portfolios = {portfolio.name: portfolio for portfolio in entity.portfolios.all()}
    rows = selectors.stored_snapshots(entity.pk).order_by("version")
    latest = {row[:3]: row[3:] for row in rows.values_list("portfolio__name", "kind", "day", "version", "content")}
    added = []
    for snapshot in snapshots:
        version, digest = latest.get((snapshot.portfolio, snapshot.kind, snapshot.day), (0, ""))
        if digest != snapshot.digest:
            content = snapshot.content()
            added.append(
                PositionSnapshot(
                    portfolio=portfolios[snapshot.portfolio],
                    day=snapshot.day,
                    version=version + 1,
                    kind=snapshot.kind,
                    content_id=blobs.store(content.encode()),
                    count=snapshot.count,
                    runs_off=snapshot.runs_off,
                )
            )
    return PositionSnapshot.objects.bulk_create(added)
