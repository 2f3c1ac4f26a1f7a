"""The multiplier document: how the count of exceptions becomes the factor."""

from dataclasses import replace
from datetime import date

from backtesting.statistics.ledger import SERIES
from backtesting.statistics.tails import BASE_MULTIPLIER
from capital.engine.core.dated import Dated
from capital.engine.regimes.own_funds import MEASURES, Measure
from reports.documents.blocks import (
    Cell,
    Chart,
    Column,
    Document,
    Figure,
    KeyFigures,
    Plot,
    Row,
    Section,
    Table,
    Text,
    Value,
)
from reports.kinds.crr.multiplier import multiplier_workings_of
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.documents.capital import var_document
from reports.kinds.daily.documents.days import backtested_rows, daily_workings
from reports.kinds.daily.requirement import bases_of
from reports.kinds.daily.schema import DatedAmount
from reports.kinds.sections.common import currency_of, day_of
from reports.kinds.stamp import Stamp

DERIVATION = "From the count to the factor"
FIGURE_LABELS = {"var": "Factor for VaR", "stressed_var": "Factor for stressed VaR"}
LEGAL_LABELS = {"var": "VaR (mc)", "stressed_var": "stressed VaR (ms)"}
# The chart's axis starts a little below the lowest factor, so that a flat line stands clear of it.
CHART_BASELINE = BASE_MULTIPLIER - 0.2


def _base(content: CrrContent, measure: Measure) -> float:
    bases = bases_of(content)
    return bases.var if measure == "var" else bases.stressed_var


def count_cell(content: CrrContent, series: str, formula: str) -> Cell:
    """The count of exceptions on one P&L series, or the words that it was not supplied."""
    count = content["backtest"]["counts"][series]
    if count is None:
        return Cell("Not supplied", "count")
    return Cell(count, "count", formula)


def zone_figure(content: CrrContent, section: str = "") -> Figure:
    """The key figure for the backtesting zone. `section` is the title of the one that explains it."""
    test = content["backtest"]
    noun = "exception" if test["count"] == 1 else "exceptions"
    remark = f"{test['count']} {noun} in {test['observations']} days"
    return Figure("Backtesting zone", Cell(test["zone"].capitalize(), "text", "zone"), remark, section)


def multiplier_figure(content: CrrContent, measure: Measure, section: str = "") -> Figure:
    """The key figure for one term's factor. `section` is the title of the one that explains it."""
    factor = Cell(content["capital"][measure]["multiplier"], "factor", f"multiplier_{measure}")
    remark = f"{_base(content, measure):.2f} plus addend {content['backtest']['addend']:.2f}"
    return Figure(FIGURE_LABELS[measure], factor, remark, section)


def _derivation(content: CrrContent) -> Section:
    test = content["backtest"]
    rows = []
    for series in SERIES:
        count = count_cell(content, series, formula=f"SUM(daily_{series}_exception)")
        rows.append(Row([f"Exceptions on {series} P&L", replace(count, name=f"exceptions_{series}")]))

    higher = Cell(test["count"], "count", "MAX(exceptions_hypothetical,exceptions_actual)", "exceptions")
    zone = Cell(test["zone"].capitalize(), "count", "LOOKUP(exceptions,scale_count,scale_zone)", "zone")
    addend = Cell(test["addend"], "factor", "LOOKUP(exceptions,scale_count,scale_addend)", "addend")
    rows.append(Row(["The higher count, Article 366(3)", higher], "total"))
    rows.append(Row(["Zone", zone]))
    rows.append(Row(["Addend", addend]))

    for measure in MEASURES:
        label = LEGAL_LABELS[measure]
        base = Cell(_base(content, measure), "factor", name=f"base_{measure}")
        multiplier = content["capital"][measure]["multiplier"]
        factor = Cell(multiplier, "factor", f"base_{measure}+addend", f"multiplier_{measure}")
        rows.append(Row([f"Base for {label}", base]))
        rows.append(Row([f"Multiplication factor for {label}: base plus addend", factor], "total"))
    return Section(DERIVATION, [Table([Column("Step"), Column("Result", "factor")], rows)])


def _scale(content: CrrContent) -> Section:
    steps = multiplier_workings_of(content)["scale"]
    highest_count = steps[-1]["count"]
    count_that_applies = min(content["backtest"]["count"], highest_count)
    rows = []
    for step in steps:
        count = step["count"]
        remarks = []
        if count == highest_count:
            remarks.append("Or more")
        if count == count_that_applies:
            remarks.append("Applies")
        cells: list[Value] = [count, step["zone"].capitalize(), step["addend"], step["chance"], step["own_funds"]]
        rows.append(Row([*cells, "; ".join(remarks)], "marked" if count == count_that_applies else ""))
    columns = [
        Column("Exceptions", "count", "count"),
        Column("Zone", "text", "zone"),
        Column("Addend", "factor", "addend"),
        Column("Chance of at most this many", "percent"),
        Column(f"Own funds at this count ({currency_of(content)})", "amount"),
        Column(""),
    ]
    note = (
        "The addends are those of Article 366(2), and the zones the Basel Committee's. The chance is that of a"
        f" correct model over {content['rules']['backtest_days']} days. Own funds hold all other figures of this"
        " statement fixed."
    )
    return Section("The scale of addends", [Table(columns, rows, "scale"), Text(note, is_note=True)])


def multiplier_workings(content: CrrContent) -> list[Section]:
    """The sheets that lead from the daily figures to the multipliers, for other documents' workbooks."""
    return [
        replace(_derivation(content), sheet="Multiplier", shown="workbook"),
        replace(_scale(content), sheet="Multiplier", shown="workbook"),
        daily_workings(content),
    ]


def _standing_on(days: list[date], changes: list[DatedAmount]) -> list[float]:
    """The factor that stood on each of the days. Before its first change, that is the lowest there is."""
    dated = Dated((day_of(day), factor) for day, factor in changes)
    return [dated.on(day) or float(BASE_MULTIPLIER) for day in days]


def _over_time(content: CrrContent) -> list[Section]:
    tested = backtested_rows(content)
    if len(tested) < 2:
        return []
    days = [row.day for row in tested]
    by_count = _standing_on(days, multiplier_workings_of(content)["factor_by_day"])
    by_size = _standing_on(days, content["validation"]["size_multipliers"])
    plots = [
        Plot("Basel factor, from the count", "line", by_count, "factor_count"),
        Plot("Size-based multiplier", "dashed", by_size, "factor_size"),
    ]
    chart = Chart("The factor over the window", "factor", days, plots, "factor_date", CHART_BASELINE)
    note = (
        "Both count from the window's first day, and so show how the present figures built up. The Basel factor is"
        " that for VaR, from the higher of the counts on hypothetical and on actual P&L. The size-based multiplier"
        " (Wong and Copeland, 2008) rises when hypothetical losses pass the VaR by more than a normal tail allows. It"
        " is an early warning, and is no part of the requirement."
    )
    columns = [
        Column("Date", "date", "date"),
        Column("Basel factor", "factor", "count"),
        Column("Size-based", "factor", "size"),
    ]
    rows = [Row(cells) for cells in zip(days, by_count, by_size, strict=True)]
    return [
        Section("Count and size over time", [chart, Text(note, is_note=True)]),
        Section("Over time", [Table(columns, rows, "factor")], "Over time", "workbook"),
    ]


def _summary(content: CrrContent) -> Section:
    figures = [multiplier_figure(content, measure, DERIVATION) for measure in MEASURES]
    figures.append(zone_figure(content, DERIVATION))
    if battery := content["validation"]["entity"]:
        by_size = Cell(battery["es_multiplier"], "factor")
        figures.append(Figure("Size-based multiplier", by_size, "An early warning only"))
    return Section("Summary", [KeyFigures(figures)])


def multiplier_document(content: CrrContent, stamp: Stamp) -> Document:
    sections = [_summary(content), _derivation(content), _scale(content), *_over_time(content), daily_workings(content)]
    return var_document(content, stamp, "Multiplication factors", "CRR Article 366", sections)
