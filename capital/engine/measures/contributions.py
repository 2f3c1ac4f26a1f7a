"""Each part's share of a total's VaR and ES. The shares add up, since both are weighted sums of the worst outcomes."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.measures.empirical import shortfall_weights, var_weights
from capital.engine.measures.weighted import tail_weights


@dataclass(frozen=True, eq=False)
class Tail:
    """The scenarios that make a total's VaR and ES, and their weights in each."""

    scenarios: Ints
    var_weights: Floats
    es_weights: Floats

    @classmethod
    def of(cls, total: Floats, var_confidence: float, rule: str, es_confidence: float) -> "Tail":
        order = np.argsort(total, stable=True)
        # Scenarios that tie share their weights, or a part's share would depend on their order.
        _, tie = np.unique(total[order], return_inverse=True)
        weights = [
            (np.bincount(tie[: len(each)], each, tie[-1] + 1) / np.bincount(tie))[tie]
            for each in (var_weights(len(total), var_confidence, rule), shortfall_weights(len(total), es_confidence))
        ]
        used = (weights[0] != 0) | (weights[1] != 0)
        return cls(order[used], weights[0][used], weights[1][used])

    @classmethod
    def of_weights(cls, var_weights: Floats, es_weights: Floats) -> "Tail":
        used = np.flatnonzero((var_weights != 0) | (es_weights != 0))
        return cls(used, var_weights[used], es_weights[used])

    @classmethod
    def of_worst(cls, total: Floats, confidence: float) -> "Tail":
        """Both sets of weights as in ES, also where the tail holds less than one scenario."""
        weights = tail_weights(total, np.full(len(total), 1 / len(total)), confidence)[1]
        return cls.of_weights(weights, weights)

    def times(self, factor: float) -> "Tail":
        return Tail(self.scenarios, factor * self.var_weights, factor * self.es_weights)

    def scaled_to(self, total: Floats, var: float, es: float) -> "Tail":
        """An infinite ES has no shares, and gives NaN."""
        own_var, own_es = (float(each) or np.inf for each in self.contributions(total[self.scenarios]))
        return Tail(
            self.scenarios,
            self.var_weights * var / own_var,
            self.es_weights * (es / own_es if np.isfinite(es) else np.nan),
        )

    def contributions(self, pnl_in_tail: Floats) -> tuple[Floats, Floats]:
        """To VaR and to ES, from parts x the tail's scenarios."""
        return 0.0 - pnl_in_tail @ self.var_weights, 0.0 - pnl_in_tail @ self.es_weights
