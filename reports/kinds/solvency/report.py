"""Declares the solvency report."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.records import Records
from capital.engine.one_year.input_tables import YEAR_TABLES
from capital.engine.solvency.input_tables import SOLVENCY_TABLES
from capital.engine.solvency.insurer import Insurer
from capital.engine.solvency.results import Solvency
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import DocumentType, HeadlineFigure
from reports.kinds.solvency.documents.capital import solvency_document
from reports.kinds.solvency.documents.templates import templates_document
from reports.kinds.solvency.schema import SolvencyContent

HEADLINE_FIGURES: dict[str, HeadlineFigure[SolvencyContent]] = {
    "scr": HeadlineFigure(
        "SCR, internal model", "amount", lambda content: content["result"]["internal_model"]["scr"], is_listed=True
    ),
    "simulation_error": HeadlineFigure(
        "Simulation error", "amount", lambda content: content["result"]["internal_model"]["simulation_error"]
    ),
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
    """The SCR by the internal model and by the standard formula, the MCR, and the ratios."""

    kind = "solvency"
    label = "Solvency"
    title = "Solvency report"
    figures = HEADLINE_FIGURES
    main_figure = "scr"
    documents = {
        "capital": DocumentType("Model and formula", solvency_document),
        "templates": DocumentType("Reporting templates", templates_document),
    }
    tables = (*YEAR_TABLES, *SOLVENCY_TABLES)

    def model_firm(self, book: Book, day: date, records: Records) -> Insurer:
        return Insurer(book, day, records)


SOLVENCY_REPORT = SolvencyReport()
