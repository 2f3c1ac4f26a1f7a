"""The documents of a statement."""

from collections.abc import Callable
from typing import NamedTuple

from reports.documents.backtesting import backtesting_document
from reports.documents.capital import capital_document
from reports.documents.corep import corep_document
from reports.documents.layout import Document, Stamp
from reports.documents.multiplier import multiplier_document
from reports.documents.pillar3 import pillar3_document
from reports.statement import Content


class Entry(NamedTuple):
    label: str
    build: Callable[[Content, Stamp], Document]


DOCUMENTS = {
    "capital": Entry("Capital requirement", capital_document),
    "backtesting": Entry("Backtesting", backtesting_document),
    "multiplier": Entry("Multiplier", multiplier_document),
    "corep": Entry("COREP C 24.00", corep_document),
    "pillar3": Entry("Pillar 3", pillar3_document),
}
