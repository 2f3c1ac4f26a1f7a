"""Stores the tables that a load has read, and says which part of them was new."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from backtesting.models import SuppliedFigure
from backtesting.services import store_supplied
from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError
from capital.engine.market.factors import Factor
from capital.governance import audit
from capital.governance.models import AppendOnly, Event, LegalEntity, User
from capital.marketdata.models import MarketDataVersion, PartRead
from capital.marketdata.reading_warnings import store_reading_warnings
from capital.marketdata.services import store_factors, store_quotes
from capital.portfolios.models import Placement, PositionSnapshot
from capital.portfolios.services import store_placements, store_snapshots
from capital.readers.book import BookTables, Files
from capital.readers.settings import SETTINGS_FILE, EntitySettings, ModelSettings
from capital.runs.models import ParameterSet
from capital.runs.parameters import store_parameters
from capital.runs.records import store_records
from capital.runs.selectors import first_open_day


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
    parts_read: list[PartRead]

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
            "reading_warnings": len(self.parts_read),
        }

    def audited_rows(self) -> list[AppendOnly]:
        """The rows that the load's audit entry vouches for."""
        rows: list[AppendOnly] = []
        if self.market_version:
            rows.append(self.market_version)
        return [*rows, *self.placements, *self.snapshots, *self.supplied, *self.parts_read]

    def first_day_affected(self) -> date | None:
        """The earliest day whose figures may have changed, or None if no day's have."""
        if self.factors:
            return date.min  # A factor's definition holds for all of history.
        days = [placement.effective for placement in self.placements]
        days += [snapshot.day for snapshot in self.snapshots]
        days += [figure.day for figure in self.supplied]
        days += [part.first_day for part in self.parts_read]
        if self.market_version:
            days.append(self.market_version.first_day)
        return min(days, default=None)


def entity_for(settings: EntitySettings) -> LegalEntity:
    """The entity with the book's code. It is created if it is new, and must agree with the book if it is not."""
    particulars = {"name": settings.name, "currency": settings.currency, "calendar": settings.calendar}
    entity, _ = LegalEntity.objects.get_or_create(code=settings.code, defaults=particulars)
    # All that is stored for an entity rests on its currency.
    if settings.currency != entity.currency:
        raise InputError(
            f"{SETTINGS_FILE} gives the currency {settings.currency}, and {entity.code} is stored with "
            f"{entity.currency}. It cannot change: correct the book, or give it another code."
        )
    return entity


def _rename(entity: LegalEntity, name: str) -> bool:
    """Gives the entity this name, and says whether it had another."""
    if entity.name == name:
        return False
    entity.name = name
    LegalEntity.objects.filter(pk=entity.pk).update(name=name)
    return True


def store_tables(
    entity: LegalEntity,
    settings: EntitySettings,
    tables: BookTables,
    models: Sequence[ModelSettings],
    user: User | None,
) -> StoredInputs:
    """Stores whatever is new or differs. Call it in an audited transaction, and then `record_load`."""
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
        parts_read=store_reading_warnings(entity=entity, parts=tables.parts),
    )


def counts_in_words(counts: Mapping[str, int]) -> str:
    """Such as "new quotes: 2; position snapshots: 3". It is empty if there is nothing."""
    return "; ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in counts.items() if count)


def summary_of(counts: Mapping[str, int]) -> str:
    words = counts_in_words(counts)
    return f"Stored {words}." if words else "Nothing has changed."


def record_load(entity: LegalEntity, stored: StoredInputs, files: Files, user: User | None, reason: str) -> None:
    """Writes the audit entry, with the hash of each file. A load that changed nothing gets none."""
    counts = stored.counts()
    if not any(counts.values()):
        return
    details: dict[str, object] = {"files": {name: digest(content) for name, content in files.items()}}
    if reason:
        details["reason"] = reason
    rows = stored.audited_rows()
    audit.record(Event.INPUTS_LOADED, summary_of(counts), user=user, entity=entity, rows=rows, **details)
