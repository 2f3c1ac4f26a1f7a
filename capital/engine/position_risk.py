"""Risk position by position: contributions, from repricing the tail alone, and sensitivities."""

from dataclasses import dataclass

import numpy as np

from capital.engine.arrays import Flags, Floats, Texts
from capital.engine.encoding import decode_arrays, encode_arrays
from capital.engine.factors import PRICE_KINDS, RATE_KINDS
from capital.engine.holdings import Holdings
from capital.engine.measures.contributions import Tail
from capital.engine.pricing.revaluation import Revaluation
from capital.engine.scenarios.moves import Scenarios

SENSITIVITIES = ("delta", "gamma", "vega", "pv01", "cs01")
PERCENT, BASIS_POINT = 0.01, 0.0001
# Factors are bumped up and down by this share of the move that a sensitivity is quoted for.
BUMP = 0.02

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class PositionRisk:
    positions: Columns
    """portfolio, id, type, value, var, es, and the sensitivities. NaN is what supplied vectors cannot tell."""
    factors: Columns
    """factor, measure, amount: the entity's sensitivities, factor by factor."""

    def encode(self) -> bytes:
        return encode_arrays(
            {f"{table} {name}": column for table, columns in vars(self).items() for name, column in columns.items()}
        )

    @classmethod
    def decode(cls, content: bytes) -> "PositionRisk":
        risk = cls({}, {})
        for key, column in decode_arrays(content).items():
            table, name = key.split()
            getattr(risk, table)[name] = column
        return risk


def _quoted_moves(holdings: Holdings) -> Floats:
    """For each factor in use, the move that its sensitivity is quoted for: 1%, a volatility point, or 1 bp."""
    factors, used = holdings.book.factors, holdings.factors
    kinds, levels = factors.kinds[used], holdings.by_portfolio.base.levels[used, 0]
    is_point = (kinds == "volatility") & ~np.isin(used, holdings.volatilities.get("debt_general", []))
    differences = np.where(
        np.isin(kinds, (*PRICE_KINDS, "fx")), PERCENT * levels, np.where(is_point, PERCENT, BASIS_POINT)
    )
    return differences / np.where(factors.is_relative[used], levels, 1.0)


def _derivatives(revaluation: Revaluation, holdings: Holdings, bumped: Flags) -> tuple[Floats, Floats]:
    """First and second differences, owners x bumps, where `bumped` is factors x bumps."""
    moves = BUMP * _quoted_moves(holdings)[:, None] * bumped
    days = np.full(2 * moves.shape[1], "NaT", "datetime64[D]")
    up, down = np.hsplit(revaluation.pnl(Scenarios(days, holdings.factors, np.hstack([moves, -moves]))), 2)
    return (up - down) / (2 * BUMP), (up + down) / BUMP**2


def _by_position(holdings: Holdings, revaluation: Revaluation) -> Columns:
    """A position has one underlying, one volatility and one spread curve, so each kind can move all at once."""
    kinds = holdings.book.factors.kinds[holdings.factors]
    moved = {"delta": PRICE_KINDS, "vega": ("volatility",), "pv01": RATE_KINDS, "cs01": ("spread",)}
    first, second = _derivatives(
        revaluation, holdings, np.column_stack([np.isin(kinds, each) for each in moved.values()])
    )
    # Where a position does not depend on a kind, the differences are rounding error.
    noise = 1e-13 * np.abs(revaluation.values)[:, None] / BUMP
    first[np.abs(first) < noise], second[np.abs(second) < noise / BUMP] = 0, 0
    return dict(zip(moved, first.T, strict=True)) | {"gamma": second[:, 0]}


def _by_factor(holdings: Holdings, by_position: Columns) -> Columns:
    rows: list[tuple[str, str, float]] = []
    for measure, column in (
        ("delta", "underlying"),
        ("gamma", "underlying"),
        ("vega", "volatility"),
        ("cs01", "spread"),
    ):
        exposed = by_position[measure] != 0
        names, group = np.unique(holdings.positions[column][exposed], return_inverse=True)
        rows += [
            (name, measure, amount)
            for name, amount in zip(names, np.bincount(group, by_position[measure][exposed]), strict=True)
        ]
    # A position depends on several rates and exchange rates, so those move one at a time.
    factors, used = holdings.book.factors, holdings.factors
    single = np.flatnonzero(np.isin(factors.kinds[used], (*RATE_KINDS, "fx")))
    first, second = (
        each.sum(axis=0)
        for each in _derivatives(holdings.by_portfolio, holdings, np.arange(len(used))[:, None] == single)
    )
    for place, slope, curvature in zip(used[single], first, second, strict=True):
        name = factors.names[place]
        rows += (
            [(name, "delta", slope), (name, "gamma", curvature)]
            if factors.kinds[place] == "fx"
            else [(name, "pv01", slope)]
        )
    return {
        key: np.array([row[place] for row in rows], float if key == "amount" else str)
        for place, key in enumerate(("factor", "measure", "amount"))
    }


def position_risk(holdings: Holdings, scenarios: Scenarios, tail: Tail) -> PositionRisk:
    count, in_tail = len(holdings.positions), scenarios.take(tail.scenarios)
    revaluation = holdings.revaluation(np.arange(count), count)
    sensitivities, live = _by_position(holdings, revaluation), ~holdings.matured
    portfolios: Texts = np.array(holdings.portfolios, str)

    def columns(portfolio: Texts, ids: Texts, types: Texts, values: Floats, pnl: Floats, known: Columns) -> Columns:
        var, es = tail.contributions(pnl)
        measures = {name: known.get(name, np.full(len(ids), np.nan)) for name in SENSITIVITIES}
        return {"portfolio": portfolio, "id": ids, "type": types, "value": values, "var": var, "es": es} | measures

    positions = holdings.positions
    priced = columns(
        portfolios[holdings.portfolio_of_row],
        positions["id"],
        positions["type"],
        revaluation.values,
        revaluation.pnl(in_tail),
        sensitivities,
    )
    parts = [{name: column[live] for name, column in priced.items()}]
    for place, vectors in holdings.vectors.items():
        portfolio, types = np.full(len(vectors), portfolios[place]), np.full(len(vectors), "vector")
        parts.append(columns(portfolio, vectors.ids, types, vectors.values, vectors.on(in_tail.days), {}))
    return PositionRisk(
        {name: np.concatenate([part[name] for part in parts]) for name in priced}, _by_factor(holdings, sensitivities)
    )
