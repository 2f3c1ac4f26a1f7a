"""The factor moves behind one historical scenario, and what each is worth."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.scenarios.history import History


def factor_moves(
    book: Book, day: date, vectors: Mapping[str, np.ndarray], sensitivities: Mapping[str, np.ndarray] | None
) -> list[dict[str, Any]]:
    """The largest effect first. An effect is estimated from the entity's sensitivities, where they were kept."""
    places = book.factors.places(vectors["factors"])
    history = History.behind(book, places, np.array([day], "datetime64[D]"))
    moves, factors = history.scenarios().moves[:, 0], [book.factors.all[place] for place in places]
    sizes, effects = moves / vectors["quoted_moves"], np.zeros(len(factors))
    members: dict[str, list[int]] = {}
    for row, factor in enumerate(factors):
        for name in {factor.name, factor.curve_name, factor.surface}:
            members.setdefault(name, []).append(row)
    for name, measure, amount in zip(
        *map((sensitivities or {}).get, ("factor", "measure", "amount"), [()] * 3), strict=True
    ):
        # A sensitivity to a whole curve or surface is shared evenly among its points.
        rows = members.get(name, [])
        effects[rows] += amount * (sizes[rows] ** 2 / 2 if measure == "gamma" else sizes[rows]) / max(len(rows), 1)
    quotes = history.levels * book.factors.quotes_per_level[places, None]
    return [
        {
            "factor": factors[row].name,
            "before": float(quotes[row, 0]),
            "after": float(quotes[row, 1]),
            "return": float(moves[row]) if factors[row].shock == "relative" else None,
            "effect": float(effects[row]) if sensitivities else None,
        }
        for row in np.argsort(-np.abs(effects if sensitivities else sizes), stable=True).tolist()
    ]
