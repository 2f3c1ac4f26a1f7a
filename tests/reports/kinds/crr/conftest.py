from datetime import date

import pytest

from reports.models import Adjustment
from reports.services.loading import load_book
from tests import books
from tests.actions import close, govern, sign

CHARGES = """date,irc,crm,crm_net_long,crm_net_short
2018-09-27,50,5,10,10
2018-11-01,300,10,,
2018-12-28,100,20,900,400
"""


@pytest.fixture
def quarter_end(bank, people):
    """The last statement of 2018, with supplied charges, two adjustments, and an approved quarter before it."""
    day = date(2018, 12, 31)
    bank.lei = "DUMMYLEI123456789012"
    bank.country = "DE"
    bank.save()
    load_book(books.bank(history_csv=books.history(330, last=day), charges_csv=CHARGES))
    sign(close(bank, date(2018, 9, 28)), people)
    on_the_day = {"entity": bank, "first_day": day, "last_day": day}
    govern(Adjustment(amount=700.0, reason="An add-on", **on_the_day), people)
    govern(Adjustment(target="model_updates", term="var", amount=-5000.0, reason="A new curve", **on_the_day), people)
    return close(bank, day, date(2018, 12, 27))
