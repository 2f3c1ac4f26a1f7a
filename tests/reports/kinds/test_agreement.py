"""For every kind of statement: what its documents repeat, and where their series end, agrees with the statement."""

from collections import defaultdict

import pytest

from reports.documents.blocks import Bars, Chart, KeyFigures, Table
from reports.kinds.registry import REPORTS
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books, frtb_books, year_books
from tests.actions import close, simulate
from tests.books import DAY

pytestmark = [pytest.mark.slow, pytest.mark.django_db]
DAY_BEFORE = books.DAYS[books.DAYS < DAY][-1]
# Hypothetical P&L has the higher count, so a document that counts actual P&L alone ends too low.
HISTORY = {"days": 330, "hypothetical": [*range(200, 206), 300], "actual": [210]}
CHARGES = "date,irc,crm,crm_net_long,specific_debt\n2018-12-27,100,20,900,500\n"


def daily(files):
    files |= {"history.csv": books.history(**HISTORY), "charges.csv": CHARGES.encode()}
    return close(load_book(files).entity, DAY, DAY_BEFORE)


def one_year(files, kind):
    return simulate(load_book(files).entity, kind, DAY, None)


STATEMENTS = {
    "market_risk": lambda: daily(books.bank()),
    "us_market_risk": lambda: daily(books.bank(book_toml=books.SETTINGS + 'regime = "us"\n')),
    "frtb": lambda: daily(frtb_books.files()),
    "economic_capital": lambda: one_year(year_books.bank_with_other_risks(), "economic_capital"),
    "solvency": lambda: one_year(year_books.insurer(), "solvency"),
}
LAST_POINTS = {
    "VaR": lambda content: content["capital"]["var"]["latest"],
    "Stressed VaR": lambda content: content["capital"]["stressed_var"]["latest"],
    "Hypothetical P&L": lambda content: content["days"][-1]["hypothetical"],
    "Actual P&L": lambda content: content["days"][-1]["actual"],
    "One-day VaR, as a loss": lambda content: -content["days"][-2]["var_1d"],
    "Basel factor, from the count": lambda content: content["capital"]["var"]["multiplier"],
    "Size-based multiplier": lambda content: content["validation"]["entity"]["es_multiplier"],
    "IMCC": lambda content: content["capital"]["latest"]["imcc"],
    "SES": lambda content: content["capital"]["latest"]["ses"],
}
"""Where the statement has the last point of each series over time. A new series needs a line here."""


def blocks_of(statement, kind):
    files = StatementFiles(statement)
    for slug in files.documents:
        for section in files.document(slug).sections:
            yield from (block for block in section.blocks if isinstance(block, kind))


def repeated_figures(statement):
    """Each value that a figure has anywhere: in the headline, under a label, in a named cell or a reference to one."""
    names = {figure.label: name for name, figure in statement.report.figures.items()}
    values = defaultdict(list, {name: [value] for name, value in statement.headline.items()})
    cells = []
    for block in blocks_of(statement, KeyFigures):
        for figure in block.figures:
            values[names.get(figure.label, figure.label)].append(figure.cell.value)
            cells.append(figure.cell)
    for table in blocks_of(statement, Table):
        for row in table.rows:
            cells += table.cells(row)
    for cell in cells:
        for name in (cell.name, cell.formula):
            if name.isidentifier():
                values[name].append(cell.value)
    for chart in blocks_of(statement, Bars):
        if chart.bars and chart.bars[-1].role == "total" and chart.bars[-1].label in names:
            values[names[chart.bars[-1].label]].append(chart.bars[-1].amount)
    return values


def assert_repeated_figures_agree(statement):
    figures = repeated_figures(statement)
    assert len(figures[statement.report.main_figure]) > 1
    for name, (first, *others) in figures.items():
        for other in others:
            if isinstance(first, str):
                assert other.lower() == first.lower(), name
            else:
                assert other == pytest.approx(first), name


def assert_series_end_on_the_statement(statement):
    columns = {}
    for table in blocks_of(statement, Table):
        for place, column in enumerate(table.columns):
            columns[f"{table.name}_{column.key}"] = [table.cells(row)[place].value for row in table.rows]
    for chart in blocks_of(statement, Chart):
        if chart.across:
            continue
        assert chart.days[-1] == statement.day
        for plot in chart.plots:
            if plot.shape == "rings":
                exceptions = {exception["date"] for exception in statement.data["backtest"]["exceptions"]}
                ringed = {str(day) for day, mark in zip(chart.days, plot.values, strict=True) if mark is not None}
                assert ringed == exceptions
            else:
                assert plot.values[-1] == pytest.approx(LAST_POINTS[plot.label](statement.data)), plot.label
                assert columns[plot.column][-len(plot.values) :] == list(plot.values), plot.label


@pytest.mark.parametrize("kind", list(REPORTS))
def test_documents_agree_with_their_statement(kind):
    statement = STATEMENTS[kind]()
    assert statement.kind == kind
    assert_repeated_figures_agree(statement)
    assert_series_end_on_the_statement(statement)
