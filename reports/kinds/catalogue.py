"""The documents of a statement."""

from collections.abc import Callable
from typing import NamedTuple

from reports.documents.blocks import Document, Stamp
from reports.kinds import ECONOMIC_CAPITAL, FRTB_KIND, MARKET_RISK, SOLVENCY, US_MARKET_RISK, Content
from reports.kinds.crr.documents.corep import corep_document
from reports.kinds.crr.documents.pillar3 import pillar3_document
from reports.kinds.daily.documents.backtesting import backtesting_document
from reports.kinds.daily.documents.capital import capital_document
from reports.kinds.daily.documents.multiplier import multiplier_document
from reports.kinds.economic.document import economic_document
from reports.kinds.frtb.documents.capital import frtb_document
from reports.kinds.frtb.documents.desks import desks_document
from reports.kinds.solvency.documents.capital import solvency_document
from reports.kinds.solvency.documents.templates import templates_document
from reports.kinds.us.document import us_document


class Entry(NamedTuple):
    label: str
    build: Callable[[Content, Stamp], Document]


_BY_KIND = {
    MARKET_RISK: {
        "capital": Entry("Capital requirement", capital_document),
        "backtesting": Entry("Backtesting", backtesting_document),
        "multiplier": Entry("Multiplier", multiplier_document),
        "corep": Entry("COREP C 24.00", corep_document),
        "pillar3": Entry("Pillar 3", pillar3_document),
    },
    US_MARKET_RISK: {"capital": Entry("Measure for market risk", us_document)},
    FRTB_KIND: {
        "capital": Entry("Capital requirement", frtb_document),
        "backtesting": Entry("Backtesting and desks", desks_document),
    },
    ECONOMIC_CAPITAL: {"capital": Entry("Economic capital", economic_document)},
    SOLVENCY: {
        "capital": Entry("Model and formula", solvency_document),
        "templates": Entry("Reporting templates", templates_document),
    },
}


def documents_of(content: Content) -> dict[str, Entry]:
    """By the name in addresses and files. Every statement has `capital`."""
    return _BY_KIND[content["kind"]]
