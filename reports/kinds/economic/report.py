"""Declares the economic capital report."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.one_year.results import EconomicCapital
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.one_year.unit_losses import UnitLosses, unit_losses
from reports.kinds.economic.content import INSURANCE_TABLES, EconomicModel
from reports.kinds.economic.document import economic_document
from reports.kinds.economic.periods import capital_by_risk, compared_figures
from reports.kinds.economic.schema import EconomicContent
from reports.kinds.one_year.periods import ComparedFigure
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import DocumentType, HeadlineFigure

HEADLINE_FIGURES: dict[str, HeadlineFigure[EconomicContent]] = {
    "economic_capital": HeadlineFigure(
        "Economic capital", "amount", lambda content: content["result"]["total"]["capital"], is_listed=True
    ),
    "simulation_error": HeadlineFigure(
        "Simulation error", "amount", lambda content: content["result"]["total"]["simulation_error"], is_listed=True
    ),
    "expected_loss": HeadlineFigure(
        "Expected loss", "amount", lambda content: content["result"]["total"]["mean"], is_listed=True
    ),
}


class EconomicReport(OneYearReport[EconomicCapital]):
    """Capital at risk over a year, its allocation, and what each unit earns on it."""

    kind = "economic_capital"
    label = "Economic capital"
    title = "Economic capital report"
    figures = HEADLINE_FIGURES
    main_figure = "economic_capital"
    documents = {"capital": DocumentType("Economic capital", economic_document)}
    tables = (*YEAR_TABLES, *INSURANCE_TABLES)
    unused_settings = ("scr_basis",)

    def model_firm(self, book: Book, day: date, records: Records) -> EconomicModel:
        return EconomicModel(Year(book, day, records))

    def compared_figures(self, content: EconomicContent) -> list[ComparedFigure]:
        return compared_figures(content["result"])

    def capital_by_risk(self, content: EconomicContent) -> dict[str, float]:
        return capital_by_risk(content["result"])

    def unit_losses(self, firm: EconomicModel, losses: YearLosses) -> UnitLosses:
        return unit_losses(firm.year, losses)


ECONOMIC_REPORT = EconomicReport()
