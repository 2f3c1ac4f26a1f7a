"""The solvency report."""

from typing import Any

from reports.documents.blocks import Style
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import DocumentType, HeadlineFigure
from reports.kinds.solvency.documents.capital import solvency_document
from reports.kinds.solvency.documents.templates import templates_document


def _figure(label: str, style: Style, part: str, name: str, *, is_listed: bool = False) -> HeadlineFigure[Any]:
    return HeadlineFigure(label, style, lambda content: content["result"][part][name], is_listed)


class SolvencyReport(OneYearReport[Any]):
    """The SCR by the internal model and by the standard formula, the MCR, and the ratios."""

    kind = "solvency"
    label = "Solvency"
    title = "Solvency report"
    figures = {
        "scr": _figure("SCR, internal model", "amount", "internal_model", "scr", is_listed=True),
        "simulation_error": _figure("Simulation error", "amount", "internal_model", "simulation_error"),
        "scr_standard": _figure("SCR, standard formula", "amount", "standard_formula", "scr", is_listed=True),
        "mcr": _figure("MCR", "amount", "mcr", "mcr", is_listed=True),
        "scr_ratio": _figure("SCR ratio", "percent", "own_funds", "scr_ratio", is_listed=True),
        "mcr_ratio": _figure("MCR ratio", "percent", "own_funds", "mcr_ratio"),
    }
    main_figure = "scr"
    documents = {
        "capital": DocumentType("Model and formula", solvency_document),
        "templates": DocumentType("Reporting templates", templates_document),
    }


SOLVENCY_REPORT = SolvencyReport()
