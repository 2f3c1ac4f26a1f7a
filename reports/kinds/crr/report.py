"""The report of the regime of CRR Article 364."""

from collections.abc import Mapping

from capital.engine.regimes.crr.regime import CRR
from reports.kinds.crr import xbrl
from reports.kinds.crr.content import crr_content
from reports.kinds.crr.documents.backtesting import backtesting_document
from reports.kinds.crr.documents.capital import capital_document
from reports.kinds.crr.documents.corep import corep_document
from reports.kinds.crr.documents.multiplier import multiplier_document
from reports.kinds.crr.documents.pillar3 import pillar3_document
from reports.kinds.crr.pillar3 import flow_terms
from reports.kinds.crr.schema import CrrContent, FlowTerm
from reports.kinds.daily.backtested_report import VarReport, var_figures
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.report import Attachment, DocumentType

XBRL = "xbrl-csv.zip"


class CrrReport(VarReport[CrrContent]):
    """The capital requirement with its backtest and multiplier, COREP C 24.00 and the Pillar 3 templates."""

    label = "CRR Article 364"
    title = "Market-risk capital statement"
    backtest_basis = "CRR Article 366"
    figures = var_figures(CrrContent)
    documents = {
        "capital": DocumentType("Capital requirement", capital_document),
        "backtesting": DocumentType("Backtesting", backtesting_document),
        "multiplier": DocumentType("Multiplier", multiplier_document),
        "corep": DocumentType("COREP C 24.00", corep_document),
        "pillar3": DocumentType("Pillar 3", pillar3_document),
    }
    names_kind_in_files = False
    starts_from_previous_quarter = True

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> CrrContent:
        return crr_content(inputs, with_tests=with_tests)

    def attachments(self, content: CrrContent) -> Mapping[str, Attachment[CrrContent]]:
        if xbrl.obstacle(content):
            return {}
        remark = xbrl.caveat(content) or "Input to a full COREP filing."
        return {XBRL: Attachment("C 24.00 as xBRL-CSV", xbrl.package, xbrl.file_name, "xbrl-csv", remark)}

    def why_no_attachment(self, content: CrrContent) -> str:
        return xbrl.obstacle(content)

    def quarter_terms(self, content: CrrContent) -> Mapping[str, FlowTerm]:
        return flow_terms(content)

    def what_changed(self, drafted: CrrContent, current: CrrContent) -> str:
        if reason := super().what_changed(drafted, current):
            return reason
        if current["context"]["previous_quarter"] != drafted["context"]["previous_quarter"]:
            return (
                "The previous quarter's statement, where its flow statement starts, has since been approved or"
                " restated."
            )
        return ""

    def taken_on_trust(self, content: CrrContent, unchecked_days: int) -> list[str]:
        trusted = super().taken_on_trust(content, unchecked_days)
        if content["context"]["previous_quarter"]:
            trusted.append("the previous quarter's figures in EU MR2-B")
        return trusted

    def factor_in_words(self, content: CrrContent) -> str:
        addend = content["backtest"]["addend"]
        factor = content["capital"]["var"]["multiplier"]
        return f"an addend of {addend:.2f} and a multiplication factor for VaR of {factor:.2f}"


CRR_REPORT = CrrReport(CRR)
