"""How trading systems spell a position's side and its conventions."""

import re

BUY = "buy"
SELL = "sell"
PAY = "pay"
RECEIVE = "receive"

_SIDES = {
    BUY: (
        "long, l, buy, b, bought, bot, purchase, buy protection, protection buyer, buyer, kauf, achat, compra,"
        "buy to open, bto, +"
    ),
    SELL: (
        "short, s, sell, sold, sld, sale, sell short, short sell, short sale, ss, written, sell protection,"
        "protection seller, seller, verkauf, vente, venta, sell to open, sto"
    ),
    PAY: "pay, payer, pays, p, pay fixed, pay fix, fixed payer, receive float, receive floating, rec float",
    RECEIVE: (
        "receive, receiver, receives, rec, rcv, recv, r, receive fixed, rec fixed, rec fix, fixed receiver,"
        "pay float, pay floating"
    ),
}

_UNIT_SIGN = re.compile(r"([+-]?)1(?:[.,]0+)?")
DASH = "-"

_DAY_COUNTS = {
    "act/360": "act/360, a/360, french",
    "act/365": "act/365, act/365f, act/365 fixed, act/365 fix, a/365, a/365f, a/365 fixed, english",
    "act/act": "act/act, a/a, act/act icma, act/act isma, act/act bond, a/a icma, isma-99",
    "act/act_isda": "act/act isda, a/a isda, act/365 isda, act/act historical",
    "30/360": "30/360, 360/360, bond basis, 30/360 bond basis, 30/360 isda, 30a/360, thirty/360",
    "30e/360": "30e/360, eurobond basis, 30e/360 eurobond basis, 30/360 icma, 30/360 isma, 30/360 european, 30s/360",
    "30/360_us": "30/360 us, 30u/360, 30us/360, 30/360 sia",
}

_BUSINESS_DAYS = {
    "unadjusted": "unadjusted, none, no adjustment",
    "following": "following, f, foll",
    "modified_following": "modified following, mod following, mod foll, mf",
    "preceding": "preceding, p, previous",
    "modified_preceding": "modified preceding, mod preceding, mp",
}


def _compact(spelling: str) -> str:
    """A spelling without its case, spaces and punctuation. A sign is kept."""
    without_punctuation = re.sub(r"[\s/_().]|(?<=\w)-", "", spelling.lower())
    return without_punctuation.replace("actual", "act")


def _by_spelling(spellings_by_word: dict[str, str]) -> dict[str, str]:
    words = {}
    for word, spellings in spellings_by_word.items():
        for spelling in spellings.split(","):
            words[_compact(spelling)] = word
    return words


_SIDE_OF = _by_spelling(_SIDES)
_DAY_COUNT_OF = _by_spelling(_DAY_COUNTS)
_BUSINESS_DAY_OF = _by_spelling(_BUSINESS_DAYS)


def side_named(written: str) -> str:
    """BUY, SELL, PAY or RECEIVE. A text that is none of them is given back as it is. So is a dash."""
    if written.lower() in ("n/a", "na"):
        return ""
    if number := _UNIT_SIGN.fullmatch(written):
        return SELL if number[1] == DASH else BUY
    return _SIDE_OF.get(_compact(written), written)


def day_count_named(written: str) -> str:
    """Our name for a day count, such as act/365 for ACT/365F. One that is not known is left for pricing to refuse."""
    return _DAY_COUNT_OF.get(_compact(written), written.lower())


def business_day_named(written: str) -> str:
    """Our name for a business-day convention. One that is not known is left for pricing to refuse."""
    return _BUSINESS_DAY_OF.get(_compact(written), written.lower())
