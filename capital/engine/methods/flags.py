"""Warnings that a VaR figure may mislead."""

from scipy.special import ndtri

from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding, listed
from capital.engine.methods.distributions import NORMAL

# At 99% this flags an ES above 1.49 times the VaR, where the normal distribution has 1.146.
HEAVIER_THAN_NORMAL = 1.3
# Nearer the centre the normal VaR tends to zero, and the ratio of ES to it says nothing.
LOWEST_NORMAL_SCORE = 1
ROUNDING = 1e-9
TINY = 1e-300


def _not_subadditive(tree: Tree, var: Floats, noise: float) -> list[Finding]:
    names = []
    for row, children in tree.children.items():
        if var[row] > var[children].sum() + noise:
            names.append(tree.names[row])
    if not names:
        return []
    message = f"VaR is not subadditive here: that of {listed(names)} exceeds the sum of its parts'."
    return [Finding("not_subadditive", "info", message)]


def _hidden_tail(tree: Tree, var: Floats, es: Floats, confidence: float, noise: float) -> list[Finding]:
    if ndtri(confidence) <= LOWEST_NORMAL_SCORE:
        return []
    normal_var, normal_es = NORMAL.measures(1 - confidence)
    limit = HEAVIER_THAN_NORMAL * normal_es / normal_var
    names = []
    for name, node_var, node_es in zip(tree.names, var, es, strict=True):
        if node_es > limit * max(node_var, 0) + noise:
            names.append(name)
    if not names:
        return []
    message = f"Large losses lie beyond the VaR of {listed(names)}: ES is over {limit:.2f} times the VaR."
    return [Finding("hidden_tail", "info", message)]


def var_flags(tree: Tree, var: Floats, es: Floats, confidence: float) -> list[Finding]:
    """Flags the nodes whose VaR exceeds the sum of their children's, and those whose ES is far above their VaR.

    `var` and `es` have the shape (nodes,), and are both at the given confidence.
    """
    noise = ROUNDING * max(abs(var).max(), TINY)
    return _not_subadditive(tree, var, noise) + _hidden_tail(tree, var, es, confidence, noise)
