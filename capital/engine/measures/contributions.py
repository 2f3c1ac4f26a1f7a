"""Each part's share of a total's VaR and ES. The shares add up, since both are weighted sums of the worst outcomes."""

from dataclasses import dataclass

import numpy as np

from capital.engine.arrays import Floats, Ints
from capital.engine.measures.empirical import shortfall_weights, var_weights


@dataclass(frozen=True, eq=False)
class Tail:
    """The scenarios that make a total's VaR and ES, worst first, and their weights in each."""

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

    def contributions(self, pnl_in_tail: Floats) -> tuple[Floats, Floats]:
        """To VaR and to ES, from parts x the tail's scenarios."""
        return 0.0 - pnl_in_tail @ self.var_weights, 0.0 - pnl_in_tail @ self.es_weights
