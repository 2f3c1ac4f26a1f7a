"""The statement under the US market risk rule."""

from typing import Any

from capital.engine.regimes.us.regime import US
from reports.kinds.daily.backtested_report import VarReport
from reports.kinds.daily.content import build_content
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.report import DocumentType
from reports.kinds.us.document import us_document


class UsReport(VarReport):
    """The measure for market risk, with the items of FFIEC 102."""

    label = "12 CFR 217.204"
    title = "US market-risk capital statement"
    documents = {"capital": DocumentType("Measure for market risk", us_document)}

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> Any:
        return build_content(inputs, with_tests=with_tests)


US_REPORT = UsReport(US)
