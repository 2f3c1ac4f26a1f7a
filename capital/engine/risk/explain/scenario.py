"""The factor moves behind one historical scenario, and what each is worth."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypedDict

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Floats
from capital.engine.market.factors import Factor
from capital.engine.scenarios.history import History

# A factor's quotes before and after a scenario, its return if its shock is relative, and the estimated P&L.
# The class syntax cannot have a key named "return".
FactorMove = TypedDict(
    "FactorMove", {"factor": str, "before": float, "after": float, "return": float | None, "effect": float | None}
)


def factor_moves(
    book: Book, day: date, vectors: Mapping[str, np.ndarray], sensitivities: Mapping[str, np.ndarray] | None
) -> list[FactorMove]:
    """The moves in the scenario of `day`, of the factors that a close stored in its `vectors`.

    Their effects are estimated from the entity's sensitivities, and the largest comes first. Where no sensitivities
    were kept, the largest move does.
    """
    places = book.factors.places(vectors["factors"])
    factors = [book.factors.all[place] for place in places]
    history = History.behind(book, places, np.array([day], "datetime64[D]"))
    quotes = book.factors.quotes_of(places, history.levels)
    moves = history.scenarios().moves[:, 0]
    sizes = moves / vectors["quoted_moves"]
    effects = _effects(factors, sizes, sensitivities) if sensitivities else None
    importance = np.abs(sizes if effects is None else effects)
    return [
        {
            "factor": factors[row].name,
            "before": float(quotes[row, 0]),
            "after": float(quotes[row, 1]),
            "return": float(moves[row]) if factors[row].shock == "relative" else None,
            "effect": None if effects is None else float(effects[row]),
        }
        for row in np.argsort(-importance, stable=True).tolist()
    ]


def _effects(factors: Sequence[Factor], sizes: Floats, sensitivities: Mapping[str, np.ndarray]) -> Floats:
    """Each factor's P&L, for moves whose `sizes` are in the units that sensitivities are quoted for."""
    rows_named: dict[str, list[int]] = {}
    for row, factor in enumerate(factors):
        for name in {factor.name, factor.curve_name, factor.surface}:
            rows_named.setdefault(name, []).append(row)
    effects = np.zeros(len(factors))
    for name, measure, amount in zip(
        sensitivities["factor"], sensitivities["measure"], sensitivities["amount"], strict=True
    ):
        if name not in rows_named:
            continue
        # A sensitivity to a whole curve or surface is shared evenly among its points.
        rows = rows_named[name]
        units = sizes[rows] ** 2 / 2 if measure == "gamma" else sizes[rows]
        effects[rows] += amount * units / len(rows)
    return effects
