"""The multiplier document: how the count of exceptions becomes the factor."""

from dataclasses import replace
from itertools import accumulate

from scipy.special import bdtr

from backtesting.statistics.ledger import SERIES
from backtesting.statistics.tails import BASE_MULTIPLIER
from capital.engine.book.book import Dated
from capital.engine.regimes.rules import Rules
from reports.documents.blocks import Cell, Chart, Column, Document, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.daily.documents.days import daily_rows, daily_workings
from reports.kinds.sections.common import currency_of, day_of, statement_document
from reports.kinds.stamp import Stamp

DERIVATION = "From the count to the factor"
NOT_SUPPLIED = "Not supplied"


def count_cell(content: Content, series: str, formula: str) -> Cell:
    count = content["backtest"]["counts"][series]
    return Cell(NOT_SUPPLIED, "count") if count is None else Cell(count, "count", formula)


def zone_figure(content: Content, section: str) -> Figure:
    test = content["backtest"]
    remark = f"{test['count']} exception{'s' * (test['count'] != 1)} in {test['observations']} days"
    return Figure("Backtesting zone", Cell(test["zone"].capitalize(), "text", "zone"), remark, section)


def multiplier_figure(content: Content, term: str, label: str, section: str) -> Figure:
    remark = f"{content['parameters'][f'base_multiplier_{term}']:.2f} plus addend {content['backtest']['addend']:.2f}"
    return Figure(label, Cell(content["capital"][term]["multiplier"], "factor", f"multiplier_{term}"), remark, section)


def _derivation(content: Content) -> Section:
    test, parameters = content["backtest"], content["parameters"]
    rows = [
        Row([f"Exceptions on {series} P&L", replace(cell, name=f"exceptions_{series}")])
        for series in SERIES
        for cell in [count_cell(content, series, f"SUM(daily_{series}_exception)")]
    ]
    higher = Cell(test["count"], "count", "MAX(exceptions_hypothetical,exceptions_actual)", "exceptions")
    rows += [
        Row(["The higher count, Article 366(3)", higher], "total"),
        Row(["Zone", Cell(test["zone"].capitalize(), "count", "LOOKUP(exceptions,scale_count,scale_zone)", "zone")]),
        Row(["Addend", Cell(test["addend"], "factor", "LOOKUP(exceptions,scale_count,scale_addend)", "addend")]),
    ]
    for term, label in (("var", "VaR (mc)"), ("stressed_var", "stressed VaR (ms)")):
        factor = Cell(content["capital"][term]["multiplier"], "factor", f"base_{term}+addend", f"multiplier_{term}")
        rows += [
            Row([f"Base for {label}", Cell(parameters[f"base_multiplier_{term}"], "factor", name=f"base_{term}")]),
            Row([f"Multiplication factor for {label}: base plus addend", factor], "total"),
        ]
    return Section(DERIVATION, [Table([Column("Step"), Column("Result", "factor")], rows)])


def _scale(content: Content) -> Section:
    rules, capital = Rules(**content["rules"]), content["capital"]
    last = len(rules.addends) - 1
    columns = [
        Column("Exceptions", "count", "count"),
        Column("Zone", "text", "zone"),
        Column("Addend", "factor", "addend"),
        Column("Chance of at most this many", "percent"),
        Column(f"Own funds at this count ({currency_of(content)})", "amount"),
        Column(""),
    ]
    rows = []
    for count, addend in enumerate(rules.addends):
        own_funds = capital["own_funds"]
        for name in ("var", "stressed_var"):
            term, base = capital[name], content["parameters"][f"base_multiplier_{name}"]
            own_funds += max(term["latest"], (base + addend) * term["average"]) - term["requirement"]
        chance = float(bdtr(count, rules.backtest_days, 1 - rules.var_confidence))
        applies = count == min(content["backtest"]["count"], last)
        remark = "; ".join(["Or more"] * (count == last) + ["Applies"] * applies)
        rows.append(
            Row([count, rules.zone(count).capitalize(), addend, chance, own_funds, remark], "marked" if applies else "")
        )
    note = (
        "The addends are those of Article 366(2), and the zones the Basel Committee's. The chance is that of a "
        f"correct model over {rules.backtest_days} days. Own funds hold all other figures of this statement fixed."
    )
    return Section("The scale of addends", [Table(columns, rows, "scale"), Text(note, is_note=True)])


def multiplier_workings(content: Content) -> list[Section]:
    """The sheets that lead from the daily figures to the multipliers, for other documents' workbooks."""
    sections = (_derivation(content), _scale(content))
    return [*(replace(each, sheet="Multiplier", shown="workbook") for each in sections), daily_workings(content)]


def _build_up(content: Content) -> list[Section]:
    tested, rules = [row for row in daily_rows(content) if row["tested"]], Rules(**content["rules"])
    if len(tested) < 2:
        return []
    days, base = [row["date"] for row in tested], content["parameters"]["base_multiplier_var"]
    counts = zip(*(accumulate(row[f"{series}_exception"] or 0 for row in tested) for series in SERIES), strict=True)
    by_count = [base + rules.addend(max(both)) for both in counts]
    sizes = Dated((day_of(day), multiplier) for day, multiplier in content["validation"]["size_multipliers"])
    by_size = [sizes.on(day) or float(BASE_MULTIPLIER) for day in days]
    plots = [
        Plot("Basel factor, from the count", "line", by_count, "factor_count"),
        Plot("Size-based multiplier", "dashed", by_size, "factor_size"),
    ]
    note = (
        "Both count from the window's first day. The size-based multiplier (Wong and Copeland, 2008) rises when"
        " hypothetical losses pass the VaR by more than a normal tail allows. It is an early warning, and is no part of"
        " the requirement."
    )
    columns = [
        Column("Date", "date", "date"),
        Column("Basel factor", "factor", "count"),
        Column("Size-based", "factor", "size"),
    ]
    table = Table(columns, [Row(row) for row in zip(days, by_count, by_size, strict=True)], "factor")
    chart = Chart("The factor over the window", "factor", days, plots, "factor_date", BASE_MULTIPLIER - 0.2)
    return [
        Section("Count and size over time", [chart, Text(note, is_note=True)]),
        Section("Over time", [table], "Over time", "workbook"),
    ]


def multiplier_document(content: Content, stamp: Stamp) -> Document:
    figures = [
        multiplier_figure(content, "var", "Factor for VaR", DERIVATION),
        multiplier_figure(content, "stressed_var", "Factor for stressed VaR", DERIVATION),
        zone_figure(content, DERIVATION),
    ]
    if tested := content["validation"]["entity"]:
        figures.append(
            Figure("Size-based multiplier", Cell(tested["es_multiplier"], "factor"), "An early warning only")
        )
    sections = [
        Section("Summary", [KeyFigures(figures)]),
        _derivation(content),
        _scale(content),
        *_build_up(content),
        daily_workings(content),
    ]
    return statement_document(content, stamp, "Multiplication factors", "CRR Article 366", sections)
