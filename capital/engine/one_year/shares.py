"""The eight allocations down the tree of units and among the risks, each with its simulation error."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from capital.engine.allocation.allocations import (
    ADDITIVE,
    ALLOCATIONS,
    against_total,
    allocate,
    proportional,
    totals,
    unallocated,
)
from capital.engine.allocation.errors import Part, allocation_errors
from capital.engine.allocation.measures import Measure
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.corrections import PROPORTIONAL_BY_LEVEL
from capital.engine.one_year.results import Allocated, AllocationErrors, RiskCapital

Shares = dict[str, Floats]
"""Each allocation's amounts, by its name, with one for each unit, node or risk."""

SCALED_CO_TVAR = "scaled_co_tvar"
"""Co-TVaR, scaled to add up to the measure. An insurer's 99.5% loss is shared out by it."""


class Allocation(NamedTuple):
    """The allocated amounts, and one standard error of each. `errors` is empty where they were not estimated."""

    shares: Shares
    errors: Shares

    def amounts_of(self, row: int) -> Allocated:
        return _allocated({name: amounts[row] for name, amounts in self.shares.items()})

    def error_of(self, name: str, row: int) -> float | None:
        return number_or_none(self.errors[name][row]) if self.errors else None

    def errors_of(self, row: int) -> AllocationErrors:
        return {name: self.error_of(name, row) for name in ALLOCATIONS}


def _allocated(amounts: Mapping[str, float]) -> Allocated:
    return {
        "undiversified": float(amounts["undiversified"]),
        "diversified": number_or_none(amounts["diversified"]),
        "proportional": number_or_none(amounts["proportional"]),
        "marginal": number_or_none(amounts["marginal"]),
        "shapley": number_or_none(amounts["shapley"]),
        "co_var": number_or_none(amounts["co_var"]),
        "co_tvar": number_or_none(amounts["co_tvar"]),
        "co_xtvar": number_or_none(amounts["co_xtvar"]),
    }


def _proportional_by_level(tree: Tree, alone: Floats) -> Floats:
    """Shares each node's amount among those directly under it, in proportion to their stand-alone figures."""
    shares = np.zeros(len(alone))
    shares[0] = alone[0]
    # A parent comes before its children, and so has its share by the time that they need it.
    for parent, children in sorted(tree.children.items()):
        if len(children) == 1 or shares[parent] == 0:
            shares[children] = shares[parent]
        else:
            shares[children] = proportional(shares[parent], alone[children])
    return shares


def _scaled_co_tvar(co_tvar: Floats, total_co_tvar: float, total_risk: float) -> Floats:
    return co_tvar * (total_risk / total_co_tvar if total_co_tvar else 0.0)


def _shares_by_node(tree: Tree, by_leaf: Floats, measure: Measure, seed: int | None, effort: float = 1.0) -> Shares:
    """The allocations that add up are made to the leaves, and summed. The others hold each node against the total."""
    leaf_shares = allocate(by_leaf, measure, seed, effort)
    by_node = tree.sum(by_leaf)
    shares = against_total(by_node, by_node[0], measure)
    for name in ADDITIVE:
        shares[name] = tree.sum(leaf_shares[name])
    if PROPORTIONAL_BY_LEVEL.is_in_force():
        shares["proportional"] = _proportional_by_level(tree, shares["undiversified"])
    shares[SCALED_CO_TVAR] = _scaled_co_tvar(shares["co_tvar"], shares["co_tvar"][0], shares["undiversified"][0])
    return shares


def allocate_down_tree(tree: Tree, by_leaf: Floats, measure: Measure, seed: int | None) -> Allocation:
    """Allocates to every node. Without a seed, the Shapley values and the errors are left out, since they take time."""
    shares = _shares_by_node(tree, by_leaf, measure, seed)
    if seed is None:
        return Allocation(shares, {})

    def allocate_part(part: Part) -> Shares:
        return _shares_by_node(tree, part.losses, part.measure, part.seed, part.share)

    return Allocation(shares, allocation_errors(by_leaf, measure, allocate_part, seed))


def _shares_by_risk(part: Part) -> Shares:
    shares = allocate(part.losses, part.measure, part.seed, part.share)
    total_risk = float(part.measure.of(part.losses.sum(axis=0)))
    shares[SCALED_CO_TVAR] = _scaled_co_tvar(shares["co_tvar"], shares["co_tvar"].sum(), total_risk)
    return shares


def allocate_to_risks(by_risk: Floats, measure: Measure, seed: int) -> Allocation:
    """Allocates to the risk types, from their losses as risks x scenarios."""
    shares = _shares_by_risk(Part(by_risk, measure, seed, share=1.0))
    return Allocation(shares, allocation_errors(by_risk, measure, _shares_by_risk, seed))


def risk_capitals(risks: list[str], means: Floats, allocation: Allocation) -> list[RiskCapital]:
    """Lists the risks' allocations as a statement holds them."""
    return [
        {"risk": risk, "mean": float(means[row]), **allocation.amounts_of(row), "errors": allocation.errors_of(row)}
        for row, risk in enumerate(risks)
    ]


def left_over(shares: Shares, total: Floats, measure: Measure) -> Allocated:
    """Gives what each allocation leaves of the total's risk."""
    return _allocated(unallocated(shares, totals(total, measure), measure.name))


def left_over_by_level(tree: Tree, shares: Shares, total: Floats, measure: Measure) -> list[Allocated]:
    """Gives what each allocation leaves over at each level. A leaf that ends higher up counts at every lower level."""
    depths = np.array([len(node.path) for node in tree.nodes])
    is_leaf = np.array([node.kind == "portfolio" for node in tree.nodes])
    levels = []
    for depth in range(1, depths.max() + 1):
        is_at_level = (depths == depth) | (is_leaf & (depths < depth))
        levels.append(left_over({name: amounts[is_at_level] for name, amounts in shares.items()}, total, measure))
    return levels
