from datetime import date

import pytest
import QuantLib as ql

from capital.engine.core.calendars import ALL_DAYS, Calendar, calendar_named, name_of_first_days, with_calendars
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


def test_hong_kongs_banks_do_not_settle_on_saturdays():
    saturday = date(2025, 6, 28)
    assert calendar_named("HK-PUBLIC").is_business_day(saturday)
    assert not calendar_named("HK").is_business_day(saturday)


def test_a_weekend_that_moved_ends_the_weeks_of_its_time():
    israel = calendar_named("IL")
    week_ends = [day for day in israel.between(date(2025, 12, 21), date(2026, 1, 11)).tolist() if israel.ends_week(day)]
    assert week_ends == [date(2025, 12, 25), date(2026, 1, 1), date(2026, 1, 9)]


@pytest.mark.parametrize(
    ("name", "first_days"),
    [("CH", "CH-PUBLIC"), ("CH-PUBLIC", "CH-PUBLIC"), ("US", "US"), ("TARGET", "TARGET"), ("weekdays", "weekdays")],
)
def test_only_a_calendar_whose_days_changed_needs_another_name_for_its_first_days(name, first_days):
    assert name_of_first_days(name) == first_days


def test_a_carried_calendar_takes_the_place_of_the_listed_one():
    good_friday = date(2024, 3, 29)
    with with_calendars([Calendar("CH")]):
        assert calendar_named("ch").is_business_day(good_friday)
    assert not calendar_named("CH").is_business_day(good_friday)


def test_a_calendar_reads_back_from_json_with_its_weekend_days():
    israel = calendar_named("IL")
    assert (Calendar.from_json(israel.to_json()).counts(ALL_DAYS) == israel.counts(ALL_DAYS)).all()
