"""A book of one share in euros, whose figures have closed forms."""

from tests import books
from tests.books import DAY

IN_EUROS = books.FACTORS.replace("ACME,equity,USD", "ACME,equity,EUR")
SHARE = {"type": "spot", "quantity": 1000, "underlying": "ACME"}
MARKET = books.market().loc[: str(DAY)]
RETURNS = MARKET["ACME"].pct_change().iloc[-250:].to_numpy()
VALUE = 1000 * MARKET["ACME"].iloc[-1]


def messages(result, code):
    """The text of a study's findings with one code."""
    return " ".join(finding["message"] for finding in result["findings"] if finding["code"] == code)
