"""The entity's P&L with one risk class moving at a time."""

from dataclasses import replace

import numpy as np

from capital.engine.book.vectors import VECTOR_CLASSES
from capital.engine.core.arrays import Floats
from capital.engine.methods.simulation import Revalue
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.risk_classes import class_scenarios


def pnl_by_class(holdings: Holdings, scenarios: Scenarios, revalue: Revalue, whole: Floats) -> dict[str, Floats]:
    """The entity's P&L for each risk class that can be told apart. `whole` is its P&L with everything moving."""
    supplied_classes = [risk_class for _, risk_class in holdings.supplied_series]
    if "" in supplied_classes:
        return {}
    # Classes often coincide with one another, with the whole or with no move, and are then priced once.
    # Adding 0.0 turns -0.0 into 0.0, so that equal moves have equal bytes.
    all_moves = scenarios.matrix() + 0.0
    pnl_of_moves = {all_moves.tobytes(): whole, bytes(all_moves.nbytes): np.zeros_like(whole)}
    split_equity = "equity" not in supplied_classes
    by_class = {}
    for name, of_class in class_scenarios(scenarios, holdings.book.factors, holdings.volatilities, split_equity):
        belongs = np.array([name in VECTOR_CLASSES[supplied] for supplied in supplied_classes], bool)
        moving = replace(of_class, supplied=scenarios.supplied * belongs[:, None] + 0.0)
        key = moving.matrix().tobytes()
        if key not in pnl_of_moves:
            pnl_of_moves[key] = revalue(moving).sum(axis=0)
        by_class[name] = pnl_of_moves[key]
    return by_class
