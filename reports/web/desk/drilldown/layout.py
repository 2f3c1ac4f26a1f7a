"""The frame that every page of the drill-down fills."""

from collections.abc import Sequence
from dataclasses import dataclass

from reports.documents.blocks import Cell, KeyFigures, Section


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The parts of one page, from the top down."""

    trail: Sequence[Cell]
    """Links to the nodes above the page's subject, the entity first."""
    title: str
    figures: KeyFigures | None = None
    wide: Sequence[Section] = ()
    halves: Sequence[Section] = ()
    """Sections that stand two abreast."""
    closing: Sequence[Section] = ()
    """Wide sections that follow the list of positions."""
