"""The report of the US market risk rule."""

from capital.engine.regimes.us.regime import US
from reports.kinds.daily.backtested_report import VarReport, var_figures
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.report import DocumentType
from reports.kinds.us.content import us_content
from reports.kinds.us.document import us_document
from reports.kinds.us.schema import UsContent


class UsReport(VarReport[UsContent]):
    """The measure for market risk, with the items of FFIEC 102."""

    label = "12 CFR 217.204"
    title = "US market-risk capital statement"
    backtest_basis = "12 CFR 217.204"
    figures = var_figures(UsContent)
    documents = {"capital": DocumentType("Measure for market risk", us_document)}

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> UsContent:
        return us_content(inputs, with_tests=with_tests)

    def exceptions_behind_factor(self, content: UsContent) -> int:
        return content["capital"]["factor"]["exceptions"]

    def supplied_figures(self, content: UsContent) -> list[str]:
        supplied = super().supplied_figures(content)
        if content["capital"]["add_ons"]:
            supplied.append("the supplied add-ons")
        return supplied

    def factor_in_words(self, content: UsContent) -> str:
        capital = content["capital"]
        return (
            f"a multiplication factor for VaR of {capital['var']['multiplier']:.2f}, which was set on"
            f" {capital['factor']['set_on']} and stands until the next quarter's end"
        )


US_REPORT = UsReport(US)
