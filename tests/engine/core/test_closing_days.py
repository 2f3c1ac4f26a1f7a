"""Every checked calendar against QuantLib's, day by day from 2005 to 2030. Each difference has its reason here."""

from datetime import date, timedelta

import pytest
import QuantLib as ql
from dateutil.easter import easter

from capital.engine.core.calendars import calendar_named
from capital.engine.core.closing_days import CLOSING_DAYS, listed_holidays

FIRST = date(2005, 1, 1)
LAST = date(2030, 12, 31)
YEARS = range(FIRST.year, LAST.year + 1)
PEERS = {
    "AT": ql.Austria(ql.Austria.Settlement),
    "AU": ql.Australia(ql.Australia.Settlement),
    "BR": ql.Brazil(ql.Brazil.Settlement),
    "CA": ql.Canada(ql.Canada.Settlement),
    "CH": ql.Switzerland(),
    "CL": ql.Chile(),
    "CZ": ql.CzechRepublic(),
    "DE": ql.Germany(ql.Germany.Settlement),
    "DK": ql.Denmark(),
    "FI": ql.Finland(),
    "FR": ql.France(ql.France.Settlement),
    "GB": ql.UnitedKingdom(ql.UnitedKingdom.Settlement),
    "HK": ql.HongKong(),
    "IL": ql.Israel(ql.Israel.Settlement),
    "IS": ql.Iceland(),
    "IT": ql.Italy(ql.Italy.Settlement),
    "JP": ql.Japan(),
    "KR": ql.SouthKorea(ql.SouthKorea.Settlement),
    "MX": ql.Mexico(),
    "NO": ql.Norway(),
    "NZ": ql.NewZealand(ql.NewZealand.Wellington),
    "PL": ql.Poland(ql.Poland.Settlement),
    "SE": ql.Sweden(),
    "US": ql.UnitedStates(ql.UnitedStates.Settlement),
    "ZA": ql.SouthAfrica(),
    "XASX": ql.Australia(ql.Australia.ASX),
    "XCSE": ql.Denmark(),
    "XECB": ql.TARGET(),
    "XETR": ql.Germany(ql.Germany.Xetra),
    "XFED": ql.UnitedStates(ql.UnitedStates.FederalReserve),
    "XHKG": ql.HongKong(),
    "XJPX": ql.Japan(),
    "XLON": ql.UnitedKingdom(ql.UnitedKingdom.Exchange),
    "XMIL": ql.Italy(ql.Italy.Exchange),
    "XNAS": ql.UnitedStates(ql.UnitedStates.NYSE),
    "XNYS": ql.UnitedStates(ql.UnitedStates.NYSE),
    "XOSL": ql.Norway(),
    "XPAR": ql.France(ql.France.Exchange),
    "XSTO": ql.Sweden(),
    "XSWX": ql.Switzerland(),
    "XTSE": ql.Canada(ql.Canada.TSX),
}


def days(text):
    return {date.fromisoformat(word) for word in text.split()}


def every(month, day, years=YEARS):
    return {date(year, month, day) for year in years}


def after_easter(count, years=YEARS):
    return {easter(year) + timedelta(count) for year in years}


LUNAR_AFTER_2026 = set(listed_holidays("HK", range(2027, 2031), category="optional"))
HONG_KONG = {
    "QuantLib repeats the date of Buddha's Birthday in 2011": days("2012-05-10"),
    "QuantLib lacks these days in lieu": days(
        "2005-12-27 2010-12-27 2012-10-02 2019-05-13 2021-04-06 2021-12-27 2022-12-27"
    ),
    "QuantLib's lunar holidays and days in lieu end with 2026": LUNAR_AFTER_2026,
}
EXPLAINED = {
    "AU": {"New South Wales gave a Monday for Anzac Day": days("2010-04-26 2026-04-27 2027-04-26")},
    "CL": {
        "The Pope's visit was a holiday in Santiago only": days("2018-01-16"),
        "Corpus Christi was a holiday until 2006": days("2005-05-23 2006-06-12"),
        "The bicentenary": days("2010-09-17 2010-09-20"),
    },
    "DE": {"Five hundred years of the Reformation": days("2017-10-31")},
    "FR": {
        "QuantLib keeps Ascension and Whit Monday on 10 and 21 May": every(5, 10) | every(5, 21),
        "They move with Easter": after_easter(39) | after_easter(50),
    },
    "HK": HONG_KONG,
    "IL": {
        "QuantLib's eves of Passover, Shavuot and the New Year end with 2020": {
            day - timedelta(1) for day in listed_holidays("IL", range(2021, 2031))
        }
    },
    "IT": {"150 years of unity": days("2011-03-17")},
    "KR": {
        "Holidays by decree": days("2016-05-06 2017-10-02"),
        "Elections that QuantLib does not list": days("2025-06-03 2026-06-03 2028-04-12 2030-03-27 2030-06-12"),
        "Constitution Day is a holiday again from 2026": every(7, 17, range(2026, 2031)) | days("2027-07-19"),
        "Labour Day has a day in lieu from 2026": days("2027-05-03"),
    },
    "MX": {
        "Juárez's birthday moved to a Monday only in 2007": days("2006-03-20 2006-03-21"),
        "A president's inauguration": days("2006-12-01"),
    },
    "PL": {
        "A century of independence": days("2018-11-12"),
        "Christmas Eve is a holiday from 2025": every(12, 24, range(2025, 2031)),
    },
    "US": {"Juneteenth was first observed in 2021, at a day's notice": days("2021-06-18")},
    "ZA": {
        "Elections": days("2006-03-01 2011-05-18 2014-05-07 2019-05-08"),
        "Holidays by decree": days("2008-05-02 2011-12-27 2016-12-27"),
    },
    "XASX": {"Days in lieu of Anzac Day": days("2010-04-26 2011-04-26")},
    "XETR": {
        "QuantLib trades on New Year's Eve": every(12, 31),
        "Whit Monday was closed from 2016 to 2021": after_easter(50, range(2016, 2022)),
        "Unity Day was closed from 2016 to 2019": every(10, 3, range(2016, 2020)),
        "Five hundred years of the Reformation": days("2017-10-31"),
    },
    "XHKG": HONG_KONG
    | {
        "Typhoons and rainstorms": days(
            "2016-08-02 2016-10-21 2017-08-23 2020-10-13 2021-10-13 2023-07-17 2023-09-01 2023-09-08 2024-09-06"
        )
    },
    "XOSL": {"The peer is the banks' calendar, and the exchange also closes on New Year's Eve": every(12, 31)},
    "XPAR": {"Christmas Eve and New Year's Eve are half days, which QuantLib closes": every(12, 24) | every(12, 31)},
    "XSWX": {"The peer is the banks' calendar, and the exchange also closes on these": every(12, 24) | every(12, 31)},
    "XTSE": {"A computer failure": days("2008-12-17")},
}


def test_every_checked_calendar_has_a_peer():
    assert PEERS.keys() == CLOSING_DAYS.keys()


@pytest.mark.parametrize("name", PEERS)
def test_business_days_differ_from_quantlibs_only_where_explained(name):
    peer_days = PEERS[name].businessDayList(ql.Date.from_date(FIRST), ql.Date.from_date(LAST))
    differences = {day.to_date() for day in peer_days} ^ set(calendar_named(name).between(FIRST, LAST).tolist())
    unexplained = set(differences)
    for reason, explained in EXPLAINED.get(name, {}).items():
        assert explained & differences, f"No difference is left for the reason: {reason}"
        unexplained -= explained
    assert sorted(unexplained) == []


@pytest.mark.parametrize(("spelling", "code"), [("uk", "GB"), ("CHE", "CH"), ("LSE", "XLON")])
def test_another_spelling_has_the_same_days(spelling, code):
    assert calendar_named(spelling).holidays == calendar_named(code).holidays
