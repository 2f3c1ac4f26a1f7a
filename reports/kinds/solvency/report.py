"""Declares the solvency report."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from capital.engine.one_year.input_tables import YEAR_TABLES, YearSettings
from capital.engine.one_year.results import WhatIf
from capital.engine.one_year.simulation import YearLosses
from capital.engine.one_year.unit_losses import UnitLosses
from capital.engine.solvency.balance import balance_of
from capital.engine.solvency.input_tables import SOLVENCY_TABLES
from capital.engine.solvency.insurer import Insurer
from capital.engine.solvency.internal import insurer_units, insurer_what_if
from capital.engine.solvency.results import Solvency, scr_of
from reports.kinds.one_year.periods import ComparedFigure
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import DocumentType, HeadlineFigure
from reports.kinds.solvency.documents.capital import solvency_document
from reports.kinds.solvency.documents.templates import templates_document
from reports.kinds.solvency.periods import compared_figures, scr_by_risk
from reports.kinds.solvency.schema import SolvencyContent


def _model_scr(content: SolvencyContent) -> float | None:
    model = content["result"]["internal_model"]
    return model["scr"] if model else None


def _simulation_error(content: SolvencyContent) -> float | None:
    model = content["result"]["internal_model"]
    return model["simulation_error"] if model else None


HEADLINE_FIGURES: dict[str, HeadlineFigure[SolvencyContent]] = {
    "scr": HeadlineFigure("SCR", "amount", lambda content: scr_of(content["result"]), is_listed=True),
    "scr_model": HeadlineFigure("SCR, internal model", "amount", _model_scr),
    "simulation_error": HeadlineFigure("Simulation error", "amount", _simulation_error),
    "scr_standard": HeadlineFigure(
        "SCR, standard formula", "amount", lambda content: content["result"]["standard_formula"]["scr"], is_listed=True
    ),
    "mcr": HeadlineFigure("MCR", "amount", lambda content: content["result"]["mcr"]["mcr"], is_listed=True),
    "scr_ratio": HeadlineFigure(
        "SCR ratio", "percent", lambda content: content["result"]["own_funds"]["scr_ratio"], is_listed=True
    ),
    "mcr_ratio": HeadlineFigure("MCR ratio", "percent", lambda content: content["result"]["own_funds"]["mcr_ratio"]),
}


class SolvencyReport(OneYearReport[Solvency]):
    """The SCR by the standard formula and by any internal model, the MCR, and the ratios."""

    kind = "solvency"
    label = "Solvency"
    title = "Solvency report"
    figures = HEADLINE_FIGURES
    main_figure = "scr"
    documents = {
        "capital": DocumentType("SCR and ratios", solvency_document),
        "templates": DocumentType("Reporting templates", templates_document),
    }
    tables = (*YEAR_TABLES, *SOLVENCY_TABLES)

    def model_firm(self, book: Book, day: date, records: Records) -> Insurer:
        return Insurer(book, day, records)

    def compared_figures(self, content: SolvencyContent) -> list[ComparedFigure]:
        return compared_figures(content["result"])

    def capital_by_risk(self, content: SolvencyContent) -> dict[str, float]:
        return scr_by_risk(content["result"])

    def unit_losses(self, firm: Insurer, losses: YearLosses) -> UnitLosses | None:
        return insurer_units(firm.year, losses, firm.inputs.lines) if firm.year else None

    def what_if(self, units: UnitLosses, records: Records, settings: YearSettings, unit: str, scale: float) -> WhatIf:
        return insurer_what_if(units, balance_of(records.get("balance", [])), settings, unit, scale)


SOLVENCY_REPORT = SolvencyReport()
