"""Pins the versions of an entity's inputs, so that every step of a run sees the same book."""

from datetime import date
from functools import lru_cache
from typing import Any

from capital.engine.book.book import ALWAYS, Book, Dated, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import CASCADES, Snapshot
from capital.engine.core.calendars import calendar_named
from capital.engine.core.encoding import digest_json
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.marketdata.selectors import factors_of, quotes_in, version_digests
from capital.portfolios.selectors import last_snapshot_id, snapshots_up_to, units_of
from capital.runs.models import ParameterSet, StressWindow
from capital.runs.records import records_of

PIN_FORMAT = 1
Pin = dict[str, Any]


def _digest_of(snapshots: list[Snapshot]) -> str:
    return digest_json([[each.portfolio, each.day, each.digest, each.runs_off] for each in snapshots])


def current_pin(entity: LegalEntity) -> Pin:
    """Names everything that the entity's figures depend on."""
    last_snapshot = last_snapshot_id(entity)
    sets = ParameterSet.objects.in_force().filter(entity=entity).order_by("pk")
    windows = StressWindow.objects.in_force().filter(entity=entity).order_by("pk")
    return {
        "format": PIN_FORMAT,
        "entity": entity.pk,
        "currency": entity.currency,
        "calendar": entity.calendar,
        "factors": [factor.to_json() for factor in factors_of(entity)],
        "market": list(version_digests(entity)),
        "last_snapshot": last_snapshot,
        "snapshots": _digest_of(snapshots_up_to(entity.pk, last_snapshot)),
        "units": {
            portfolio: [[day.isoformat(), list(path)] for day, path in dated.entries]
            for portfolio, dated in units_of(entity).items()
        },
        "parameters": [[each.effective.isoformat(), each.values] for each in sets],
        "stress_starts": [[each.effective.isoformat(), each.start.isoformat()] for each in windows if not each.is_frtb],
        "frtb_stress_starts": [
            [each.effective.isoformat(), each.start.isoformat()] for each in windows if each.is_frtb
        ],
        FRTB_FACTORS: records_of(entity, [FRTB_FACTORS]).get(FRTB_FACTORS, []),
    }


def book_of(pin: Pin) -> Book:
    day = date.fromisoformat
    parameters = [(day(effective), Parameters.parse(values)) for effective, values in pin["parameters"]]
    snapshots = snapshots_up_to(pin["entity"], pin["last_snapshot"])
    if _digest_of(snapshots) != pin["snapshots"]:
        raise blobs.AlteredError("The stored position snapshots are not those that were used. Run `atrisk audit`.")
    return Book(
        currency=pin["currency"],
        calendar=calendar_named(pin["calendar"]),
        factors=FactorSet(Factor(**factor) for factor in pin["factors"]),
        quotes=quotes_in(tuple(pin["market"])),
        units={name: Dated((day(on), tuple(path)) for on, path in moves) for name, moves in pin["units"].items()},
        snapshots=by_portfolio(snapshots),
        parameters=Dated([(ALWAYS, Parameters()), *parameters]),
        stress_starts=Dated((day(effective), day(start)) for effective, start in pin["stress_starts"]),
        frtb_stress_starts=Dated((day(effective), day(start)) for effective, start in pin["frtb_stress_starts"]),
        frtb_factors=pin[FRTB_FACTORS],
        cascades=by_portfolio(snapshots, [CASCADES]),
    )


@lru_cache(maxsize=2)
def pinned_book(digest: str) -> Book:
    return book_of(blobs.read_json(digest))
