"""Risk position by position. Contributions to VaR and ES come from repricing the tail alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.measures.contributions import Tail
from capital.engine.methods.simulation import Simulation, as_method
from capital.engine.pricing.revaluation import Revaluation
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Window
from capital.engine.risk.sensitivities import (
    SENSITIVITIES,
    Columns,
    FactorSensitivity,
    as_columns,
    factor_sensitivities,
    position_sensitivities,
)
from capital.engine.scenarios.moves import Scenarios

TAIL_SCENARIOS_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class PositionRisk:
    """A day's risk by position and by factor, as two tables of columns."""

    positions: Columns
    """Portfolio, id, type, value, var, es and the sensitivities. What supplied vectors cannot tell is NaN."""
    factors: Columns
    """Factor, measure and amount: the entity's sensitivities, factor by factor."""

    def encode(self) -> bytes:
        """The stored form, which `decode` reads."""
        arrays = {f"positions {name}": column for name, column in self.positions.items()}
        arrays |= {f"factors {name}": column for name, column in self.factors.items()}
        return encode_arrays(arrays)

    @classmethod
    def decode(cls, content: bytes) -> "PositionRisk":
        """Reads what `encode` wrote."""
        tables: dict[str, Columns] = {"positions": {}, "factors": {}}
        for key, column in decode_arrays(content).items():
            table, name = key.split()
            tables[table][name] = column
        return cls(tables["positions"], tables["factors"])

    @classmethod
    def joined(cls, partitions: Sequence["PositionRisk"]) -> "PositionRisk":
        """The risk of a whole book, from that of its partitions."""
        totals: dict[tuple[str, str], float] = {}
        for partition in partitions:
            columns = [partition.factors[name].tolist() for name in FactorSensitivity._fields]
            for factor, measure, amount in zip(*columns, strict=True):
                totals[factor, measure] = totals.get((factor, measure), 0.0) + amount
        by_factor = [FactorSensitivity(factor, measure, amount) for (factor, measure), amount in totals.items()]
        return cls(_stacked([partition.positions for partition in partitions]), as_columns(by_factor))


def position_risk(
    window: Window, horizon: int, var_confidence: float, es_confidence: float, partition: Holdings | None = None
) -> PositionRisk:
    """The risk of all the window's positions, or of one partition of them."""
    holdings = partition or window.measurement.holdings
    simulation = window.over(horizon)
    tail = simulation.tail(var_confidence, es_confidence)
    in_tail = simulation.generated.scenarios.take(tail.scenarios)
    by_position = holdings.by_position()
    sensitivities = position_sensitivities(holdings, by_position)
    var, es = _contributions(holdings, simulation, by_position, in_tail, tail)
    priced = {
        "portfolio": np.array(holdings.portfolios)[holdings.portfolio_of_row],
        "id": holdings.positions["id"],
        "type": holdings.positions["type"],
        "value": by_position.values,
        "var": var,
        "es": es,
        **sensitivities,
    }
    tables = [{name: column[~holdings.matured] for name, column in priced.items()}]
    if holdings.vectors:
        tables += _supplied_trades(holdings, in_tail, tail)
    return PositionRisk(_stacked(tables), as_columns(factor_sensitivities(holdings, sensitivities)))


def _stacked(tables: Sequence[Columns]) -> Columns:
    stacked = {}
    for name in tables[0]:
        stacked[name] = np.concatenate([table[name] for table in tables])
    return stacked


def _contributions(
    holdings: Holdings, simulation: Simulation, today: Revaluation, in_tail: Scenarios, tail: Tail
) -> tuple[Floats, Floats]:
    """Each priced position's contribution to VaR and to ES."""
    days_passing = simulation.generated.days if simulation.parameters.time_passes == "yes" else 0
    later = holdings.by_position(days_passing) if days_passing else today
    from_time = (later.values - today.values)[:, None]
    revalue = as_method(lambda scenarios: later.pnl(scenarios) + from_time, simulation.parameters)
    contributions = np.zeros((2, len(today.values)))
    for start in range(0, len(in_tail), TAIL_SCENARIOS_AT_ONCE):
        block = slice(start, start + TAIL_SCENARIOS_AT_ONCE)
        weights = np.array([tail.var_weights[block], tail.es_weights[block]])
        contributions -= weights @ revalue(in_tail.take(block)).T
    var, es = contributions
    return var, es


def _supplied_trades(holdings: Holdings, in_tail: Scenarios, tail: Tail) -> Iterator[Columns]:
    """The rows of the supplied vectors: by trade if the scenarios are days as they happened, and else by series."""
    is_historical = not np.isnat(in_tail.days).any()
    for (place, risk_class), series in zip(holdings.supplied_series, in_tail.supplied, strict=True):
        vectors = holdings.vectors[place]
        in_class = vectors.risk_classes == risk_class
        if is_historical:
            ids = vectors.ids[in_class]
            values = vectors.values[in_class]
            pnl = vectors.on(in_tail.days)[in_class]
        else:
            ids = np.array([f"all {risk_class}".strip()])
            values = vectors.values[in_class].sum(keepdims=True)
            pnl = series[None]
        var, es = tail.contributions(pnl)
        yield {
            "portfolio": np.full(len(ids), holdings.portfolios[place]),
            "id": ids,
            "type": np.full(len(ids), "vector"),
            "value": values,
            "var": var,
            "es": es,
            **dict.fromkeys(SENSITIVITIES, np.full(len(ids), np.nan)),
        }
