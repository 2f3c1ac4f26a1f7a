"""The geometry of a `Chart`: series over days or amounts."""

import math
from dataclasses import dataclass
from datetime import date

from reports.documents.blocks import Chart, Plot, PlotShape
from reports.documents.charts import axes
from reports.documents.charts.paths import BAR_SHAPES, LINE_SHAPES, Point, series_path
from reports.documents.formatting import shown, with_minus_sign

WIDTH = 760
HEIGHT = 250
# The edges of the area that the series are drawn in.
LEFT = 48
RIGHT = 752
TOP = 24
BOTTOM = 226
HALF_LABEL_WIDTH = 20

COLOURS = {
    "line": "#16324f",
    "dashed": "#b45309",
    "crosses": "#b45309",
    "bars": "#8fb0cf",
    "tail": "#b91c1c",
    "dots": "#0f766e",
    "rings": "#b91c1c",
}
LINE_WIDTH = 1.5
DOT_WIDTH = 2.8
WIDEST_BAR = 12
BAR_SHARE_OF_SLOT = 0.7

# The legend shows a sample of each series, in a box of 24 by 14.
SAMPLE_LINE = (Point(4, 7), Point(20, 7))
SAMPLE_MARK = Point(12, 7)
SAMPLE_BAR_TOP = Point(12, 2)
SAMPLE_BAR_BOTTOM = 13
SAMPLE_SOLID_WIDTH = 5

SMALLEST_WITHOUT_DECIMALS = 1000


@dataclass(frozen=True)
class Frame:
    """The chart's size, and the edges of the area that the series are drawn in."""

    slot: str
    """The width that each day takes."""
    width: int = WIDTH
    height: int = HEIGHT
    left: int = LEFT
    right: int = RIGHT
    top: int = TOP
    bottom: int = BOTTOM
    depth: int = BOTTOM - TOP


@dataclass(frozen=True)
class Tick:
    """A grid line, with its label on the vertical axis."""

    y: str
    label: str
    is_zero: bool


@dataclass(frozen=True)
class HorizontalLabel:
    """A date or an amount under the horizontal axis."""

    x: str
    label: str
    anchor: str


@dataclass(frozen=True)
class Stroke:
    """How one series is drawn, in the chart and as a sample in the legend."""

    label: str
    shape: PlotShape
    colour: str
    path: str
    width: str
    sample: str
    sample_width: float


@dataclass(frozen=True)
class Reading:
    """The values that show when the pointer is over one day's slot, which begins at `x`."""

    x: str
    text: str


@dataclass(frozen=True)
class ChartGeometry:
    """All that the template needs to draw a chart."""

    title: str
    unit: str
    across: str
    frame: Frame
    ticks: list[Tick]
    dates: list[HorizontalLabel]
    plots: list[Stroke]
    readings: list[Reading]


class Scale:
    """Turns a chart's places and values into coordinates."""

    def __init__(self, chart: Chart) -> None:
        self.slot = (RIGHT - LEFT) / len(chart.days)
        self._is_logarithmic = chart.is_logarithmic
        values = []
        for plot in chart.plots:
            values += [value for value in plot.values if value is not None]

        if chart.is_logarithmic:
            self.ticks = axes.powers_of_ten(values)
            self.magnitude = axes.UNITS
            lowest = chart.baseline
        else:
            extent = [chart.baseline, *values]
            are_counts = all(isinstance(value, int) for value in values)
            self.ticks = axes.round_ticks(min(extent), max(extent), whole_numbers=are_counts)
            self.magnitude = axes.magnitude_of(self.ticks)
            lowest = self.ticks[0]
        self._floor = self._scaled(lowest)
        self._range = self._scaled(self.ticks[-1]) - self._floor

    def _scaled(self, value: float) -> float:
        return math.log(value) if self._is_logarithmic else float(value)

    def x(self, place: float) -> float:
        """The middle of the slot of the day at this place."""
        return LEFT + self.slot * (place + 0.5)

    def y(self, value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (self._scaled(value) - self._floor) / self._range


def geometry(chart: Chart) -> ChartGeometry:
    """Lays the chart out."""
    scale = Scale(chart)
    return ChartGeometry(
        title=chart.title,
        unit=chart.unit + scale.magnitude.suffix,
        across=chart.across,
        frame=Frame(slot=f"{scale.slot:.2f}"),
        ticks=[_tick(value, scale) for value in scale.ticks],
        dates=[_horizontal_label(label, scale) for label in axes.horizontal_labels(chart.days)],
        plots=[_stroke(plot, chart.baseline, scale) for plot in chart.plots],
        readings=[_reading(chart, place, scale) for place in range(len(chart.days))],
    )


def _tick(value: float, scale: Scale) -> Tick:
    label = with_minus_sign(f"{value / scale.magnitude.divisor:g}")
    return Tick(y=f"{scale.y(value):.1f}", label=label, is_zero=value == 0)


def _horizontal_label(label: axes.AxisLabel, scale: Scale) -> HorizontalLabel:
    x = scale.x(label.place)
    would_overhang = x > RIGHT - HALF_LABEL_WIDTH
    return HorizontalLabel(x=f"{x:.1f}", label=label.text, anchor="end" if would_overhang else "middle")


def _stroke(plot: Plot, baseline: float, scale: Scale) -> Stroke:
    points = []
    for place, value in enumerate(plot.values):
        points.append(None if value is None else Point(scale.x(place), scale.y(value)))
    is_solid = plot.shape in BAR_SHAPES or plot.shape == "dots"
    return Stroke(
        label=plot.label,
        shape=plot.shape,
        colour=COLOURS[plot.shape],
        path=series_path(plot.shape, points, scale.y(baseline)),
        width=f"{_stroke_width(plot.shape, scale.slot):.1f}",
        sample=series_path(plot.shape, _sample_points(plot.shape), SAMPLE_BAR_BOTTOM),
        sample_width=SAMPLE_SOLID_WIDTH if is_solid else LINE_WIDTH,
    )


def _stroke_width(shape: PlotShape, slot: float) -> float:
    if shape in BAR_SHAPES:
        return min(slot * BAR_SHARE_OF_SLOT, WIDEST_BAR)
    return DOT_WIDTH if shape == "dots" else LINE_WIDTH


def _sample_points(shape: PlotShape) -> list[Point]:
    if shape in LINE_SHAPES:
        return list(SAMPLE_LINE)
    return [SAMPLE_BAR_TOP if shape in BAR_SHAPES else SAMPLE_MARK]


def _reading(chart: Chart, place: int, scale: Scale) -> Reading:
    lines = [_as_read(chart.days[place])]
    for plot in chart.plots:
        value = plot.values[place]
        if value is not None:
            lines.append(f"{plot.label}: {_as_read(value)}")
    return Reading(x=f"{scale.x(place) - scale.slot / 2:.1f}", text="\n".join(lines))


def _as_read(value: date | float) -> str:
    needs_decimals = isinstance(value, float) and abs(value) < SMALLEST_WITHOUT_DECIMALS
    return shown(value, "number" if needs_decimals else "amount")
