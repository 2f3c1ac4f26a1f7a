"""A floating-rate note at its dirty value. The quantity is the nominal."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.fixings import FIXING_COLUMNS
from capital.engine.pricing.legs import MONEY_MARKET, floating_leg
from capital.engine.pricing.schedules import SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import PositionType, Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, curves, discounted in terms.by_discounting():
        for projection, notes in discounted.by_curve("projection", currency, curves[0]):
            periods = periods_of(notes, notes.frequency("frequency"), ("day_count", MONEY_MARKET))
            yield from floating_leg(notes, periods, curves, projection, notes["quantity"], repays=True)


FLOATING_NOTE = PositionType(
    ("currency", "maturity", "frequency"),
    ("margin", "start", "discount", "projection", "spread", *SCHEDULE_COLUMNS, *FIXING_COLUMNS),
    _claims,
)
