"""The names that columns are recognised by: ours, and their synonyms in users' files."""

import re
import unicodedata

from capital.engine.book.positions import COLUMNS
from capital.engine.input_tables import INPUT_TABLES


def loose(name: str) -> str:
    """A name without its case, accents, spaces and punctuation. Names are compared in this form."""
    return re.sub(r"[^\w&]|_", "", unicodedata.normalize("NFKD", name.lower()))


def as_it_looks(name: str) -> str:
    """One form for all names that differ only in case, in kinds of space, or in how their accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).lower().split())


def words_in(name: str) -> list[str]:
    """The words of a name such as `Trade date`, `trade_date` or `TradeDate`, each in its loose form."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return [loose(word) for word in re.findall(r"[^\W_]+", spaced)]


def _loose_names(names: str) -> frozenset[str]:
    """The loose forms of names that are separated by commas."""
    return frozenset(loose(name) for name in names.split(","))


# Our name for a column, and its other names.
# A word that could mean something else, such as notional or trade date, is left to the user's mapping.
SYNONYMS = {
    "date": _loose_names(
        "dates, day, datum, data, fecha, jour, tag, дата, 日付, 日期, as of, as of date, cob, cob date, business date,"
        "valuation date, position date, reporting date, report date, observation date, time period, timestamp,"
        "datetime, time, stichtag"
    ),
    "portfolio": _loose_names("portfolio name, book, trading book, desk, portefeuille, cartera, portafoglio"),
    "business_unit": _loose_names("business line, division, geschäftsbereich"),
    "id": _loose_names("trade id, position id, deal id, identifier, trade ref"),
    "type": _loose_names("instrument type, product type, position type, product, typ"),
    "quantity": _loose_names("qty, menge, anzahl, quantité, cantidad"),
    "currency": _loose_names("ccy, curr, währung, devise, divisa, moneda, valuta"),
    "underlying": _loose_names("underlier, basiswert, sous-jacent, subyacente"),
    "maturity": _loose_names("maturity date, expiry, expiry date, expiration, expiration date, fälligkeit, échéance"),
    "strike": _loose_names("strike price, exercise price"),
    "coupon": _loose_names("coupon rate, kupon"),
    "frequency": _loose_names("freq, coupon frequency"),
    "factor": _loose_names("risk factor, factor name, ticker, symbol, series, series id, series key, key"),
    "kind": _loose_names("factor type, factor kind"),
    "pnl": _loose_names("p&l, pl, profit and loss"),
    "actual": _loose_names("actual pnl, actual p&l, apl"),
    "hypothetical": _loose_names("hypothetical pnl, hypothetical p&l, hypo, hypo pnl, hypo p&l, hpl"),
    "risk_theoretical": _loose_names("risk theoretical pnl, risk theoretical p&l, rtpl"),
    "var": _loose_names("value at risk"),
    "es": _loose_names("expected shortfall"),
    "scenario": _loose_names("scenario date, scenario id, scenario name, scenario number, szenario"),
    "probability": _loose_names("prob, probabilities, wahrscheinlichkeit, probabilité"),
    "amount": _loose_names("betrag, montant, importe"),
}

VALUE_SYNONYMS = _loose_names("obs value, close, adj close, price, px last, last, level, quote, rate, wert, kurs")
"""Other names for the column `value`, which hold only in a market file with a row for each quote."""

_POSITION_NAME_COLUMNS = {loose(name) for name, kind in COLUMNS.items() if kind not in ("number", "date")}
NAME_COLUMNS = _POSITION_NAME_COLUMNS | _loose_names(
    "portfolio, business_unit, factor, kind, tenor, unit, shock, curve, surface, proxy, item"
)
"""The columns whose cells are names, even those that look like numbers."""

ROW_KEYS = ("scenario", "probability")
"""A table of P&L has amounts in every column but these and the date, so they are found under any of their names."""

_MAIN_NAMES = NAME_COLUMNS | _loose_names("value, origin, pit") | {loose(name) for name in (*COLUMNS, *SYNONYMS)}


def _record_columns() -> set[str]:
    names: set[str] = set()
    for input_table in INPUT_TABLES.values():
        names.update(loose(column) for column in input_table.entries)
    return names


RECORD_WORDS = _record_columns() - _MAIN_NAMES
"""The other columns of the small input tables. Many are everyday words, so one does not make a row the header."""

OUR_NAMES = _MAIN_NAMES | RECORD_WORDS

COUNTERS = {""} | _loose_names("no, nr, n, row, index, day, obs, observation, sim, simulation, trial, path, unnamed: 0")
"""The names of a column that numbers the rows. Often it has none."""

KEY_WORDS = COUNTERS | _loose_names(
    "number, num, id, name, description, lfd, nummer, numero, t, scenario, scen, szenario, escenario, run,"
    "iteration, iter, draw, sample, event, period, week, month, quarter, year, yr, jahr, monat, année, año, anno, jaar,"
    "qtr, mth, weekday"
)
"""A column that is named with these words alone may say which row it is."""

DATE_WORDS = _loose_names("date, dates, datum, fecha")


def _our_names_by_spelling() -> dict[str, str]:
    names = {}
    for name, synonyms in SYNONYMS.items():
        for synonym in synonyms:
            names[synonym] = loose(name)
    # A name of ours means itself, even if it is also a synonym of another.
    for name in OUR_NAMES:
        names[name] = name
    return names


_OUR_NAME_OF = _our_names_by_spelling()


def our_name(header: str) -> str:
    """The loose form of our name for a column with this header, or an empty text if the column is none of ours."""
    return _OUR_NAME_OF.get(loose(header), "")
