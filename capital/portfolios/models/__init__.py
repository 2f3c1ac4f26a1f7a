"""The tree of units and portfolios, position snapshots, and limits."""

from capital.portfolios.models.limits import BreachReview, Limit, LimitCheck
from capital.portfolios.models.tree import BusinessUnit, Placement, Portfolio, PositionSnapshot

__all__ = ["BreachReview", "BusinessUnit", "Limit", "LimitCheck", "Placement", "Portfolio", "PositionSnapshot"]
