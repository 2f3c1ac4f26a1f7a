"""The statement under the FRTB's internal models approach."""

from typing import Any

from capital.engine.core.findings import counted
from capital.engine.regimes.frtb.regime import FRTB
from reports.kinds.daily.backtested_report import BACKTEST_FIGURES, TOTAL_FIGURES, BacktestedReport
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.frtb.content import frtb_content
from reports.kinds.frtb.documents.capital import frtb_document
from reports.kinds.frtb.documents.desks import desks_document
from reports.kinds.report import DocumentType, HeadlineFigure


class FrtbReport(BacktestedReport):
    """The requirement of Article 325ba, with the backtests and attribution tests of its desks."""

    label = "FRTB"
    title = "FRTB capital statement"
    figures = {
        "imcc": HeadlineFigure("IMCC", "amount", lambda content: content["capital"]["latest"]["imcc"], is_listed=True),
        "imcc_average": HeadlineFigure("Average IMCC", "amount", lambda content: content["capital"]["average"]["imcc"]),
        "ses": HeadlineFigure("SES", "amount", lambda content: content["capital"]["latest"]["ses"], is_listed=True),
        "drc": HeadlineFigure(
            "Default risk charge, supplied", "amount", lambda content: content["capital"]["drc"]["requirement"]
        ),
        "surcharge": HeadlineFigure(
            "Surcharge for amber desks", "amount", lambda content: content["capital"]["surcharge"]
        ),
        **BACKTEST_FIGURES,
        "multiplier": HeadlineFigure(
            "Multiplier", "factor", lambda content: content["capital"]["multiplier"], is_listed=True
        ),
        **TOTAL_FIGURES,
    }
    documents = {
        "capital": DocumentType("Capital requirement", frtb_document),
        "backtesting": DocumentType("Backtesting and desks", desks_document),
    }

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> Any:
        return frtb_content(inputs)

    def recomputed(self, days: int) -> list[str]:
        return [
            f"The ES cascades, VaR and hypothetical P&L of {counted(days, 'day')}, from positions and market data",
            "the backtest, multipliers and capital, from the daily history",
            "the desks' tests",
        ]


FRTB_REPORT = FrtbReport(FRTB)
