"""Native charts in a workbook, drawn from its own cells."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, LineChart, Reference, Series
from openpyxl.chart.axis import DateAxis

from reports.documents.blocks import Chart
from reports.documents.charts import COLOURS

CHART_ROWS = 18


class Span(NamedTuple):
    sheet: Any
    column: int
    first_row: int
    last_row: int

    def reference(self) -> Reference:
        return Reference(self.sheet, min_col=self.column, min_row=self.first_row, max_row=self.last_row)


def add_chart(sheet: Any, row: int, chart: Chart, spans: Mapping[str, Span]) -> None:
    bars: Any = BarChart(gapWidth=30)
    lines: Any = LineChart()
    for plot in (plot for plot in chart.plots if plot.column):
        series, colour = Series(spans[plot.column].reference(), title=plot.label), COLOURS[plot.shape][1:]
        if plot.shape == "bars":
            series.graphicalProperties.solidFill, series.invertIfNegative = colour, False
            bars.series.append(series)
            continue
        series.smooth = False
        if plot.shape in ("line", "dashed"):
            line = series.graphicalProperties.line
            line.solidFill, line.width, line.dashStyle = colour, 17_000, "dash" if plot.shape == "dashed" else "solid"
        else:
            series.graphicalProperties.line.noFill = True
            series.marker.symbol, series.marker.size = "circle", 3
            series.marker.graphicalProperties.solidFill = series.marker.graphicalProperties.line.solidFill = colour
        lines.series.append(series)
    for part in (bars, lines):
        part.x_axis = DateAxis(axId=10, crossAx=100, baseTimeUnit="days", majorTimeUnit="months", majorUnit=1)
        part.set_categories(spans[chart.days_column].reference())
    drawn = bars if bars.series else lines
    if drawn is bars:
        drawn += lines
    drawn.y_axis.title, drawn.y_axis.number_format = chart.unit, "#,##0"
    drawn.x_axis.number_format, drawn.x_axis.tickLblPos = "mmm yy", "low"
    drawn.x_axis.delete = drawn.y_axis.delete = False
    drawn.legend.position, drawn.width, drawn.height = "b", 26, 8.5
    sheet.add_chart(drawn, f"A{row}")
