"""The figures, the chart and the table of the look ahead."""

from collections.abc import Mapping
from datetime import date

from reports.documents.blocks import Block, Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.web.desk.outlook import Outlook

ASSUMPTION = "VaR and stressed VaR stay at today's figures, and so do supplied charges and adjustments."


def _exceptions_until_factor_rises(outlook: Outlook, count: int) -> int | None:
    """How many more exceptions it takes. None if the factor is at its highest."""
    rules = outlook.rules
    for further in range(1, len(rules.addends)):
        if rules.addend(count + further) > rules.addend(count):
            return further
    return None


def _costs_of_exceptions(outlook: Outlook, count: int) -> list[Figure]:
    """What one more exception would cost and, if that is nothing, what the first to raise the factor would."""
    rules = outlook.rules
    when = "At the next quarter's end" if rules.quarterly_factor else f"Zone {rules.zone(count + 1)} at {count + 1}"
    figures = [Figure("One more exception would cost", Cell(outlook.cost_of(1), "amount"), when)]
    further = _exceptions_until_factor_rises(outlook, count)
    if further is not None and further > 1 and not rules.quarterly_factor:
        cost = Cell(outlook.cost_of(further), "amount")
        figures.append(Figure(f"{further} more would cost", cost, f"The factor rises at {count + further}"))
    return figures


def outlook_figures(outlook: Outlook, currency: str) -> KeyFigures:
    """The requirement now, that once the averages have caught up, and the cost of further exceptions."""
    count = outlook.count_on(outlook.day)
    days_ahead = outlook.rules.average_days
    caught_up = outlook.capital(days_ahead, outlook.count_on(outlook.days[days_ahead]))
    return KeyFigures(
        [
            Figure("Own funds requirement now", Cell(outlook.capital(0, count), "amount"), currency),
            Figure(f"In {days_ahead} days", Cell(caught_up, "amount"), "If today's risk stays"),
            *_costs_of_exceptions(outlook, count),
        ]
    )


def _path_chart(outlook: Outlook, requirement_on: Mapping[date, float], currency: str) -> Chart:
    without_more = list(requirement_on.values())
    with_one_more = [amount for _, amount in outlook.path(further_exceptions=1)]
    plots = [Plot("With no further exception", "line", without_more)]
    if with_one_more != without_more:
        plots.append(Plot("With one more tomorrow", "dashed", with_one_more))
    return Chart("The requirement if today's risk stays", currency, list(requirement_on), plots)


def _leaving_exceptions(outlook: Outlook, requirement_on: Mapping[date, float], currency: str) -> Block:
    if not outlook.leaving:
        return Text("The window holds no exception.")
    columns = [
        Column("Exception of", "date"),
        Column("P&L series"),
        Column("No longer counts from", "date"),
        Column("Count then", "count"),
        Column("Addend then", "factor"),
        Column(f"Requirement then ({currency})", "amount"),
    ]
    rows = []
    for leaves, exception in outlook.leaving:
        day = date.fromisoformat(exception["date"])
        series = exception["series"].capitalize()
        count = outlook.count_on(leaves)
        rows.append(Row([day, series, leaves, count, outlook.rules.addend(count), requirement_on[leaves]]))
    return Table(columns, rows)


def outlook_sections(outlook: Outlook, currency: str) -> list[Section]:
    """The requirement on each coming day, and when each exception stops counting."""
    requirement_on = dict(outlook.path())
    chart = _path_chart(outlook, requirement_on, currency)
    leaving = _leaving_exceptions(outlook, requirement_on, currency)
    return [
        Section(chart.title, [chart, Text(ASSUMPTION, is_note=True)]),
        Section(f"When each exception leaves the {outlook.rules.backtest_days}-day window", [leaving]),
    ]
