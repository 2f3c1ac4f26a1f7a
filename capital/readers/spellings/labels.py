"""The texts that stand around a table's data: labels of totals, footnotes, scales and units."""

import re

from capital.readers.spellings.numerals import CURRENCY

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
"""The label of a row that sums up other rows."""

NOTE = re.compile(
    r"[*©]|# |```"
    r"|(?:sources?|notes?|quelle|generated|exported|printed|end of|page \d)\b"
    r"|[^\d:]+:(?: |$)",  # Any words before a colon.
    re.I,
)
"""The beginning of a footnote."""

SCALE = re.compile(
    r"\b(?:thousands?|millions?|billions?|mio|mn|bn|tsd|[kmt](?:eur|usd)|(?:eur|usd) ?[km])\b|'000", re.I
)
"""Words that say that amounts are in thousands, millions or billions."""

UNIT_LABELS = {
    "percent": re.compile(r"(?:^|[(\[ ])(?:%|per ?cent|prozent)(?: ?p\.? ?a\.?)?[)\]]?$", re.I),
    "bp": re.compile(r"(?:^|[(\[]|\b[Ii]n )(?:bps?|[Bb]asis [Pp]oints)[)\]]?$"),
}
"""For each unit of a rate, the ending of a header that states it."""

UNIT = re.compile(
    r"[(\[].*[)\]]|in .*"  # (per share) or in millions
    rf"|(?:{CURRENCY})(?: ?\D{{1,9}}|.*000)?"  # EUR m or $'000
    r"|%.*|per ?cent|bps?|decimal|units?|points|index"
    r"|text|number|date|[-ymdtj/.]{8,10}",  # A type, or a format such as yyyy-mm-dd.
    re.I,
)
"""A cell in a row of units under the header."""

CODE_SCHEMES = frozenset({"cusip", "cins", "sedol", "isin", "figi", "wkn", "valor", "valoren"})
"""The schemes that number securities. Their codes are names, although many are all digits."""
CODE_WORDS = frozenset({"code", "id", "identifier", "security", "ticker", "symbol", "account"})
"""The words of a header over codes of any scheme."""
HOLDING_WORDS = frozenset({"quantity", "qty", "shares", "holding", "holdings", "nominal", "contracts"})
"""The words of a header over the amounts that are held."""
TENOR_WORDS = frozenset({"tenor", "tenors", "maturity", "maturities", "term", "years", "laufzeit"})
"""The words of a header over the tenors of a curve."""
