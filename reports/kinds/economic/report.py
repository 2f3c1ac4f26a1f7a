"""The economic capital report."""

from typing import Any

from reports.kinds.economic.document import economic_document
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import DocumentType, HeadlineFigure


def _of_total(label: str, name: str) -> HeadlineFigure[Any]:
    return HeadlineFigure(label, "amount", lambda content: content["result"]["total"][name], is_listed=True)


class EconomicReport(OneYearReport[Any]):
    """Capital at risk over a year, its allocation, and what each unit earns on it."""

    kind = "economic_capital"
    label = "Economic capital"
    title = "Economic capital report"
    figures = {
        "economic_capital": _of_total("Economic capital", "capital"),
        "simulation_error": _of_total("Simulation error", "simulation_error"),
        "expected_loss": _of_total("Expected loss", "mean"),
    }
    main_figure = "economic_capital"
    documents = {"capital": DocumentType("Economic capital", economic_document)}
    keeps_losses = True


ECONOMIC_REPORT = EconomicReport()
