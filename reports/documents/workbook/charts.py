"""Native charts in a workbook, drawn from its own cells."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, LineChart, Reference, Series
from openpyxl.chart.axis import DateAxis
from openpyxl.worksheet.worksheet import Worksheet

from reports.documents.blocks import Chart, Plot
from reports.documents.characters import printable
from reports.documents.charts import COLOURS
from reports.documents.charts.paths import LINE_SHAPES

CHART_ROWS = 18
"""The rows that a sheet leaves free for a chart."""
WIDTH_CM = 26
HEIGHT_CM = 8.5
BAR_GAP_PERCENT = 30
LINE_WIDTH_EMU = 17_000
MARKER_SIZE = 3
# The ids that openpyxl gives a chart's own axes.
HORIZONTAL_AXIS_ID = 10
VERTICAL_AXIS_ID = 100


class Span(NamedTuple):
    """Cells one above the other."""

    sheet: Worksheet
    column: int
    first_row: int
    last_row: int

    def reference(self) -> Reference:
        return Reference(self.sheet, min_col=self.column, min_row=self.first_row, max_row=self.last_row)


class PlacedChart(NamedTuple):
    """A chart, with the sheet and the row that it begins in."""

    chart: Chart
    sheet: Worksheet
    row: int


def add_chart(placed: PlacedChart, spans: Mapping[str, Span]) -> None:
    """Draws the plots that name a column. `spans` are the cells that those names stand for."""
    chart = placed.chart
    bars: Any = BarChart(gapWidth=BAR_GAP_PERCENT)
    lines: Any = LineChart()
    for plot in chart.plots:
        if plot.column:
            part = bars if plot.shape == "bars" else lines
            part.series.append(_series(plot, spans[plot.column]))
    for part in (bars, lines):
        part.x_axis = DateAxis(
            axId=HORIZONTAL_AXIS_ID, crossAx=VERTICAL_AXIS_ID, baseTimeUnit="days", majorTimeUnit="months", majorUnit=1
        )
        part.set_categories(spans[chart.days_column].reference())

    whole = lines
    if bars.series:
        bars += lines  # This is how openpyxl lays one chart over another.
        whole = bars
    _label_axes(whole, chart.unit)
    whole.legend.position = "b"
    whole.width = WIDTH_CM
    whole.height = HEIGHT_CM
    placed.sheet.add_chart(whole, f"A{placed.row}")


def _series(plot: Plot, span: Span) -> Any:
    """The plot as bars, as a line, or as markers that no line joins."""
    series = Series(span.reference(), title=printable(plot.label))
    colour = COLOURS[plot.shape].removeprefix("#")
    if plot.shape == "bars":
        series.graphicalProperties.solidFill = colour
        series.invertIfNegative = False
        return series
    series.smooth = False
    line = series.graphicalProperties.line
    if plot.shape in LINE_SHAPES:
        line.solidFill = colour
        line.width = LINE_WIDTH_EMU
        line.dashStyle = "dash" if plot.shape == "dashed" else "solid"
    else:
        line.noFill = True
        series.marker.symbol = "circle"
        series.marker.size = MARKER_SIZE
        series.marker.graphicalProperties.solidFill = colour
        series.marker.graphicalProperties.line.solidFill = colour
    return series


def _label_axes(chart: Any, unit: str) -> None:
    chart.y_axis.title = printable(unit)
    chart.y_axis.number_format = "0.00" if unit == "factor" else "#,##0"
    chart.y_axis.delete = False
    chart.x_axis.number_format = "mmm yy"
    chart.x_axis.tickLblPos = "low"
    chart.x_axis.delete = False
