"""Each part's share of a total's VaR and ES. The shares add up, since both are weighted sums of the worst outcomes."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.measures.empirical import shortfall_weights, var_weights
from capital.engine.measures.weighted import tail_weights


def shared_among_ties(weights: Floats, tie_groups: Ints) -> Floats:
    """Gives scenarios that tie the mean of their weights, or a part's share would depend on their order.

    Both arrays run from the worst scenario. `tie_groups` numbers the distinct outcomes from zero, and may be longer
    than `weights`. The result is as long as `tie_groups`.
    """
    group_weights = np.bincount(tie_groups[: len(weights)], weights, minlength=tie_groups[-1] + 1)
    group_sizes = np.bincount(tie_groups)
    return (group_weights / group_sizes)[tie_groups]


@dataclass(frozen=True, eq=False)
class Tail:
    """The scenarios that make a total's VaR and ES, and their weights in each. All three arrays are equally long."""

    scenarios: Ints
    var_weights: Floats
    es_weights: Floats

    @classmethod
    def of(cls, total: Floats, var_confidence: float, rule: str, es_confidence: float) -> "Tail":
        """The tail of equally likely scenarios, from the total's P&L in the shape (scenarios,)."""
        worst_first = np.argsort(total, stable=True)
        _, tie_groups = np.unique(total[worst_first], return_inverse=True)
        in_var = shared_among_ties(var_weights(len(total), var_confidence, rule), tie_groups)
        in_es = shared_among_ties(shortfall_weights(len(total), es_confidence), tie_groups)
        has_weight = (in_var != 0) | (in_es != 0)
        return cls(worst_first[has_weight], in_var[has_weight], in_es[has_weight])

    @classmethod
    def of_weights(cls, var_weights: Floats, es_weights: Floats) -> "Tail":
        """The tail that keeps, of weights for all the scenarios, those that are not zero."""
        scenarios = np.flatnonzero((var_weights != 0) | (es_weights != 0))
        return cls(scenarios, var_weights[scenarios], es_weights[scenarios])

    @classmethod
    def of_worst(cls, total: Floats, confidence: float) -> "Tail":
        """A tail that has the weights of ES for VaR too. It may hold less than one scenario."""
        equally_likely = np.full(len(total), 1 / len(total))
        weights = tail_weights(total, equally_likely, confidence).es
        return cls.of_weights(weights, weights)

    def times(self, factor: float) -> "Tail":
        """The same scenarios, with both sets of weights multiplied by a factor."""
        return Tail(self.scenarios, factor * self.var_weights, factor * self.es_weights)

    def scaled_to(self, total: Floats, var: float, es: float) -> "Tail":
        """The same scenarios, with weights under which the total's P&L gives this VaR and this ES.

        An infinite ES has no shares, and gives weights of NaN.
        """
        unscaled_var, unscaled_es = self.contributions(total[self.scenarios])
        # A figure of zero cannot be scaled. Dividing by infinity makes its weights zero.
        var_divisor = float(unscaled_var) or np.inf
        es_divisor = float(unscaled_es) or np.inf
        es_factor = es / es_divisor if np.isfinite(es) else np.nan
        return Tail(self.scenarios, self.var_weights * var / var_divisor, self.es_weights * es_factor)

    def contributions(self, pnl_in_tail: Floats) -> tuple[Floats, Floats]:
        """Each part's contribution to VaR and to ES, from P&L in the shape (parts, the tail's scenarios)."""
        return 0.0 - pnl_in_tail @ self.var_weights, 0.0 - pnl_in_tail @ self.es_weights
