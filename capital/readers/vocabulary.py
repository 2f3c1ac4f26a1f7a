"""The words that tables are recognised by: our column names, their synonyms, units, totals and notes."""

import re
import unicodedata
from enum import StrEnum
from functools import lru_cache

from capital.engine.book.positions import COLUMNS
from capital.engine.input_tables import INPUT_TABLES
from capital.readers.grid import LONGEST_CELL
from capital.readers.spellings.dates import spelling
from capital.readers.spellings.numerals import CURRENCY, is_missing, marks_that_fit


def loose(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return re.sub(r"[^\w&]|_", "", unicodedata.normalize("NFKD", name.lower()))


def as_it_looks(name: str) -> str:
    """The same for names that differ only in case, in kinds of space, or in how their accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).lower().split())


def words_in(name: str) -> list[str]:
    """Each loosely written."""
    return [loose(word) for word in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))]


def _words(names: str) -> frozenset[str]:
    return frozenset(map(loose, names.split(",")))


# A word that could mean something else, such as notional or trade date, is left to the user's mapping.
SYNONYMS = {
    "date": _words(
        "dates, day, datum, data, fecha, jour, tag, дата, 日付, 日期, as of, as of date, cob, cob date, business date,"
        "valuation date, position date, reporting date, report date, observation date, time period, timestamp,"
        "datetime, time, stichtag"
    ),
    "portfolio": _words("portfolio name, book, trading book, desk, portefeuille, cartera, portafoglio"),
    "business_unit": _words("business line, division, geschäftsbereich"),
    "id": _words("trade id, position id, deal id, identifier, trade ref"),
    "type": _words("instrument type, product type, position type, product, typ"),
    "quantity": _words("qty, menge, anzahl, quantité, cantidad"),
    "currency": _words("ccy, curr, währung, devise, divisa, moneda, valuta"),
    "underlying": _words("underlier, basiswert, sous-jacent, subyacente"),
    "maturity": _words("maturity date, expiry, expiry date, expiration, expiration date, fälligkeit, échéance"),
    "strike": _words("strike price, exercise price"),
    "coupon": _words("coupon rate, kupon"),
    "frequency": _words("freq, coupon frequency"),
    "factor": _words("risk factor, factor name, ticker, symbol, series, series id, series key, key"),
    "kind": _words("factor type, factor kind"),
    "pnl": _words("p&l, pl, profit and loss"),
    "actual": _words("actual pnl, actual p&l, apl"),
    "hypothetical": _words("hypothetical pnl, hypothetical p&l, hypo, hypo pnl, hypo p&l, hpl"),
    "risk_theoretical": _words("risk theoretical pnl, risk theoretical p&l, rtpl"),
    "var": _words("value at risk"),
    "es": _words("expected shortfall"),
    "scenario": _words("scenario date, scenario id, scenario name, scenario number, szenario"),
    "probability": _words("prob, probabilities, wahrscheinlichkeit, probabilité"),
    "amount": _words("betrag, montant, importe"),
}
NAME_COLUMNS = _words("portfolio, business_unit, factor, kind, tenor, unit, shock, curve, surface, proxy, item") | {
    loose(name) for name, kind in COLUMNS.items() if kind not in ("number", "date")
}
"""Their cells are names, even those that look like numbers."""
_MAIN_NAMES = NAME_COLUMNS | _words("value, origin, pit") | set(map(loose, (*COLUMNS, *SYNONYMS)))
RECORD_WORDS = {loose(column) for layout in INPUT_TABLES.values() for column in layout.entries} - _MAIN_NAMES
"""Many are everyday words, so one alone does not make a row the header."""
OUR_NAMES = _MAIN_NAMES | RECORD_WORDS
COUNTERS = _words(", no, nr, n, row, index, day, obs, observation, sim, simulation, trial, path, unnamed: 0")
KEY_WORDS = COUNTERS | _words(
    "number, num, id, name, description, lfd, nummer, numero, t, scenario, scen, szenario, escenario, run,"
    "iteration, iter, draw, sample, event, period, week, month, quarter, year, yr, jahr, monat, année, año, anno, jaar"
)
"""A column that is named with these alone may say which row it is."""
DATE_WORDS = _words("date, dates, datum, fecha")
TOTALS = (
    *("total", "totals", "grand total", "subtotal", "sub-total", "sum", "totale", "totale complessivo", "totaal"),
    *("summe", "gesamt", "gesamtsumme", "gesamtergebnis", "insgesamt", "somme", "total général", "total general"),
    *("eindtotaal", "suma", "summa", "totalt", "razem", "celkem", "итого", "合計", "合计", "総計", "总计"),
)
SUMMARIES = (
    *TOTALS,
    *("average", "mean", "median", "min", "minimum", "max", "maximum", "count", "mittelwert", "moyenne", "promedio"),
    *("std", "stdev", "std dev", "standard deviation"),
)

SUMMARY = re.compile(rf"(?:{'|'.join(SUMMARIES)}):?|(?:total|subtotal|grand total) .*", re.I)
NOTE = re.compile(
    r"[*©]|# |```|(?:sources?|notes?|quelle|generated|exported|printed|end of|page \d)\b|[^\d:]+:(?: |$)", re.I
)
SCALE = re.compile(
    r"\b(?:thousands?|millions?|billions?|mio|mn|bn|tsd|[kmt](?:eur|usd)|(?:eur|usd) ?[km])\b|'000", re.I
)
UNIT_LABELS = {
    "percent": re.compile(r"(?:^|[(\[ ])(?:%|per ?cent|prozent)(?: ?p\.? ?a\.?)?[)\]]?$", re.I),
    "bp": re.compile(r"(?:^|[(\[]|\b[Ii]n )(?:bps?|[Bb]asis [Pp]oints)[)\]]?$"),
}
UNIT = re.compile(
    rf"[(\[].*[)\]]|in .*|(?:{CURRENCY})(?: ?\D{{1,9}}|.*000)?|%.*|per ?cent|bps?|decimal|units?|points|index|"
    r"text|number|date|[-ymdtj/.]{8,10}",
    re.I,
)
_OUR_NAME_OF = {word: loose(name) for name, words in SYNONYMS.items() for word in words} | {n: n for n in OUR_NAMES}


def our_name(header: str) -> str:
    """Loosely written, and empty if the header is none of ours."""
    return _OUR_NAME_OF.get(loose(header), "")


class Kind(StrEnum):
    EMPTY = "empty"
    NUMBER = "number"
    DATE = "date"
    TEXT = "text"


@lru_cache(maxsize=10_000)
def _kind_of(text: str) -> Kind:
    if is_missing(text):
        return Kind.EMPTY
    if marks_that_fit(text):
        return Kind.NUMBER
    return Kind.DATE if spelling(text) else Kind.TEXT


def kind_of(text: str) -> Kind:
    return _kind_of(text) if len(text) <= LONGEST_CELL else Kind.TEXT
