"""A regime that no source file knows: capital is a flat rate on each portfolio's value, and there is no VaR."""

from contextlib import contextmanager

from capital.engine.book.parameter_types import number_range
from capital.engine.book.parameters import regime_parameter
from capital.engine.core.findings import Finding
from capital.engine.regimes.regime import Regime, RegimeMeasures
from capital.engine.regimes.registry import register_regime, unregister_regime
from reports.documents.blocks import Column, Row, Section, Table
from reports.kinds.daily.inputs import statement_frame
from reports.kinds.daily.report import DailyReport
from reports.kinds.registry import register_report, unregister_report
from reports.kinds.report import DocumentType, HeadlineFigure
from reports.kinds.sections.common import statement_document
from tests import books


class FlatRegime(Regime):
    name = "flat"
    label = "flat rate"
    report = "flat_rate"
    needs_var = False
    needs_stressed_var = False
    has_own_measures = True
    parameters = {
        "flat_rate": regime_parameter(
            "Flat rate", "The charge on each unit of value.", number_range("a share", 0, 1), default=0.08
        )
    }

    def measure(self, measured):
        holdings = measured.holdings
        rate = measured.parameters.value("flat_rate")
        charges = {name: rate * abs(value) for name, value in zip(holdings.portfolios, holdings.values, strict=True)}
        return RegimeMeasures(figures={"charge": sum(charges.values())}, details={"rate": rate, "charges": charges})


def flat_document(content, stamp):
    rows = [Row([name, charge]) for name, charge in content["charges"].items()]
    rows.append(Row(["Own funds requirement", content["own_funds"]], "total"))
    section = Section("Charges", [Table([Column("Portfolio"), Column("Charge", "amount")], rows)])
    model = [("Flat rate", f"{content['rate']:.0%}")]
    return statement_document(content, stamp, "Flat-rate capital", "A made-up rule", [section], model)


class FlatReport(DailyReport):
    label = "Flat rate"
    title = "Flat-rate capital statement"
    figures = {
        "own_funds": HeadlineFigure(
            "Own funds requirement", "amount", lambda content: content["own_funds"], is_listed=True
        )
    }
    main_figure = "own_funds"
    documents = {"capital": DocumentType("Capital requirement", flat_document)}

    def build(self, inputs, *, with_tests=True):
        details = inputs.regime_details()
        findings = [Finding(**finding) for finding in inputs.details["findings"]]
        own_funds = inputs.regime_figures(inputs.day)["charge"]
        return statement_frame(inputs, [], findings) | details | {"own_funds": own_funds}

    def recomputed(self, days):
        return ["each portfolio's charge, from positions and market data"]


@contextmanager
def registered():
    regime = FlatRegime()
    report = FlatReport(regime)
    register_regime(regime)
    register_report(report)
    try:
        yield report
    finally:
        unregister_report(report)
        unregister_regime(regime)


def files(model='regime = "flat"', **changed):
    """The test bank with one day's quotes and no history of its own, which is all that this regime needs."""
    settings = books.SETTINGS.partition("[model]")[0] + f"[model]\n{model}\n"
    quotes = books.csv(books.market().loc[[str(books.DAY)]].reset_index())
    defaults = {"book_toml": settings, "market_csv": quotes, "history_csv": None, "pnl_csv": None}
    return books.bank(**defaults | changed)
