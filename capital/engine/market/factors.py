"""What a risk factor is."""

import re
from dataclasses import dataclass
from typing import Any

from capital.engine.core.errors import InputError
from capital.engine.market.minor_units import MINOR_UNITS

PRICE_KINDS = ("equity", "commodity")
RATE_KINDS = ("zero_rate", "par_yield")
CURVE_KINDS = (*RATE_KINDS, "spread")
KINDS = (*PRICE_KINDS, "property", "fx", *CURVE_KINDS, "volatility", "dividend_yield", "fixing")
KINDS_WITH_CURRENCY = (*PRICE_KINDS, "property", *RATE_KINDS)
KINDS_SHOCKED_ABSOLUTELY = (*CURVE_KINDS, "dividend_yield", "fixing")
KINDS_WITH_UNIT = (*CURVE_KINDS, "volatility", "dividend_yield", "fixing")
# What a quote in each unit is divided by to give a decimal.
UNITS = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
SHOCKS = ("relative", "absolute")
CONTINUOUS = "continuous"
# How many times a year a zero rate is compounded, if not continuously.
COMPOUNDINGS = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
FREQUENCIES = (1, 2, 3, 4, 6, 12)
# Where government bonds pay twice a year, and so par yields are quoted that way.
SEMIANNUAL_CURRENCIES = ("AUD", "CAD", "GBP", "JPY", "USD")
LONGEST_NAME = 100
TENOR = re.compile(r"(?P<count>\d{1,5}(?:\.\d+)?)(?P<period>[DWMY])")
PERIODS_IN_YEAR = {"D": 365, "W": 365 / 7, "M": 12, "Y": 1}
LONGEST_TENOR_YEARS = 150
# A spread that is a curve by itself is flat, and stands for the usual five-year quote.
FLAT_SPREAD_TENOR = "5Y"
# The fields that only some kinds have.
KINDS_OF_FIELD = {
    "index": ("equity",),
    "curve": CURVE_KINDS,
    "frequency": ("par_yield",),
    "surface": ("volatility",),
    "moneyness": ("volatility",),
    "compounding": ("zero_rate",),
    "minor_unit": (*PRICE_KINDS, "property"),
}


def is_currency(code: str) -> bool:
    """Whether the code has the form of an ISO currency code: three capital letters."""
    return re.fullmatch("[A-Z]{3}", code) is not None


def is_currency_pair(name: str) -> bool:
    """Whether the name is two different currency codes, such as EURUSD."""
    return is_currency(name[:3]) and is_currency(name[3:]) and name[:3] != name[3:]


def currency_pair(name: str) -> tuple[str, str]:
    """The two currencies of a pair. `EURUSD` gives (EUR, USD), and is quoted in dollars per euro."""
    if not is_currency_pair(name):
        raise InputError(f"'{name}' is not a currency pair. Write two different ISO codes, such as EURUSD.")
    return name[:3], name[3:]


def tenor_years(tenor: str) -> float:
    """The length in years of a tenor such as 1W, 3M or 10Y."""
    match = TENOR.fullmatch(tenor)
    if match:
        years = float(match["count"]) / PERIODS_IN_YEAR[match["period"]]
        if years <= LONGEST_TENOR_YEARS:
            return years
    raise InputError(f"'{tenor}' is not a tenor. Write it like 1W, 3M or 10Y.")


@dataclass(frozen=True)
class Factor:
    """One market quantity with a history of quotes, such as a share price, an exchange rate or a point of a curve."""

    name: str
    kind: str
    currency: str = ""
    tenor: str = ""
    unit: str = ""
    shock: str = ""
    """Whether a scenario applies its return (`relative`) or its difference (`absolute`)."""
    simulated: bool = False
    index: str = ""
    """For an equity, the factor whose move is its general market risk. An index names itself."""
    curve: str = ""
    """The curve that it is a point of. Rates without one form their currency's discount curve."""
    frequency: int | None = None
    """The coupons a year that a par yield is quoted for."""
    surface: str = ""
    moneyness: float | None = None
    proxy: str = ""
    """The factor whose moves stand in before this one's first quote."""
    implied: str = ""
    """The volatility factor that is its implied volatility."""
    calendar: str = ""
    """The name of the calendar of the days on which it is quoted. Empty means the entity's."""
    compounding: str = ""
    """One of the COMPOUNDINGS, for a zero rate that is not quoted as continuously compounded."""
    minor_unit: str = ""
    """The code of the fraction of its currency that it is quoted in, such as GBX for pence."""

    def __post_init__(self) -> None:
        if not 0 < len(self.name) <= LONGEST_NAME:
            raise InputError(f"a factor needs a name of at most {LONGEST_NAME} characters.")
        if self.kind not in KINDS:
            raise InputError(f"'{self.kind}' is not a kind of factor. Use one of {', '.join(KINDS)}.")
        self._settle_currency()
        self._check_unit()
        self._settle_shock()
        self._settle_compounding()
        self._check_fields_suit_kind()
        self._check_minor_unit()
        self._check_place_on_curve()
        self._settle_frequency()

    def _fill(self, field: str, value: object) -> None:
        """Sets a field's default, which depends on other fields, although the class is frozen."""
        object.__setattr__(self, field, value)

    def _settle_currency(self) -> None:
        if self.kind == "fx":
            _, quoted_in = currency_pair(self.name)
            if self.currency not in ("", quoted_in):
                raise InputError(f"{self.name} is quoted in {quoted_in}. Leave its currency empty.")
            self._fill("currency", quoted_in)
        if not self.currency and self.kind not in KINDS_WITH_CURRENCY:
            return
        if not is_currency(self.currency):
            raise InputError(f"{self.name} needs a currency: an ISO code such as EUR.")

    def _check_unit(self) -> None:
        if not self.unit and self.kind not in KINDS_WITH_UNIT:
            return
        if self.unit not in UNITS:
            raise InputError(f"{self.name} must state its unit: percent, decimal or bp.")

    def _settle_shock(self) -> None:
        if not self.shock:
            self._fill("shock", "absolute" if self.kind in KINDS_SHOCKED_ABSOLUTELY else "relative")
        if self.shock not in SHOCKS:
            raise InputError(f"'{self.shock}' is not a shock. Use relative or absolute.")

    def _settle_compounding(self) -> None:
        if self.compounding == CONTINUOUS:
            self._fill("compounding", "")  # Stating the default changes no hash.
        if self.compounding and self.compounding not in COMPOUNDINGS:
            raise InputError(f"'{self.compounding}' is not a compounding. Use {CONTINUOUS}, {', '.join(COMPOUNDINGS)}.")

    def _check_minor_unit(self) -> None:
        if not self.minor_unit:
            return
        if self.minor_unit not in MINOR_UNITS or MINOR_UNITS[self.minor_unit].currency != self.currency:
            raise InputError(f"'{self.minor_unit}' is no minor unit of {self.currency}, the currency of {self.name}.")

    def _check_fields_suit_kind(self) -> None:
        for field, kinds in KINDS_OF_FIELD.items():
            if getattr(self, field) not in ("", None) and self.kind not in kinds:
                raise InputError(f"{self.name} cannot have a {field}: that is for the kind {' or '.join(kinds)}.")

    def _check_place_on_curve(self) -> None:
        if max(len(self.curve), len(self.surface)) > LONGEST_NAME:
            raise InputError(f"the name of a curve or surface has at most {LONGEST_NAME} characters.")
        if self.kind in CURVE_KINDS or self.surface:
            years = self.years  # Refuses a tenor that cannot be read.
            if years == 0 and self.kind in ("par_yield", "spread"):
                raise InputError(f"{self.name} needs a tenor of more than zero.")
        if self.moneyness is not None and not self.surface:
            raise InputError(f"{self.name} has a moneyness, so it needs the name of its surface.")

    def _settle_frequency(self) -> None:
        if self.kind == "par_yield" and self.frequency is None:
            self._fill("frequency", 2 if self.currency in SEMIANNUAL_CURRENCIES else 1)
        if self.frequency is not None and self.frequency not in FREQUENCIES:
            raise InputError(f"the frequency of {self.name} must be 1, 2, 3, 4, 6 or 12 coupons a year.")

    @property
    def years(self) -> float:
        """The tenor in years, of a factor that is a point of a curve or surface."""
        is_flat_spread = self.kind == "spread" and not self.curve and not self.tenor
        return tenor_years(FLAT_SPREAD_TENOR if is_flat_spread else self.tenor)

    @property
    def curve_name(self) -> str:
        """The name of the curve that the factor is a point of. Empty if it is on none."""
        if self.curve:
            return self.curve
        if self.kind in RATE_KINDS:
            return self.currency
        if self.kind == "spread":
            return self.name
        return ""

    @property
    def minor_units_in_one(self) -> float:
        """How many of the units that it is quoted in make one of its currency: 100 for pence, and usually 1."""
        return MINOR_UNITS[self.minor_unit].in_one if self.minor_unit else 1.0

    @property
    def quotes_per_level(self) -> float:
        """What a quote is divided by to give a decimal, or a price in whole units of its currency."""
        return UNITS.get(self.unit, 1.0) * self.minor_units_in_one

    def to_json(self) -> dict[str, Any]:
        """The fields that are filled. Leaving out the others lets a field be added without changing old hashes."""
        filled = {}
        for field, value in vars(self).items():
            if value not in ("", None) and value is not False:
                filled[field] = value
        return filled
