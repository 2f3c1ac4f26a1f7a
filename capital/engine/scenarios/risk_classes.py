"""Scenarios in which only one class of risk moves: the memorandum rows of COREP C 24.00."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.market.factor_set import NO_FACTOR, FactorSet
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
    """Each risk class's name, and the scenarios in which only its factors move.

    A volatility moves with the class of the options that use it: `volatilities` has those factors by class.
    An equity's general risk is its index's move, and its specific risk the rest. Unless every equity in use
    names its index, that split is unknown and the classes that need it are left out.
    """
    kinds = factors.kinds[scenarios.factors]
    classes = np.array([CLASS_OF_KIND.get(kind, "") for kind in kinds.tolist()], str)

    def in_class(name: str) -> Flags:
        is_member = classes == name
        is_member[np.searchsorted(scenarios.factors, volatilities.get(name, []))] = True
        return is_member

    def only(is_moving: Flags, moves: Floats) -> Scenarios:
        # Adding zero turns the minus zeros into zeros, so that equal scenario sets have equal bytes.
        return replace(scenarios, moves=moves * is_moving[:, None] + 0.0)

    debt_general = in_class("debt_general")
    debt_specific = in_class("debt_specific")
    equity = in_class("equity")
    whole_moves = scenarios.moves
    yield "debt", only(debt_general | debt_specific, whole_moves)
    yield "debt_general", only(debt_general, whole_moves)
    yield "debt_specific", only(debt_specific, whole_moves)
    yield "equity", only(equity, whole_moves)
    yield "fx", only(in_class("fx"), whole_moves)
    yield "commodity", only(in_class("commodity"), whole_moves)

    # The factor whose move is each one's general risk: an equity's index, and any other factor itself.
    general_factors = np.where(kinds == "equity", factors.indices[scenarios.factors], scenarios.factors)
    if not split_equity or (general_factors == NO_FACTOR).any():
        return
    general_moves = whole_moves[np.searchsorted(scenarios.factors, general_factors)]
    specific_moves = np.where(debt_specific[:, None], whole_moves, whole_moves - general_moves)
    yield "equity_general", only(equity, general_moves)
    yield "equity_specific", only(equity, specific_moves)
    yield "general", only(~debt_specific, general_moves)
    yield "specific", only(equity | debt_specific, specific_moves)
