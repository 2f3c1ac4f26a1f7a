"""SVG paths. A whole series is one path, which renders much faster than an element for each day."""

from collections.abc import Sequence
from typing import NamedTuple

from reports.documents.blocks import PlotShape

LINE_SHAPES = ("line", "dashed")
BAR_SHAPES = ("bars", "tail")
# What is drawn at a point. A stroke of almost no length shows as a dot, through its round ends.
DOT = "h0.01"
DASH = "m-30 0h60"
MARKS = {
    "dots": DOT,
    "crosses": "m-2.5 0h5m-2.5 -2.5v5",
    "rings": "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
}
SPARKLINE_WIDTH = 100
SPARKLINE_TOP = 2
SPARKLINE_BOTTOM = 22


class Point(NamedTuple):
    """A place in a chart."""

    x: float
    y: float

    def __str__(self) -> str:
        return f"{self.x:.1f} {self.y:.1f}"


def series_path(shape: PlotShape, points: Sequence[Point | None], baseline_y: float) -> str:
    """The path of a series, in which None is a gap. Bars reach from each point to `baseline_y`."""
    if shape in LINE_SHAPES:
        return _line_path(points)
    mark = f"V{baseline_y:.1f}" if shape in BAR_SHAPES else MARKS[shape]
    return "".join(f"M{point}{mark}" for point in points if point is not None)


def _line_path(points: Sequence[Point | None]) -> str:
    # Each stretch ends in a dot, so that one of a single point shows. A chart's only day gets a dash instead.
    ending = DASH if len(points) == 1 else DOT
    stretches: list[list[str]] = [[]]
    for point in points:
        if point is None:
            stretches.append([])
        else:
            stretches[-1].append(str(point))
    return "".join(f"M{'L'.join(stretch)}{ending}" for stretch in stretches if stretch)


def sparkline(values: Sequence[float]) -> str:
    """The path of a small line with no axes, in a box of 100 by 24. It is empty for a single value."""
    lowest = min(values)
    span = (max(values) - lowest) or 1.0
    if len(values) == 1:
        return ""
    points = []
    for place, value in enumerate(values):
        x = SPARKLINE_WIDTH * place / (len(values) - 1)
        y = SPARKLINE_BOTTOM - (SPARKLINE_BOTTOM - SPARKLINE_TOP) * (value - lowest) / span
        points.append(Point(x, y))
    return _line_path(points)
