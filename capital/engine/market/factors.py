"""What a risk factor is."""

import re
from dataclasses import dataclass
from typing import Any

from capital.engine.core.errors import InputError

PRICE_KINDS = ("equity", "commodity")
RATE_KINDS = ("zero_rate", "par_yield")
CURVE_KINDS = (*RATE_KINDS, "spread")
KINDS = (*PRICE_KINDS, "property", "fx", *CURVE_KINDS, "volatility", "dividend_yield", "fixing")
KINDS_WITH_UNIT = (*CURVE_KINDS, "volatility", "dividend_yield", "fixing")
UNITS = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
SHOCKS = ("relative", "absolute")
FREQUENCIES = (1, 2, 3, 4, 6, 12)
# Where government bonds pay twice a year, and so par yields are quoted that way.
SEMIANNUAL_CURRENCIES = ("AUD", "CAD", "GBP", "JPY", "USD")
LONGEST_NAME = 100
# The fields that only some kinds have.
KINDS_OF_FIELD = {
    "index": ("equity",),
    "curve": CURVE_KINDS,
    "frequency": ("par_yield",),
    "surface": ("volatility",),
    "moneyness": ("volatility",),
}


def is_currency(code: str) -> bool:
    return re.fullmatch("[A-Z]{3}", code) is not None


def is_currency_pair(name: str) -> bool:
    return is_currency(name[:3]) and is_currency(name[3:]) and name[:3] != name[3:]


def currency_pair(name: str) -> tuple[str, str]:
    """`EURUSD` is (EUR, USD): dollars per euro."""
    if not is_currency_pair(name):
        raise InputError(f"'{name}' is not a currency pair. Write two different ISO codes, such as EURUSD.")
    return name[:3], name[3:]


def tenor_years(tenor: str) -> float:
    match = re.fullmatch(r"(\d{1,5}(?:\.\d+)?)([DWMY])", tenor)
    years = float(match[1]) / {"D": 365, "W": 365 / 7, "M": 12, "Y": 1}[match[2]] if match else -1
    if not 0 <= years <= 150:
        raise InputError(f"'{tenor}' is not a tenor. Write it like 1W, 3M or 10Y.")
    return years


@dataclass(frozen=True)
class Factor:
    name: str
    kind: str
    currency: str = ""
    tenor: str = ""
    unit: str = ""
    shock: str = ""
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

    def __post_init__(self) -> None:
        if not 0 < len(self.name) <= LONGEST_NAME:
            raise InputError(f"a factor needs a name of at most {LONGEST_NAME} characters.")
        if self.kind not in KINDS:
            raise InputError(f"'{self.kind}' is not a kind of factor. Use one of {', '.join(KINDS)}.")
        self._settle_currency()
        if self.unit not in UNITS and (self.unit or self.kind in KINDS_WITH_UNIT):
            raise InputError(f"{self.name} must state its unit: percent, decimal or bp.")
        if not self.shock:
            is_rate = self.kind in KINDS_WITH_UNIT and self.kind != "volatility"
            object.__setattr__(self, "shock", "absolute" if is_rate else "relative")
        if self.shock not in SHOCKS:
            raise InputError(f"'{self.shock}' is not a shock. Use relative or absolute.")
        self._check_place_on_curve()

    def _settle_currency(self) -> None:
        if self.kind == "fx":
            quoted_in = currency_pair(self.name)[1]
            if self.currency not in ("", quoted_in):
                raise InputError(f"{self.name} is quoted in {quoted_in}. Leave its currency empty.")
            object.__setattr__(self, "currency", quoted_in)
        if not is_currency(self.currency) and (self.currency or self.kind in (*PRICE_KINDS, "property", *RATE_KINDS)):
            raise InputError(f"{self.name} needs a currency: an ISO code such as EUR.")

    def _check_place_on_curve(self) -> None:
        for name, kinds in KINDS_OF_FIELD.items():
            if getattr(self, name) not in ("", None) and self.kind not in kinds:
                raise InputError(f"{self.name} cannot have a {name}: that is for the kind {' or '.join(kinds)}.")
        if max(len(self.curve), len(self.surface)) > LONGEST_NAME:
            raise InputError(f"the name of a curve or surface has at most {LONGEST_NAME} characters.")
        if (self.kind in CURVE_KINDS or self.surface) and self.years == 0 and self.kind in ("par_yield", "spread"):
            raise InputError(f"{self.name} needs a tenor of more than zero.")
        if self.moneyness is not None and not self.surface:
            raise InputError(f"{self.name} has a moneyness, so it needs the name of its surface.")
        if self.kind == "par_yield" and self.frequency is None:
            object.__setattr__(self, "frequency", 2 if self.currency in SEMIANNUAL_CURRENCIES else 1)
        if self.frequency not in (None, *FREQUENCIES):
            raise InputError(f"the frequency of {self.name} must be 1, 2, 3, 4, 6 or 12 coupons a year.")

    @property
    def years(self) -> float:
        # A spread that is a curve by itself is flat, and stands for the usual five-year quote.
        return tenor_years(self.tenor or ("5Y" if self.kind == "spread" and not self.curve else ""))

    @property
    def curve_name(self) -> str:
        """Empty for a factor that is on no curve."""
        return self.curve or (self.currency if self.kind in RATE_KINDS else self.name if self.kind == "spread" else "")

    @property
    def quotes_per_level(self) -> float:
        """What a quote is divided by to give the level that pricing uses."""
        return UNITS.get(self.unit, 1.0)

    def to_json(self) -> dict[str, Any]:
        # Empty fields are left out, so that a field added later leaves old hashes as they are.
        return {name: value for name, value in vars(self).items() if value not in ("", None) and value is not False}
