"""The geometry of a chart, for the SVG template."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from reports.documents.blocks import Bars, Chart
from reports.documents.formatting import shown

WIDTH, HEIGHT = 760, 250
LEFT, RIGHT, TOP, BOTTOM = 48, 752, 24, 226
MOST_DATE_LABELS = 13
COLOURS = {
    "line": "#16324f",
    "dashed": "#b45309",
    "crosses": "#b45309",
    "bars": "#8fb0cf",
    "tail": "#b91c1c",
    "dots": "#0f766e",
    "rings": "#b91c1c",
}
# A label stands beside its bar, and on a phone above it. `drop` is from the top of a row to its bar.
BAR_FRAMES = {
    False: {"width": 620, "left": 195, "right": 520, "pitch": 24, "labels": 185, "drop": 4, "depth": 16},
    True: {"width": 320, "left": 1, "right": 319, "pitch": 36, "labels": 4, "drop": 21, "depth": 10},
}
BAR_COLOURS = {"part": "#8fb0cf", "fall": "#d9a066", "total": "#16324f"}
Point = tuple[float, float]


def _ticks(values: Sequence[float], whole: bool, start: float, most: int = 5) -> list[float]:
    low, high = min([start, *values]), max([start, *values])
    rough = (high - low) / most or 1.0
    power = 10 ** math.floor(math.log10(rough))
    step = max(next(each * power for each in (1, 2, 5, 10) if each * power >= rough), 1 if whole else 0)
    first = math.floor(low / step)
    return [step * place for place in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _position(place: Any) -> str:
    return shown(place, "number" if isinstance(place, float) and abs(place) < 1000 else "amount")


def _amount_labels(amounts: Sequence[float]) -> list[tuple[float, str]]:
    """Round amounts, each at its place among the evenly spaced ones."""
    low, high = amounts[0], amounts[-1]
    ticks = [tick for tick in _ticks(amounts, False, low, most=8) if low <= tick <= high] if high > low else []
    return [
        ((tick - low) / (high - low) * (len(amounts) - 1), f"{tick:,.12g}".replace("-", "\N{MINUS SIGN}"))
        for tick in ticks
    ]


def _date_labels(days: Sequence[Any]) -> Sequence[tuple[float, str]]:
    if not isinstance(days[0], date):
        return _amount_labels(days)
    months = [(place, f"{day:%b %y}") for place, day in enumerate(days) if place and day.month != days[place - 1].month]
    if len(months) >= 3:
        return months[:: math.ceil(len(months) / MOST_DATE_LABELS)]
    return [(place, str(day)) for place, day in enumerate(days)][:: math.ceil(len(days) / 7)]


def _path(shape: str, points: Sequence[Point | None], zero: float) -> str:
    """One path for a whole series. It renders much faster than an element for each day."""
    if shape in ("line", "dashed"):
        runs = (list(run) for is_gap, run in groupby(points, lambda point: point is None) if not is_gap)
        # The only day of a chart gets a dash, since a point would hardly show.
        end = "m-30 0h60" if len(points) == 1 else "h0.01"
        return "".join("M" + "L".join(f"{p[0]:.1f} {p[1]:.1f}" for p in run if p) + end for run in runs)
    marks = {
        "bars": f"V{zero:.1f}",
        "tail": f"V{zero:.1f}",
        "dots": "h0.01",
        "crosses": "m-2.5 0h5m-2.5 -2.5v5",
        "rings": "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
    }
    return "".join(f"M{point[0]:.1f} {point[1]:.1f}{marks[shape]}" for point in points if point)


def geometry(chart: Chart) -> dict[str, Any]:
    values = [value for plot in chart.plots for value in plot.values if value is not None]
    ticks = _ticks(values, all(isinstance(value, int) for value in values), chart.baseline)
    if chart.is_logarithmic:
        ticks = [chart.baseline, *(10.0**power for power in range(math.ceil(math.log10(max([*values, 2]))) + 1))]
    scaled: Any = math.log if chart.is_logarithmic else float
    reach = 0 if chart.is_logarithmic else max(abs(ticks[0]), ticks[-1])
    divisor, scale = next(
        ((d, s) for d, s in ((1e9, " billion"), (1e6, " million"), (1e3, " thousand")) if reach >= d), (1, "")
    )
    slot = (RIGHT - LEFT) / len(chart.days)

    def x(place: float) -> float:
        return LEFT + slot * (place + 0.5)

    def y(value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (scaled(value) - scaled(ticks[0])) / (scaled(ticks[-1]) - scaled(ticks[0]))

    widths = dict.fromkeys(("bars", "tail"), min(slot * 0.7, 12)) | {"dots": 2.8}
    plots = [
        {
            "label": plot.label,
            "shape": plot.shape,
            "colour": COLOURS[plot.shape],
            "width": f"{widths.get(plot.shape, 1.5):.1f}",
            "sample_width": 5 if plot.shape in widths else 1.5,
            "path": _path(
                plot.shape, [None if v is None else (x(i), y(v)) for i, v in enumerate(plot.values)], y(chart.baseline)
            ),
            "sample": _path(
                plot.shape,
                [(4, 7), (20, 7)]
                if plot.shape in ("line", "dashed")
                else [(12, 7 - 5 * (plot.shape in ("bars", "tail")))],
                13,
            ),
        }
        for plot in chart.plots
    ]
    readings = [
        {
            "x": f"{x(place) - slot / 2:.1f}",
            "text": "\n".join(
                [
                    _position(day),
                    *(f"{p.label}: {_position(p.values[place])}" for p in chart.plots if p.values[place] is not None),
                ]
            ),
        }
        for place, day in enumerate(chart.days)
    ]
    return {
        "title": chart.title,
        "unit": chart.unit + scale,
        "frame": {
            "width": WIDTH,
            "height": HEIGHT,
            "left": LEFT,
            "right": RIGHT,
            "top": TOP,
            "bottom": BOTTOM,
            "depth": BOTTOM - TOP,
            "slot": f"{slot:.2f}",
        },
        "ticks": [
            {"y": f"{y(t):.1f}", "label": f"{t / divisor:g}".replace("-", "\N{MINUS SIGN}"), "is_zero": t == 0}
            for t in ticks[chart.is_logarithmic :]
        ],
        "dates": [
            {"x": f"{x(place):.1f}", "label": label, "anchor": "end" if x(place) > RIGHT - 20 else "middle"}
            for place, label in _date_labels(chart.days)
        ],
        "across": chart.across,
        "plots": plots,
        "readings": readings,
    }


def bar_geometry(chart: Bars, is_narrow: bool = False) -> dict[str, Any]:
    frame = BAR_FRAMES[is_narrow]
    ends = [0.0, *(end for bar in chart.bars for end in (bar.start, bar.start + bar.amount))]
    ends += [chart.mark[1]] if chart.mark else []
    low, span = min(ends), (max(ends) - min(ends)) or 1.0

    def x(value: float) -> float:
        return frame["left"] + (frame["right"] - frame["left"]) * (value - low) / span

    bottom = TOP + frame["pitch"] * len(chart.bars)
    rows = [
        {
            "label": bar.label,
            "text": shown(bar.amount, chart.style),
            "x": f"{x(min(bar.start, bar.start + bar.amount)):.1f}",
            "width": f"{max(abs(x(bar.amount) - x(0)), 1):.1f}",
            "y": TOP + frame["pitch"] * place,
            "colour": BAR_COLOURS[bar.role],
            "is_total": bar.role == "total",
        }
        for place, bar in enumerate(chart.bars)
    ]
    mark = chart.mark and {
        "label": f"{chart.mark[0]} {shown(chart.mark[1], chart.style)}",
        "x": f"{x(chart.mark[1]):.1f}",
        "label_x": f"{min(max(x(chart.mark[1]), 45), frame['width'] - 95):.1f}",
    }
    placed = frame | {"top": TOP, "bottom": bottom, "zero": f"{x(0):.1f}", "is_narrow": is_narrow}
    return {"title": chart.title, "unit": chart.unit, "frame": placed, "rows": rows, "mark": mark}


def sparkline(values: Sequence[float]) -> str:
    """A path in a box of 100 by 24."""
    low, span = min(values), (max(values) - min(values)) or 1.0
    points = [
        (100 * place / max(len(values) - 1, 1), 22 - 20 * (value - low) / span) for place, value in enumerate(values)
    ]
    return _path("line", points, 0) if len(values) > 1 else ""
