"""Scenarios in which only one class of risk moves: the memorandum rows of COREP C 24.00."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from capital.engine.core.arrays import Flags, Ints
from capital.engine.market.factor_set import FactorSet
from capital.engine.scenarios.moves import Scenarios

MAIN_CLASSES = {
    "debt": "Interest rate and credit",
    "equity": "Equity",
    "fx": "Foreign exchange",
    "commodity": "Commodity",
}
CLASS_OF_KIND = {
    "zero_rate": "debt_general",
    "par_yield": "debt_general",
    "spread": "debt_specific",
    "equity": "equity",
    "dividend_yield": "equity",
    "fx": "fx",
    "commodity": "commodity",
    "property": "commodity",
}


def class_scenarios(
    scenarios: Scenarios, factors: FactorSet, volatilities: Mapping[str, Ints], split_equity: bool
) -> Iterator[tuple[str, Scenarios]]:
    """Each class's scenarios. A volatility moves with the class of the options that use it.

    An equity's general risk is its index's move, and its specific risk the rest. Unless every equity in use
    names its index, that split is unknown and the classes that need it are left out.
    """
    kinds = factors.kinds[scenarios.factors]
    classes = np.array([CLASS_OF_KIND.get(kind, "") for kind in kinds.tolist()], str)

    def in_class(name: str) -> Flags:
        members = classes == name
        members[np.searchsorted(scenarios.factors, volatilities.get(name, []))] = True
        return members

    debt_general, debt_specific, equity, fx, commodity = map(
        in_class, ("debt_general", "debt_specific", "equity", "fx", "commodity")
    )
    whole = scenarios.moves
    parts = {
        "debt": (whole, debt_general | debt_specific),
        "debt_general": (whole, debt_general),
        "debt_specific": (whole, debt_specific),
        "equity": (whole, equity),
        "fx": (whole, fx),
        "commodity": (whole, commodity),
    }
    index = np.where(kinds == "equity", factors.indices[scenarios.factors], scenarios.factors)
    if split_equity and (index >= 0).all():
        general = whole[np.searchsorted(scenarios.factors, index)]
        specific = np.where(debt_specific[:, None], whole, whole - general)
        parts |= {
            "equity_general": (general, equity),
            "equity_specific": (specific, equity),
            "general": (general, ~debt_specific),
            "specific": (specific, equity | debt_specific),
        }
    for name, (moves, rows) in parts.items():
        # Adding zero turns the minus zeros into zeros, so that equal scenario sets have equal bytes.
        yield name, replace(scenarios, moves=moves * rows[:, None] + 0.0)
