"""Warnings that a VaR figure may mislead."""

from scipy.special import ndtri

from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding, listed
from capital.engine.methods.distributions import NORMAL

# At 99% this flags an ES above 1.49 times the VaR, where the normal distribution has 1.146.
HEAVIER_THAN_NORMAL = 1.3
ROUNDING = 1e-9


def var_flags(tree: Tree, var: Floats, es: Floats, confidence: float) -> list[Finding]:
    """`var` and `es` are each node's, at the same confidence."""
    findings, noise = [], ROUNDING * max(abs(var).max(), 1e-300)
    names = [tree.names[node] for node, parts in tree.children.items() if var[node] > var[parts].sum() + noise]
    if names:
        message = f"VaR is not subadditive here: that of {listed(names)} exceeds the sum of its parts'."
        findings.append(Finding("not_subadditive", "info", message))
    if ndtri(confidence) > 1:
        normal_var, normal_es = NORMAL.measures(1 - confidence)
        limit = HEAVIER_THAN_NORMAL * normal_es / normal_var
        if names := [name for name, v, e in zip(tree.names, var, es, strict=True) if e > limit * max(v, 0) + noise]:
            message = f"Large losses lie beyond the VaR of {listed(names)}: ES is over {limit:.2f} times the VaR."
            findings.append(Finding("hidden_tail", "info", message))
    return findings
