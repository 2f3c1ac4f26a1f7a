"""Works out where the parts of a chart go. The SVG templates draw what these functions return.

Coordinates are in the units of the SVG's view box, with y growing downwards. Those that reach a template as text
are already rounded.
"""

from reports.documents.charts.bars import bar_geometry
from reports.documents.charts.paths import sparkline
from reports.documents.charts.series import COLOURS, geometry

__all__ = ["COLOURS", "bar_geometry", "geometry", "sparkline"]
