"""Risk position by position: contributions, from repricing the tail alone, and sensitivities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.market.factors import PRICE_KINDS, RATE_KINDS
from capital.engine.measures.contributions import Tail
from capital.engine.methods.simulation import Simulation, as_method
from capital.engine.pricing.revaluation import Priced, Revaluation
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Window
from capital.engine.scenarios.moves import Scenarios, undated

SENSITIVITIES = ("delta", "gamma", "vega", "pv01", "cs01")
PERCENT, BASIS_POINT = 0.01, 0.0001
# Factors are bumped up and down by this share of the move that a sensitivity is quoted for.
BUMP = 0.02
TAIL_AT_ONCE = 32

Columns = dict[str, np.ndarray]
FACTOR_COLUMNS = {"factor": str, "measure": str, "amount": float}


def _factor_columns(rows: Sequence[tuple[str, str, float]]) -> Columns:
    return {
        name: np.array([row[place] for row in rows], kind) for place, (name, kind) in enumerate(FACTOR_COLUMNS.items())
    }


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
    def joined(cls, pieces: Sequence["PositionRisk"]) -> "PositionRisk":
        positions = {name: np.concatenate([each.positions[name] for each in pieces]) for name in pieces[0].positions}
        amounts: dict[tuple[str, str], float] = {}
        for each in pieces:
            for factor, measure, amount in zip(*(each.factors[name].tolist() for name in FACTOR_COLUMNS), strict=True):
                amounts[factor, measure] = amounts.get((factor, measure), 0.0) + amount
        return cls(positions, _factor_columns([(*key, amount) for key, amount in amounts.items()]))

    @classmethod
    def decode(cls, content: bytes) -> "PositionRisk":
        risk = cls({}, {})
        for key, column in decode_arrays(content).items():
            table, name = key.split()
            getattr(risk, table)[name] = column
        return risk


def quoted_moves(holdings: Holdings) -> Floats:
    """For each factor in use, the move that its sensitivity is quoted for: 1%, a volatility point, or 1 bp."""
    factors, used = holdings.book.factors, holdings.factors
    kinds, levels = factors.kinds[used], holdings.by_portfolio.base.levels[used, 0]
    is_point = (kinds == "volatility") & ~np.isin(used, holdings.volatilities.get("debt_general", []))
    differences = np.where(
        np.isin(kinds, (*PRICE_KINDS, "property", "fx")), PERCENT * levels, np.where(is_point, PERCENT, BASIS_POINT)
    )
    return differences / np.where(factors.is_relative[used], levels, 1.0)


def _derivatives(revaluation: Priced, holdings: Holdings, bumped: np.ndarray) -> tuple[Floats, Floats]:
    """First and second differences, owners x bumps. `bumped` is factors x bumps, with -1 to move an inverse price."""
    steps = np.hstack([bumped, -1.0 * bumped]) * BUMP
    # The inverse of a price rises by h when the price falls by h / (1 + h).
    steps = np.where(np.tile(bumped, 2) < 0, steps / (1 - PERCENT * steps), steps)
    relative = holdings.book.factors.is_relative[holdings.factors]
    both_ways = Scenarios(undated(steps.shape[1]), holdings.factors, relative, quoted_moves(holdings)[:, None] * steps)
    up, down = np.hsplit(revaluation.pnl(both_ways), 2)
    return (up - down) / (2 * BUMP), (up + down) / BUMP**2


def _on_pair(holdings: Holdings) -> Flags:
    factors, underlyings = holdings.book.factors, holdings.positions["underlying"]
    return (underlyings != "") & ~np.isin(underlyings, factors.names[factors.kinds != "fx"])


def _by_position(holdings: Holdings, revaluation: Revaluation) -> Columns:
    """A position has one underlying, one volatility and one spread curve, so each kind can move all at once."""
    kinds = holdings.book.factors.kinds[holdings.factors]
    moved = {"delta": (*PRICE_KINDS, "property"), "vega": ("volatility",), "pv01": RATE_KINDS, "cs01": ("spread",)}
    bumps = [np.isin(kinds, each) for each in moved.values()]
    # For a position on a currency pair, the first currency rises against all others.
    on_pair, names = _on_pair(holdings), holdings.book.factors.names[holdings.factors]
    currencies, of_position = np.unique(holdings.positions["underlying"][on_pair].astype("U3"), return_inverse=True)
    bumps += [
        (kinds == "fx") * (np.strings.startswith(names, code).astype(int) - np.strings.endswith(names, code))
        for code in currencies
    ]
    first, second = _derivatives(revaluation, holdings, np.column_stack(bumps))
    for each in (first, second):
        each[on_pair, 0] = each[on_pair, len(moved) + of_position]
    # Where a position does not depend on a kind, the differences are rounding error.
    noise = 1e-13 * np.abs(revaluation.values)[:, None] / BUMP
    first[np.abs(first) < noise], second[np.abs(second) < noise / BUMP] = 0, 0
    return dict(zip(moved, first.T, strict=False)) | {"gamma": second[:, 0]}


def _by_factor(holdings: Holdings, by_position: Columns) -> Columns:
    rows: list[tuple[str, str, float]] = []
    on_pair = _on_pair(holdings)
    for measure, column in (
        ("delta", "underlying"),
        ("gamma", "underlying"),
        ("vega", "volatility"),
        ("cs01", "spread"),
    ):
        exposed = (by_position[measure] != 0) & ~(on_pair & (column == "underlying"))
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
    return _factor_columns(rows)


def _contributions(holdings: Holdings, simulation: Simulation, today: Revaluation, tail: Tail) -> tuple[Floats, Floats]:
    count = len(today.values)
    days = simulation.generated.days if simulation.parameters.time_passes == "yes" else 0
    later = holdings.revaluation(np.arange(count), count, days) if days else today
    revalue = as_method(lambda moves: later.pnl(moves) + (later.values - today.values)[:, None], simulation.parameters)
    in_tail, shares = simulation.generated.scenarios.take(tail.scenarios), np.zeros((2, count))
    for start in range(0, len(in_tail), TAIL_AT_ONCE):
        part = slice(start, start + TAIL_AT_ONCE)
        shares -= np.array([tail.var_weights[part], tail.es_weights[part]]) @ revalue(in_tail.take(part)).T
    return shares[0], shares[1]


def _supplied_trades(holdings: Holdings, in_tail: Scenarios, tail: Tail) -> Iterator[Columns]:
    """Trade by trade where the scenarios are days as they happened, and otherwise series by series."""
    for (place, risk_class), series in zip(holdings.supplied_series, in_tail.supplied, strict=True):
        vectors = holdings.vectors[place]
        trades = vectors.risk_classes == risk_class
        if np.isnat(in_tail.days).any():
            ids, values, pnl = (
                np.array([f"all {risk_class}".strip()]),
                vectors.values[trades].sum(keepdims=True),
                series[None],
            )
        else:
            ids, values, pnl = vectors.ids[trades], vectors.values[trades], vectors.on(in_tail.days)[trades]
        var, es = tail.contributions(pnl)
        labels = {
            "portfolio": np.full(len(ids), holdings.portfolios[place]),
            "id": ids,
            "type": np.full(len(ids), "vector"),
        }
        yield labels | {"value": values, "var": var, "es": es} | dict.fromkeys(SENSITIVITIES, np.full(len(ids), np.nan))


def position_risk(
    window: Window, horizon: int, var_confidence: float, es_confidence: float, piece: Holdings | None = None
) -> PositionRisk:
    """Of all the window's positions, or of one piece of them."""
    holdings, simulation = piece or window.measurement.holdings, window.over(horizon)
    positions, tail = holdings.positions, simulation.tail(var_confidence, es_confidence)
    revaluation = holdings.revaluation(np.arange(len(positions)), len(positions))
    sensitivities, (var, es) = (
        _by_position(holdings, revaluation),
        _contributions(holdings, simulation, revaluation, tail),
    )
    labels = {
        "portfolio": np.array(holdings.portfolios)[holdings.portfolio_of_row],
        "id": positions["id"],
        "type": positions["type"],
    }
    priced = labels | {"value": revaluation.values, "var": var, "es": es} | sensitivities
    parts = [{name: column[~holdings.matured] for name, column in priced.items()}]
    if holdings.vectors:
        parts += _supplied_trades(holdings, simulation.generated.scenarios.take(tail.scenarios), tail)
    return PositionRisk(
        {name: np.concatenate([part[name] for part in parts]) for name in priced}, _by_factor(holdings, sensitivities)
    )
