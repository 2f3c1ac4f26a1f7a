"""The holidays that a pack carries. Lists of holidays are revised, so a pack is read against its own."""

import json
from collections.abc import Iterable

from capital.engine.book.book import Book
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.calendars import Calendar, calendar_named, public_calendar
from capital.engine.core.encoding import encode_json
from capital.engine.market.factors import Factor


def calendars_file(book: Book, factors: Iterable[Factor], snapshots: Iterable[Snapshot]) -> bytes:
    """The entity's calendar before the firm's changes, and under `others` each other one that the inputs name."""
    entity_calendar = calendar_named(book.calendar.original.name)
    names = {entity_calendar.name}
    names.update(change.name for change in book.calendar.changes)
    names.update(factor.calendar for factor in factors)
    for snapshot in snapshots:
        if snapshot.kind == POSITIONS:
            names.update(snapshot.content()["calendar"].tolist())

    others = {}
    for name in sorted(names - {""}):
        # The public holidays decide which supplied scenarios are left out, and how the first engine moved payments.
        for calendar in (calendar_named(name), public_calendar(name)):
            if calendar.name != entity_calendar.name:
                others[calendar.name] = calendar.to_json()
    return encode_json(entity_calendar.to_json() | {"others": list(others.values())})


def read_calendars(content: bytes) -> list[Calendar]:
    """Reads back what `calendars_file` wrote. A pack of release 0.1 has only the entity's."""
    stored = json.loads(content)
    return [Calendar.from_json(calendar) for calendar in (stored, *stored.get("others", ()))]
