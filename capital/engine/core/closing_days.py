"""The days on which banks and exchanges are closed.

The `holidays` package lists public holidays. This module says which of its lists make up a calendar, and what they
lack. Each calendar that it names is tested against QuantLib's.
"""

import warnings
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

from dateutil.easter import easter

if TYPE_CHECKING:
    from holidays import HolidayBase

SATURDAY_AND_SUNDAY = "1111100"
FRIDAY_AND_SATURDAY = "1111001"


@dataclass(frozen=True)
class EveryYear:
    """A holiday with the same date in every year."""

    month: int
    day: int

    def dates(self, years: range) -> list[date]:
        return [date(year, self.month, self.day) for year in years]


@dataclass(frozen=True)
class AfterEaster:
    """A holiday that lies a number of days after Easter Sunday."""

    days: int
    first_year: int = 0

    def dates(self, years: range) -> list[date]:
        return [easter(year) + timedelta(self.days) for year in years if year >= self.first_year]


CARNIVAL = (AfterEaster(-48), AfterEaster(-47))
MAUNDY_THURSDAY = AfterEaster(-3)
GOOD_FRIDAY = AfterEaster(-2)
DAY_AFTER_ASCENSION = AfterEaster(40, first_year=2009)
CORPUS_CHRISTI = AfterEaster(60)
BERCHTOLDS_DAY = EveryYear(1, 2)
CONSTITUTION_DAY_IN_DENMARK = EveryYear(6, 5)
ASSUMPTION = EveryYear(8, 15)
ALL_SOULS_DAY = EveryYear(11, 2)
OUR_LADY_OF_GUADALUPE = EveryYear(12, 12)
CHRISTMAS_EVE = EveryYear(12, 24)
NEW_YEARS_EVE = EveryYear(12, 31)
# Mondays and Tuesdays given for a holiday on a weekend, before the Public Holidays Act 2010 made that the rule.
DAYS_IN_LIEU_IN_SYDNEY = (date(2005, 1, 3), date(2008, 1, 28), date(2009, 12, 28), date(2010, 12, 28))


def listed_holidays(
    code: str, years: range, region: str | None = None, category: str = "public", language: str | None = None
) -> "HolidayBase":
    """One list of the `holidays` package, for a country or an exchange. An unknown code raises NotImplementedError."""
    import holidays  # Slow to import, and many commands never need it.

    with warnings.catch_warnings():
        # Some lists cover fewer years than are asked for, and would say so on standard error.
        warnings.filterwarnings("ignore", "Requested Holidays are available only", UserWarning)
        return holidays.country_holidays(code, region, years, language=language, categories=category)


@dataclass(frozen=True)
class ClosingDays:
    """How one calendar is put together."""

    listed_under: str
    """The country or exchange whose lists are taken."""
    region: str | None = None
    """The region of the financial centre, where holidays differ within the country."""
    categories: tuple[str, ...] = ("public",)
    """The lists that are taken whole."""
    optional: tuple[str, ...] = ()
    """The English names of those optional holidays on which banks close."""
    closes_on_eves: bool = False
    """Whether the day before each listed holiday is closed too."""
    yearly: tuple[EveryYear | AfterEaster, ...] = ()
    """The holidays that the lists lack."""
    once: tuple[date, ...] = ()
    before_list_begins: "ClosingDays | None" = None
    """What stands in for the years that an exchange's list does not reach back to."""
    earlier_week: tuple[date, str] | None = None
    """The day since which the week runs from Monday to Friday, and the weekmask until then."""

    def holidays(self, years: range) -> set[date]:
        """The holidays of those years."""
        closed: set[date] = set()
        # Asked for together, two lists would each be given a day in lieu of the same Sunday.
        for category in self.categories:
            closed.update(listed_holidays(self.listed_under, years, self.region, category))
        if self.closes_on_eves:
            closed |= {day - timedelta(1) for day in closed}
        if self.optional:
            optional = listed_holidays(self.listed_under, years, self.region, "optional", "en_US")
            for name in self.optional:
                closed.update(optional.get_named(name, lookup="startswith"))
        if self.before_list_begins:
            closed |= self.before_list_begins.holidays(range(years.start, min(closed).year))
        for holiday in self.yearly:
            closed.update(holiday.dates(years))
        return closed.union(self.once)


_COUNTRIES = (
    ClosingDays("AT"),
    ClosingDays("AU", "NSW", ("public", "bank"), once=DAYS_IN_LIEU_IN_SYDNEY),
    ClosingDays("BR", yearly=(*CARNIVAL, CORPUS_CHRISTI)),
    ClosingDays("CA", "ON", ("public", "government"), optional=("Civic Holiday",)),
    ClosingDays("CH", "ZH", yearly=(BERCHTOLDS_DAY,)),
    ClosingDays("CL", categories=("public", "bank")),
    ClosingDays("CZ"),
    ClosingDays("DE", "HE", yearly=(CHRISTMAS_EVE,)),
    ClosingDays("DK", yearly=(DAY_AFTER_ASCENSION, CONSTITUTION_DAY_IN_DENMARK, CHRISTMAS_EVE, NEW_YEARS_EVE)),
    ClosingDays("FI"),
    ClosingDays("FR"),
    ClosingDays("GB", "ENG"),
    ClosingDays("HK", categories=("optional",)),  # The general holidays, which banks keep.
    ClosingDays(
        "IL",
        optional=("Purim", "Tisha B'Av"),
        closes_on_eves=True,
        earlier_week=(date(2026, 1, 5), FRIDAY_AND_SATURDAY),
    ),
    ClosingDays("IS"),
    ClosingDays("IT"),
    ClosingDays("JP", categories=("public", "bank")),
    ClosingDays("KR", categories=("public", "bank")),
    ClosingDays("MX", yearly=(MAUNDY_THURSDAY, GOOD_FRIDAY, ALL_SOULS_DAY, OUR_LADY_OF_GUADALUPE)),
    ClosingDays("NO", yearly=(CHRISTMAS_EVE,)),
    ClosingDays("NZ", "WGN"),
    ClosingDays("PL"),
    ClosingDays("SE", categories=("public", "de_facto")),
    ClosingDays("US"),
    ClosingDays("ZA"),
)
_BANKS = {country.listed_under: country for country in _COUNTRIES}
_YEAR_END = (CHRISTMAS_EVE, NEW_YEARS_EVE)
_EXCHANGES = (
    ClosingDays("XASX", before_list_begins=_BANKS["AU"]),
    ClosingDays("XCSE", before_list_begins=_BANKS["DK"]),
    ClosingDays("XECB"),
    ClosingDays("XETR", before_list_begins=ClosingDays("XECB", yearly=_YEAR_END)),
    ClosingDays("XFED"),
    ClosingDays("XHKG", before_list_begins=_BANKS["HK"]),
    ClosingDays("XJPX"),
    ClosingDays("XLON", before_list_begins=_BANKS["GB"]),
    ClosingDays("XMIL", yearly=(ASSUMPTION, *_YEAR_END), before_list_begins=ClosingDays("XECB")),
    ClosingDays("XNAS"),
    ClosingDays("XNYS"),
    ClosingDays("XOSL", before_list_begins=ClosingDays("NO", yearly=_YEAR_END)),
    ClosingDays("XPAR", before_list_begins=ClosingDays("XECB")),
    ClosingDays("XSTO", before_list_begins=_BANKS["SE"]),
    ClosingDays("XSWX", before_list_begins=_BANKS["CH"]),
    ClosingDays("XTSE", before_list_begins=_BANKS["CA"]),
)
CLOSING_DAYS = _BANKS | {exchange.listed_under: exchange for exchange in _EXCHANGES}
"""The calendars that have been checked, by the two-letter code of the country or the code of the exchange."""


def closing_days_of(code: str) -> ClosingDays | None:
    """The checked calendar that a code stands for, which may be another spelling such as UK, CHE or LSE."""
    if code in CLOSING_DAYS:
        return CLOSING_DAYS[code]
    try:
        listed = listed_holidays(code, range(0))
    except NotImplementedError:
        return None
    usual_code = getattr(listed, "market", None) or listed.country
    return CLOSING_DAYS.get(usual_code)
