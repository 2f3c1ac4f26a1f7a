"""The report of the FRTB's internal models approach."""

from collections.abc import Mapping
from typing import Any

from capital.engine.core.findings import counted
from capital.engine.regimes.frtb.regime import FRTB
from reports.kinds.daily.backtested_report import BacktestedReport, as_fractions, backtest_figures, total_figures
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.frtb.allocation import charged_measures
from reports.kinds.frtb.content import frtb_content
from reports.kinds.frtb.desks import model_desks
from reports.kinds.frtb.documents.capital import frtb_document
from reports.kinds.frtb.documents.desks import desks_document
from reports.kinds.frtb.schema import FrtbContent
from reports.kinds.report import DocumentType, HeadlineFigure


class FrtbReport(BacktestedReport[FrtbContent]):
    """The requirement of Article 325ba, with the backtests and attribution tests of its desks."""

    label = "FRTB"
    title = "FRTB capital statement"
    backtest_basis = "CRR Article 325bf"
    share_basis = "the IMCC under the FRTB"
    watched_figures = ("own_funds", "imcc", "ses")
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
        **backtest_figures(FrtbContent),
        "multiplier": HeadlineFigure(
            "Multiplier", "factor", lambda content: content["capital"]["multiplier"], is_listed=True
        ),
        **total_figures(FrtbContent),
    }
    documents = {
        "capital": DocumentType("Capital requirement", frtb_document),
        "backtesting": DocumentType("Backtesting and desks", desks_document),
    }

    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> FrtbContent:
        return frtb_content(inputs)

    def what_changed(self, drafted: FrtbContent, current: FrtbContent) -> str:
        if reason := super().what_changed(drafted, current):
            return reason
        if current["frtb"] != drafted["frtb"]:
            return "The P&L of a desk, or a supplied figure, has changed."
        return ""

    def recomputed(self, days: int) -> list[str]:
        return [
            f"The ES cascades, VaR and hypothetical P&L of {counted(days, 'day')}, from positions and market data",
            "the backtest, multipliers and capital, from the daily history",
            "the desks' tests",
        ]

    def supplied_figures(self, content: FrtbContent) -> list[str]:
        return [
            "the factors' classes, the desks in the model, and the supplied DRC, stress losses and standardised charges"
        ]

    def factor(self, headline: Mapping[str, Any]) -> float:
        return headline["multiplier"]

    def factor_in_words(self, content: FrtbContent) -> str:
        add_on = content["backtest"]["addend"]
        return f"an add-on of {add_on:.2f} and a multiplier of {content['capital']['multiplier']:.2f}"

    def requirement_terms(self, content: FrtbContent) -> dict[str, float]:
        capital = content["capital"]
        ses = charged_measures(capital)["ses"]
        return {
            "Expected shortfall (IMCC)": capital["aggregate"] - ses,
            "Non-modellable factors (SES)": ses,
            "Default and migration risk": capital["drc"]["requirement"],
            "Surcharge for amber desks": capital["surcharge"],
        }

    def portfolio_shares(self, content: FrtbContent) -> dict[str, float]:
        desks = model_desks(content["frtb"]["desks"])
        return as_fractions({name: desk["share"] for name, desk in desks.items()})


FRTB_REPORT = FrtbReport(FRTB)
