"""The statement under CRR Article 364."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from capital.engine.regimes.crr.regime import CRR
from reports.kinds.crr import xbrl
from reports.kinds.crr.documents.corep import corep_document
from reports.kinds.crr.documents.pillar3 import pillar3_document
from reports.kinds.crr.pillar3 import flow_terms
from reports.kinds.daily.backtested_report import VarReport
from reports.kinds.daily.content import build_content
from reports.kinds.daily.documents.backtesting import backtesting_document
from reports.kinds.daily.documents.capital import capital_document
from reports.kinds.daily.documents.multiplier import multiplier_document
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.report import Attachment, DocumentType

XBRL = "xbrl-csv.zip"


def _package_file(content: Any, made: datetime) -> str:
    return f"{xbrl.package_name(content, made)}.zip"


class CrrReport(VarReport):
    """The capital requirement with its backtest and multiplier, COREP C 24.00 and the Pillar 3 templates."""

    label = "CRR Article 364"
    title = "Market-risk capital statement"
    documents = {
        "capital": DocumentType("Capital requirement", capital_document),
        "backtesting": DocumentType("Backtesting", backtesting_document),
        "multiplier": DocumentType("Multiplier", multiplier_document),
        "corep": DocumentType("COREP C 24.00", corep_document),
        "pillar3": DocumentType("Pillar 3", pillar3_document),
    }
    names_kind_in_files = False
    starts_from_previous_quarter = True

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> Any:
        return build_content(inputs, with_tests=with_tests)

    def attachments(self, content: Any) -> Mapping[str, Attachment[Any]]:
        return {} if xbrl.obstacle(content) else {XBRL: Attachment(xbrl.package, _package_file)}

    def quarter_terms(self, content: Any) -> Mapping[str, Any]:
        return flow_terms(content)


CRR_REPORT = CrrReport(CRR)
