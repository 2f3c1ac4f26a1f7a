from datetime import date

import pytest

from capital.engine.core.calendar_changes import CalendarChange, calendar_with
from capital.engine.core.errors import InputError

CHRISTMAS_EVE = date(2024, 12, 24)
SATURDAY = date(2024, 12, 21)
MOVE_TO_CH = CalendarChange(date(2024, 7, 1), "CH")


def test_a_firm_adds_a_holiday():
    calendar = calendar_with("CH", [CalendarChange(holidays=(CHRISTMAS_EVE,))])
    assert calendar.shift(date(2024, 12, 23), 1) == date(2024, 12, 27)


def test_a_firm_works_on_a_holiday_and_on_one_saturday():
    calendar = calendar_with("CH", [CalendarChange(business_days=(SATURDAY, date(2024, 12, 26)))])
    assert [day.day for day in calendar.between(date(2024, 12, 20), date(2024, 12, 29)).tolist()] == [
        20,
        21,
        23,
        24,
        26,
        27,
    ]


def test_the_days_before_a_move_to_another_calendar_stay():
    calendar = calendar_with("CH-PUBLIC", [MOVE_TO_CH])
    assert calendar.is_business_day(date(2024, 3, 29))
    assert not calendar.is_business_day(date(2025, 4, 18))


def test_a_day_sees_the_calendar_as_it_then_stood():
    calendar = calendar_with("CH-PUBLIC", [MOVE_TO_CH])
    assert calendar.as_on(date(2024, 6, 28)).is_business_day(date(2025, 4, 18))
    assert calendar.as_on(date(2024, 7, 1)).name == "CH"


def test_the_firms_own_days_outlast_a_move():
    calendar = calendar_with("weekdays", [MOVE_TO_CH, CalendarChange(holidays=(CHRISTMAS_EVE,))])
    assert not calendar.is_business_day(CHRISTMAS_EVE)


def test_a_later_change_undoes_an_earlier_one():
    changes = [CalendarChange(holidays=(CHRISTMAS_EVE,)), CalendarChange(SATURDAY, business_days=(CHRISTMAS_EVE,))]
    assert calendar_with("CH", changes).is_business_day(CHRISTMAS_EVE)


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({}, "changes nothing"),
        ({"holidays": (SATURDAY,), "business_days": (SATURDAY,)}, "both a holiday and a business day"),
        ({"effective": CHRISTMAS_EVE, "holidays": (SATURDAY,)}, "before the change takes effect"),
        ({"holidays": (date(2224, 1, 1),)}, "outside the years"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(change, problem):
    with pytest.raises(InputError, match=problem):
        CalendarChange(**change)
