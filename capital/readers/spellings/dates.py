"""Dates as people write them. A time of day and its zone are dropped: the date is the one that is written."""

import re
import unicodedata
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

from capital.readers.options import DATE_ORDERS, DAY_FIRST, MONTH_FIRST, YEAR_FIRST

EARLIEST_YEAR, LATEST_YEAR = 1900, 2200
FIRST_TWO_DIGIT_YEAR = 1969
SERIAL_ORIGIN = date(1899, 12, 30)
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
_BEGINNINGS = {
    (name[:length], month)
    for month, names in enumerate(MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
MONTHS = {name: month for name, month in _BEGINNINGS if name != "jui"}  # It begins both juin and juillet.

_TIME = re.compile(
    r"(?:(?:t|,? +|:)\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=\d{4}) +\d{1,2}\.\d\d(?:\.\d\d)?)"
    r" *(?:[ap]\.? ?m\.?)? *(?:[a-z]{0,4}|[a-z]+/[a-z_]+) *(?:[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+(?:di|dag)|dimanche)\.?,? +|^[a-z-]+\.?, +"
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?|(\d\d)(\d\d))")
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_NAMED = (
    re.compile(
        r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?(?P<month>[a-z]+)[-/., ]*(?:de )?(?P<year>\d{4}|\d\d)"
    ),
    re.compile(r"(?P<month>[a-z]+)[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[a-z]+)[-/ ](?P<day>\d\d?)"),
)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")


class Spelling(NamedTuple):
    days: dict[str, date]
    """What it means in each order that gives a date."""
    needs_order: bool = False
    has_dots: bool = False
    has_short_year: bool = False


def _day(year: str, month: str | int, day: str) -> date | None:
    full_year = int(year) if len(year) > 2 else FIRST_TWO_DIGIT_YEAR + (int(year) - FIRST_TWO_DIGIT_YEAR) % 100
    try:
        return date(full_year, int(month), int(day)) if EARLIEST_YEAR < full_year <= LATEST_YEAR else None
    except ValueError:
        return None


def _in_any_order(day: date | None, *, has_short_year: bool = False) -> Spelling | None:
    return Spelling(dict.fromkeys(DATE_ORDERS, day), has_short_year=has_short_year) if day else None


def _numeric(first: str, mark: str, second: str, third: str) -> Spelling | None:
    days = {DAY_FIRST: _day(third, second, first), MONTH_FIRST: _day(third, first, second)}
    if len(first) == len(third) == 2:
        days[YEAR_FIRST] = _day(first, second, third)
    valid = {order: day for order, day in days.items() if day}
    return Spelling(valid, True, mark == ".", len(third) == 2) if valid else None


def spelling(text: str, *, serials: bool = False) -> Spelling | None:
    if not text.isascii():
        letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
        text = unicodedata.normalize("NFC", "".join(letters))
    text = text.lower().removeprefix("'")
    if len(text) > len("2018-12-31"):
        text = _WEEKDAY.sub("", _TIME.sub("", text))
    if match := _YEAR_FIRST.fullmatch(text):
        return _in_any_order(_day(match[1], match[2] or match[4], match[3] or match[5]))
    if match := _NUMERIC.fullmatch(text):
        return _numeric(*match.groups())
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in MONTHS:
            day = _day(match["year"], MONTHS[match["month"]], match["day"])
            return _in_any_order(day, has_short_year=len(match["year"]) == 2)
    if serials and (match := _SERIAL.fullmatch(text)):
        return _in_any_order(SERIAL_ORIGIN + timedelta(int(match[1])))
    return None


def _span(spellings: Collection[Spelling], order: str) -> timedelta:
    days = [each.days[order] for each in spellings]
    return max(days) - min(days)


def possible_orders(spellings: Collection[Spelling]) -> list[str]:
    """The orders that give the most of these a date."""
    counts = {order: sum(order in each.days for each in spellings) for order in DATE_ORDERS}
    orders = [order for order in DATE_ORDERS if counts[order] == max(counts.values())]
    if YEAR_FIRST in orders[1:]:
        # Nearly every 14/03/24 could be in 2014. That is rare, so it counts only if it brings the dates closer.
        is_whole = counts[YEAR_FIRST] == len(spellings) > 0
        if not is_whole or _span(spellings, YEAR_FIRST) >= min(_span(spellings, order) for order in orders[:-1]):
            orders.remove(YEAR_FIRST)
    if orders == [DAY_FIRST, MONTH_FIRST] and spellings and all(each.has_dots for each in spellings):
        return [DAY_FIRST]
    return orders


def is_half_converted(spellings: Collection[Spelling]) -> bool:
    """A spreadsheet in another locale swaps day and month wherever it can, and leaves the rest as text."""
    texts = [each for each in spellings if each.needs_order]
    converted = [each.days[DAY_FIRST] for each in spellings if not each.needs_order]
    return (
        bool(texts)
        and all(not {DAY_FIRST, MONTH_FIRST} <= each.days.keys() for each in texts)
        and all(day.day <= 12 for day in converted)
        and any(day.day != day.month for day in converted)
    )
