"""The backtesting document: VaR against P&L, and each exception."""

from backtesting.statistics.ledger import SERIES
from reports.documents.blocks import Document, Figure, KeyFigures, Section
from reports.kinds.crr.documents.multiplier import count_cell, multiplier_figure, multiplier_workings, zone_figure
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.documents.backtesting import EXCEPTIONS, comparison_blocks, exception_blocks
from reports.kinds.daily.documents.capital import var_document
from reports.kinds.daily.documents.days import backtested_rows, daily_table
from reports.kinds.daily.documents.validation import validation_sections
from reports.kinds.sections.common import currency_of
from reports.kinds.stamp import Stamp

ANNEX_COLUMNS = ("date", "limit", "hypothetical", "actual", "hypothetical_exception", "actual_exception")


def _summary(content: CrrContent) -> Section:
    expected = content["backtest"]["observations"] * (1 - content["rules"]["var_confidence"])
    remark = f"{expected:.1f} expected of a correct model"
    figures = [zone_figure(content, EXCEPTIONS)]
    for series in SERIES:
        count = count_cell(content, series, formula=f"exceptions_{series}")
        figures.append(Figure(f"Exceptions, {series} P&L", count, remark, EXCEPTIONS))
    figures.append(multiplier_figure(content, "var"))
    return Section("Summary", [KeyFigures(figures)])


def backtesting_document(content: CrrContent, stamp: Stamp) -> Document:
    sections = [
        _summary(content),
        Section("VaR against P&L", comparison_blocks(content)),
        Section(EXCEPTIONS, exception_blocks(content)),
        *validation_sections(content),
        *multiplier_workings(content),
    ]
    if tested := backtested_rows(content):
        title = f"Annex: the tested days ({currency_of(content)})"
        sections.append(Section(title, [daily_table(tested, ANNEX_COLUMNS)], shown="annex"))
    return var_document(content, stamp, "Backtesting of value-at-risk", "CRR Article 366", sections)
