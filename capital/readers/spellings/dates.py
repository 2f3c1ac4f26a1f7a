"""Dates as people write them. A time of day and its zone are dropped: the date is the one that is written."""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

from capital.readers.options import DATE_ORDERS, DAY_FIRST, MONTH_FIRST, YEAR_FIRST

EARLIEST_YEAR = 1901
LATEST_YEAR = 2200
FIRST_TWO_DIGIT_YEAR = 1969
LAST_TWO_DIGIT_YEAR = FIRST_TWO_DIGIT_YEAR + 99
SERIAL_ORIGIN = date(1899, 12, 30)
"""The day from which spreadsheets count their serial numbers."""
MONTHS_IN_YEAR = 12
SHORTEST_MONTH_NAME = 3

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)


def _months_by_name() -> dict[str, int]:
    """The month's number for each of its names, and for each abbreviation of them."""
    months = {}
    for month, names in enumerate(MONTH_NAMES, 1):
        for name in names.split():
            for length in range(SHORTEST_MONTH_NAME, len(name) + 1):
                months[name[:length]] = month
    del months["jui"]  # It begins both juin and juillet.
    return months


MONTHS = _months_by_name()

_TIME = re.compile(
    r"(?:(?:t|,? +|:)\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?"  # 17:30:00 or 17h30
    r"|(?<=\d{4}) +\d{1,2}\.\d\d(?:\.\d\d)?)"  # 17.30, after the year
    r" *(?:[ap]\.? ?m\.?)?"
    r" *(?:[a-z]{0,4}|[a-z]+/[a-z_]+)"  # cet or europe/paris
    r" *(?:[-+]\d\d(?::?\d\d)?)?$"  # +01:00
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+(?:di|dag)|dimanche)\.?,? +"
    r"|^[a-z-]+\.?, +"  # Any first word before a comma.
)
# 2024-03-14 and 20240314
_YEAR_FIRST = (
    re.compile(r"(?P<year>\d{4})[-/.年년] ?(?P<month>\d\d?)[-/.月월] ?(?P<day>\d\d?)[.日일]?"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"),
)
# 14/03/2024 and 3/14/24
_ANY_ORDER = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<third>\d{4}|\d\d)\.?")
# 14 mar 2024, mar 14, 2024 and 2024-mar-14
_NAMED_MONTH = (
    re.compile(
        r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?(?P<month>[a-z]+)[-/., ]*(?:de )?(?P<year>\d{4}|\d\d)"
    ),
    re.compile(r"(?P<month>[a-z]+)[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[a-z]+)[-/ ](?P<day>\d\d?)"),
)
# 45365 and 45365.99
_SERIAL = re.compile(r"(?P<days>\d{5})(?:[.,]\d+)?")
# 202403, 2024-03, 2024m03, 03/2024 and mar 2024
_MONTH_ALONE = (
    re.compile(r"(?P<year>\d{4})[-/m]?(?P<month>\d\d)(?:\.0)?"),
    re.compile(r"(?P<month>\d\d?)[-/](?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]+)[-/. ]+(?P<year>\d{4})"),
)


class WrittenDate(NamedTuple):
    """What a text may mean as a date. For 01/02/03 that depends on the order of day, month and year."""

    days: dict[str, date]
    """Its meaning in each of the DATE_ORDERS that gives a valid date."""
    needs_order: bool = False
    has_dots: bool = False
    has_short_year: bool = False


def parse_date(text: str, *, serials: bool = False) -> WrittenDate | None:
    """Gives None if the text is no date. With `serials`, a spreadsheet's serial number such as 45365 is one."""
    text = _bare_date(text)
    for pattern in _YEAR_FIRST:
        if match := pattern.fullmatch(text):
            return _unambiguous(_valid_day(match["year"], match["month"], match["day"]))
    if match := _ANY_ORDER.fullmatch(text):
        return _in_each_order(match)
    for pattern in _NAMED_MONTH:
        match = pattern.fullmatch(text)
        if match and match["month"] in MONTHS:
            day = _valid_day(match["year"], MONTHS[match["month"]], match["day"])
            return _unambiguous(day, has_short_year=len(match["year"]) == 2)
    match = _SERIAL.fullmatch(text)
    if match and serials:
        return _unambiguous(SERIAL_ORIGIN + timedelta(days=int(match["days"])))
    return None


def parse_dates(texts: Collection[str], *, serials: bool = False) -> dict[str, WrittenDate]:
    """Those of the texts that are dates, each with what it may mean."""
    dates = {}
    for text in texts:
        if written := parse_date(text, serials=serials):
            dates[text] = written
    return dates


def parse_months(texts: Collection[str]) -> dict[str, WrittenDate]:
    """Those of the texts that are months, such as 202403, each as its last day."""
    months = {}
    for text in texts:
        if last_day := month_end(text):
            months[text] = WrittenDate(dict.fromkeys(DATE_ORDERS, last_day))
    return months


def month_end(text: str) -> date | None:
    """The last day of a month that is written without a day, or None if the text is no such month."""
    text = _bare_date(text)
    for pattern in _MONTH_ALONE:
        if match := pattern.fullmatch(text):
            first_day = _valid_day(match["year"], MONTHS.get(match["month"], match["month"]), "1")
            if first_day:
                _, length = monthrange(first_day.year, first_day.month)
                return first_day.replace(day=length)
    return None


def _bare_date(text: str) -> str:
    """The text in lower case, without accents, weekday and time of day."""
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text)
        unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
        text = unicodedata.normalize("NFC", unaccented)
    text = text.lower().removeprefix("'")
    if len(text) > len("2018-12-31"):
        text = _TIME.sub("", text)
        text = _WEEKDAY.sub("", text)
    return text


def _valid_day(year: str, month: str | int, day: str) -> date | None:
    full_year = int(year)
    if len(year) <= 2:
        full_year = FIRST_TWO_DIGIT_YEAR + (full_year - FIRST_TWO_DIGIT_YEAR) % 100
    if not EARLIEST_YEAR <= full_year <= LATEST_YEAR:
        return None
    try:
        return date(full_year, int(month), int(day))
    except ValueError:
        return None


def _unambiguous(day: date | None, *, has_short_year: bool = False) -> WrittenDate | None:
    if day is None:
        return None
    return WrittenDate(dict.fromkeys(DATE_ORDERS, day), has_short_year=has_short_year)


def _in_each_order(match: re.Match[str]) -> WrittenDate | None:
    first, second, third = match.group("first", "second", "third")
    days = {
        DAY_FIRST: _valid_day(year=third, month=second, day=first),
        MONTH_FIRST: _valid_day(year=third, month=first, day=second),
    }
    if len(first) == len(third) == 2:
        days[YEAR_FIRST] = _valid_day(year=first, month=second, day=third)
    valid_days = {order: day for order, day in days.items() if day}
    if not valid_days:
        return None
    return WrittenDate(valid_days, needs_order=True, has_dots=match["mark"] == ".", has_short_year=len(third) == 2)


def possible_orders(dates: Collection[WrittenDate]) -> list[str]:
    """The orders of day, month and year that make the most of these dates valid."""
    valid_counts = {}
    for order in DATE_ORDERS:
        valid_counts[order] = sum(order in written.days for written in dates)
    orders = [order for order in DATE_ORDERS if valid_counts[order] == max(valid_counts.values())]

    rivals = [order for order in orders if order != YEAR_FIRST]
    if rivals and YEAR_FIRST in orders and not _is_year_first_likely(dates, rivals):
        orders = rivals
    # Nobody who writes dates with dots puts the month first.
    if orders == [DAY_FIRST, MONTH_FIRST] and dates and all(written.has_dots for written in dates):
        return [DAY_FIRST]
    return orders


def _is_year_first_likely(dates: Collection[WrittenDate], rivals: list[str]) -> bool:
    """Nearly every 14/03/24 could be in 2014. That is rare, so it counts only if it brings the dates closer."""
    if not dates or not all(YEAR_FIRST in written.days for written in dates):
        return False
    return _span(dates, YEAR_FIRST) < min(_span(dates, order) for order in rivals)


def _span(dates: Collection[WrittenDate], order: str) -> timedelta:
    days = [written.days[order] for written in dates]
    return max(days) - min(days)


def is_half_converted(dates: Collection[WrittenDate]) -> bool:
    """Whether a spreadsheet of another locale seems to have opened these dates.

    It swaps day and month wherever both could be a month, and leaves the other dates as text.
    """
    left_as_text = [written for written in dates if written.needs_order]
    if not left_as_text:
        return False
    if any(DAY_FIRST in written.days and MONTH_FIRST in written.days for written in left_as_text):
        return False
    converted = [written.days[DAY_FIRST] for written in dates if not written.needs_order]
    return all(day.day <= MONTHS_IN_YEAR for day in converted) and any(day.day != day.month for day in converted)
