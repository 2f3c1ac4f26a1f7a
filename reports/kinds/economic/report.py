"""Declares the economic capital report."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.one_year.results import EconomicCapital
from capital.engine.one_year.simulation import Year
from reports.kinds.economic.content import INSURANCE_TABLES, EconomicModel
from reports.kinds.economic.document import economic_document
from reports.kinds.economic.schema import EconomicContent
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
    keeps_losses = True

    def model_firm(self, book: Book, day: date, records: Records) -> EconomicModel:
        return EconomicModel(Year(book, day, records))


ECONOMIC_REPORT = EconomicReport()
