"""The simulated losses by unit, and which part of them capital covers and which part income does."""

from dataclasses import dataclass, replace

import numpy as np

from capital.engine.allocation.measures import Measure
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.corrections import BOUNDED_MARKET_MOVES
from capital.engine.core.records import Record
from capital.engine.one_year.credit import CREDIT
from capital.engine.one_year.input_tables import Path, YearSettings
from capital.engine.one_year.market import MARKET
from capital.engine.one_year.simulation import Year, YearLosses, tree_of


@dataclass(frozen=True, eq=False)
class UnitLosses:
    """All that an allocation, RAROC and a what-if start from. Each array has one row for each leaf."""

    leaves: list[Path]
    losses: Floats
    """Leaves x scenarios."""
    deducted: Floats
    """The expected loss that capital does not have to cover."""
    charged: Floats
    """The expected loss that is charged to income."""
    earnings: list[Record]
    """Revenue and costs, as rows of the table `performance`."""

    @property
    def tree(self) -> Tree:
        return tree_of(self.leaves)

    def scaled(self, scales: Floats, earnings: list[Record]) -> "UnitLosses":
        """Gives each leaf's amounts times its scale, with other revenue and costs."""
        losses = self.losses * scales[:, None]
        return replace(
            self, losses=losses, deducted=self.deducted * scales, charged=self.charged * scales, earnings=earnings
        )


def _with_defaults(losses: YearLosses, market_rows: slice) -> Floats:
    """Gives each portfolio's losses from the market and from defaults, as portfolios x scenarios."""
    lost = losses.losses[market_rows].copy()
    place_of_leaf = {source.leaf: place for place, source in enumerate(losses.sources[market_rows])}
    for source, defaults in zip(losses.sources, losses.losses, strict=True):
        if source.risk == CREDIT and source.leaf in place_of_leaf:
            lost[place_of_leaf[source.leaf]] += defaults
    return lost


def deducted_from_capital(losses: YearLosses, settings: YearSettings) -> Floats:
    """Gives, for each source, the expected loss that capital does not cover. An expected gain is negative.

    Measuring from an expected gain must not make a portfolio need more than it loses in its worst year. What is left
    out for that reason comes off the other portfolios' expected losses, so that a trade and its hedge still net.
    """
    if settings.expected_loss == "include":
        return np.zeros(len(losses.sources))
    deducted = losses.losses.mean(axis=1)
    if MARKET not in losses.rows_of_driver:
        return deducted
    rows = losses.rows_of_driver[MARKET]
    lost = _with_defaults(losses, rows)
    measure = Measure(settings.measure, settings.confidence, settings.scenarios)
    needed = measure.of(lost - lost.mean(axis=1, keepdims=True))
    most_lost = np.maximum(lost.max(axis=1), 0)
    left_out = np.clip(needed - most_lost, 0, np.maximum(-deducted[rows], 0))
    if not left_out.any() or not BOUNDED_MARKET_MOVES.is_in_force():
        return deducted

    expected_losses = np.maximum(deducted[rows], 0)
    deducted[rows] += left_out
    if expected_losses.any():
        deducted[rows] -= expected_losses * min(left_out.sum() / expected_losses.sum(), 1)
    return deducted


def charged_to_income(losses: YearLosses, settings: YearSettings) -> Floats:
    """Gives each source's expected loss. What ageing positions are expected to earn is in their revenue already."""
    means = losses.losses.mean(axis=1)
    if settings.ageing == "yes" and MARKET in losses.rows_of_driver:
        rows = losses.rows_of_driver[MARKET]
        means[rows] = np.maximum(means[rows], 0)
    return means


def unit_losses(year: Year, losses: YearLosses) -> UnitLosses:
    """Sums a year's losses to the leaves of the tree, for economic capital."""
    return UnitLosses(
        leaves=losses.leaves,
        losses=losses.by_leaf(),
        deducted=losses.summed_by_leaf(deducted_from_capital(losses, year.settings)),
        charged=losses.summed_by_leaf(charged_to_income(losses, year.settings)),
        earnings=year.records.get("performance", []),
    )
