"""Whether a state's debt is in its own currency, which its lower charges depend on: Articles 180 and 187."""

import re
from datetime import date
from functools import lru_cache

EEA_CURRENCIES = ("EUR", "BGN", "CZK", "DKK", "HRK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK")
# The words by which an issuer's name shows its state, by the state's currency.
STATES = {
    "EUR": (
        "austria|belgium|cyprus|estonia|finland|france|germany|deutschland|greece|hellenic|ireland|italy|italia|latvia"
        "|lithuania|luxembourg|malta|netherlands|portugal|slovakia|slovenia|spain|montenegro|kosovo|andorra|san marino"
    ),
    "BGN": "bulgaria",
    "CZK": "czech|czechia",
    "DKK": "denmark",
    "HRK": "croatia",
    "HUF": "hungary",
    "ISK": "iceland",
    "NOK": "norway",
    "PLN": "poland",
    "RON": "romania",
    "SEK": "sweden",
    "CHF": "switzerland|swiss|liechtenstein",
    "ARS": "argentina",
    "AUD": "australia",
    "BRL": "brazil",
    "CAD": "canada",
    "CLP": "chile",
    "CNY": "china",
    "COP": "colombia",
    "EGP": "egypt",
    "GBP": "united kingdom|uk",
    "IDR": "indonesia",
    "ILS": "israel",
    "INR": "india",
    "JPY": "japan",
    "KRW": "korea",
    "MXN": "mexico",
    "NZD": "new zealand",
    "PEN": "peru",
    "PHP": "philippines",
    "QAR": "qatar",
    "SAR": "saudi arabia",
    "TRY": "turkey|turkiye",
    "USD": "united states|usa|us",
    "ZAR": "south africa",
}
REPLACED_BY_EURO = {"HRK": date(2023, 1, 1), "BGN": date(2026, 1, 1)}


@lru_cache(maxsize=1024)
def _currency_of_state(issuer: str) -> str | None:
    for currency, words in STATES.items():
        if re.search(rf"\b({words})\b", issuer, re.IGNORECASE):
            return currency
    return None


def is_in_own_currency(sector: str, issuer: str, currency: str, day: date) -> bool:
    """Tells by the state that the issuer names. If it names none that is known, the sector and currency decide."""
    state_currency = _currency_of_state(issuer)
    if state_currency:
        has_euro = day >= REPLACED_BY_EURO.get(state_currency, date.max)
        return currency == ("EUR" if has_euro else state_currency)
    return (currency in EEA_CURRENCIES) == (sector == "eea_sovereign")
