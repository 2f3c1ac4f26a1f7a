from datetime import date

import pytest
import QuantLib as ql

from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import InputError


@pytest.mark.parametrize(("name", "peer"), [("TARGET", ql.TARGET()), ("NYSE", ql.UnitedStates(ql.UnitedStates.NYSE))])
def test_business_days_agree_with_quantlib(name, peer):
    expected = [day.to_date() for day in peer.businessDayList(ql.Date(1, 1, 2002), ql.Date(31, 12, 2024))]
    assert calendar_named(name).between(date(2002, 1, 1), date(2024, 12, 31)).tolist() == expected


def test_a_holiday_is_named_with_the_day_before_it():
    with pytest.raises(InputError, match=r"2018-12-26 is not a business day.*2018-12-24"):
        calendar_named("TARGET").require_business_day(date(2018, 12, 26))


def test_a_week_ends_on_its_last_business_day():
    target = calendar_named("TARGET")
    assert target.ends_week(date(2018, 3, 29))  # Before Good Friday.
    assert not target.ends_week(date(2018, 4, 30))  # Before a Tuesday holiday.


def test_an_unknown_calendar_is_refused():
    with pytest.raises(InputError, match="'Atlantis' is not a calendar"):
        calendar_named("Atlantis")
