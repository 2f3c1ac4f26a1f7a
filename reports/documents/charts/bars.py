"""The geometry of `Bars`: a row for each horizontal bar."""

from dataclasses import dataclass, replace

from reports.documents.blocks import Bar, Bars, Style
from reports.documents.formatting import shown

COLOURS = {"part": "#8fb0cf", "fall": "#d9a066", "total": "#16324f"}
THINNEST_BAR = 1
# The middle of the mark's label keeps this far from the left edge, and from the right edge, where the unit stands.
MARK_LABEL_LEFT_MARGIN = 45
MARK_LABEL_RIGHT_MARGIN = 95


@dataclass(frozen=True)
class BarFrame:
    """The measures of a chart of bars. The bars lie between `left` and `right`."""

    is_narrow: bool
    width: int
    left: int
    right: int
    labels: int
    """Where the labels are anchored."""
    pitch: int
    """The height of a row."""
    drop: int
    """The distance from the top of a row to its bar."""
    depth: int
    """The thickness of a bar."""
    top: int = 24
    bottom: int = 0
    zero: str = ""
    """Where an amount of zero lies. Like `bottom`, it depends on the bars."""


# A label stands beside its bar, and on a phone above it.
WIDE_FRAME = BarFrame(is_narrow=False, width=620, left=195, right=520, labels=185, pitch=24, drop=4, depth=16)
NARROW_FRAME = BarFrame(is_narrow=True, width=320, left=1, right=319, labels=4, pitch=36, drop=21, depth=10)


@dataclass(frozen=True)
class BarRow:
    """One bar, with its label and its amount as text."""

    label: str
    text: str
    x: str
    width: str
    y: int
    colour: str
    is_total: bool


@dataclass(frozen=True)
class Mark:
    """A line across all the bars."""

    label: str
    x: str
    label_x: str


@dataclass(frozen=True)
class BarGeometry:
    """All that the template needs to draw a chart of bars."""

    title: str
    unit: str
    frame: BarFrame
    rows: list[BarRow]
    mark: Mark | None


class BarScale:
    """Turns amounts into coordinates, so that zero, every bar and the mark fit the frame."""

    def __init__(self, chart: Bars, frame: BarFrame) -> None:
        amounts = [0.0]
        for bar in chart.bars:
            amounts += [bar.start, bar.start + bar.amount]
        if chart.mark:
            _, marked_amount = chart.mark
            amounts.append(marked_amount)
        self.frame = frame
        self._lowest = min(amounts)
        self._span = (max(amounts) - self._lowest) or 1.0

    def x(self, amount: float) -> float:
        return self.frame.left + (self.frame.right - self.frame.left) * (amount - self._lowest) / self._span


def bar_geometry(chart: Bars, is_narrow: bool = False) -> BarGeometry:
    """Lays the bars out, for a phone if `is_narrow`."""
    frame = NARROW_FRAME if is_narrow else WIDE_FRAME
    scale = BarScale(chart, frame)
    return BarGeometry(
        title=chart.title,
        unit=chart.unit,
        frame=replace(frame, bottom=frame.top + frame.pitch * len(chart.bars), zero=f"{scale.x(0):.1f}"),
        rows=[_row(bar, place, chart.style, scale) for place, bar in enumerate(chart.bars)],
        mark=_mark(chart, scale),
    )


def _row(bar: Bar, place: int, style: Style, scale: BarScale) -> BarRow:
    left_end = min(bar.start, bar.start + bar.amount)
    width = max(abs(scale.x(bar.amount) - scale.x(0)), THINNEST_BAR)
    return BarRow(
        label=bar.label,
        text=shown(bar.amount, style),
        x=f"{scale.x(left_end):.1f}",
        width=f"{width:.1f}",
        y=scale.frame.top + scale.frame.pitch * place,
        colour=COLOURS[bar.role],
        is_total=bar.role == "total",
    )


def _mark(chart: Bars, scale: BarScale) -> Mark | None:
    if chart.mark is None:
        return None
    label, amount = chart.mark
    x = scale.x(amount)
    label_x = min(max(x, MARK_LABEL_LEFT_MARGIN), scale.frame.width - MARK_LABEL_RIGHT_MARGIN)
    return Mark(label=f"{label} {shown(amount, chart.style)}", x=f"{x:.1f}", label_x=f"{label_x:.1f}")
