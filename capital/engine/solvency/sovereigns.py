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
    "BGN": "bulgaria|bulgarian",
    "CZK": "czech|czechia|ceska|česká",
    "DKK": "denmark|danish|danmark|danske",
    "HRK": "croatia|croatian|hrvatska",
    "HUF": "hungary|hungarian|magyar|magyarország",
    "ISK": "iceland|icelandic|ísland",
    "NOK": "norway|norwegian|norge|norske",
    "PLN": "poland|polish|polska|polskiej",
    "RON": "romania|romanian|românia",
    "SEK": "sweden|swedish|sverige|svenska",
    "CHF": "switzerland|swiss|liechtenstein",
    "ARS": "argentina",
    "AUD": "australia",
    "BRL": "brazil",
    "CAD": "canada",
    "CLP": "chile",
    "CNY": "china",
    "COP": "colombia",
    "EGP": "egypt",
    "GBP": "united kingdom|uk|britain|hm treasury",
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
    "USD": r"united states|usa|us|u\.s",
    "ZAR": "south africa",
}
REPLACED_BY_EURO = {"HRK": date(2023, 1, 1), "BGN": date(2026, 1, 1)}
FIRST_DAY_AFTER_BREXIT = date(2021, 1, 1)


@lru_cache(maxsize=1024)
def currency_of_state(issuer: str) -> str | None:
    """Finds the first state that the name mentions, so that Northern Ireland does not make gilts Irish."""
    mentions = []
    for currency, words in STATES.items():
        if mention := re.search(rf"\b({words})\b(?![$])", issuer, re.IGNORECASE):
            mentions.append((mention.start(), currency))
    return min(mentions)[1] if mentions else None


def is_outside_eea(issuer: str, day: date) -> bool:
    """Whether the issuer names a state whose currency shows that it is not in the EEA."""
    currency = currency_of_state(issuer)
    if currency is None or currency in EEA_CURRENCIES or "liechtenstein" in issuer.lower():
        return False
    return currency != "GBP" or day >= FIRST_DAY_AFTER_BREXIT


def is_in_own_currency(sector: str, issuer: str, currency: str, day: date) -> bool:
    """Tells by the state that the issuer names. If it names none that is known, the sector and currency decide."""
    state_currency = currency_of_state(issuer)
    if state_currency:
        has_euro = day >= REPLACED_BY_EURO.get(state_currency, date.max)
        return currency == ("EUR" if has_euro else state_currency)
    return (currency in EEA_CURRENCIES) == (sector == "eea_sovereign")
