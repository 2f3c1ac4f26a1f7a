"""One method on one book or table, as JSON: what `measure` prints, and what a study's page shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.measures import uncertainty
from capital.engine.measures.empirical import require_confidence
from capital.engine.methods.covariance import OtherVolatilities
from capital.engine.methods.distributions import Empirical, Weighted
from capital.engine.methods.flags import var_flags
from capital.engine.methods.simulation import Simulation, simulate
from capital.engine.risk.at_risk.flows import flows_at_risk
from capital.engine.risk.at_risk.liquidity import liquidity_adjusted
from capital.engine.risk.at_risk.notional import notional_yardstick
from capital.engine.risk.at_risk.relative import relative_risk, tracking_figures
from capital.engine.risk.at_risk.stress import stress_losses
from capital.engine.risk.daily import class_figures
from capital.engine.risk.measurement import Measurement, prefixed
from capital.engine.risk.position_risk import position_risk
from capital.engine.scenarios.moves import Draws, Scenarios

Study = tuple[dict[str, Any], list[Finding]]
LONGEST_HORIZON = 2600


@dataclass(frozen=True)
class Question:
    confidence: float = 0.99
    horizon: int = 1
    target: float = 0.0
    """The P&L that below-target risk is measured from."""
    detail: bool = False

    def __post_init__(self) -> None:
        require_confidence(self.confidence)
        if not 1 <= self.horizon <= LONGEST_HORIZON:
            raise InputError(f"The horizon is {self.horizon} days. It must be from 1 to {LONGEST_HORIZON}.")


def _uncertainty(simulation: Simulation, daily: Floats, question: Question) -> dict[str, Any]:
    """Of the method's own scenarios if it reads them as they are, and otherwise of historical simulation."""
    confidence, parameters = question.confidence, simulation.parameters
    # Overlapping moves are not independent, and would give intervals that are far too narrow.
    overlaps = parameters.scaling == "overlapping" and simulation.generated.days > 1
    is_simulated = isinstance(simulation.generated.scenarios, Draws)
    is_own = isinstance(simulation.total, Empirical) and (is_simulated or not overlaps)
    pnl = simulation.by_node[0] * simulation.periods**0.5 if is_own else daily * question.horizon**0.5
    if len(pnl) * (1 - confidence) < 1 - 1e-9:
        return {"intervals": None, "simulation_error": None}
    var, error = (
        Empirical(pnl, parameters.quantile).one_period(confidence)[0],
        uncertainty.var_standard_error(pnl, confidence),
    )
    if is_own and is_simulated:
        return {
            "intervals": None,
            "simulation_error": {
                "var": uncertainty.var_error_by_ranks(pnl, confidence),
                "es": uncertainty.es_standard_error(pnl, confidence),
            },
        }
    intervals = {
        "historical_var": var,
        "var_exact": uncertainty.order_interval(pnl, confidence),
        "var_asymptotic": uncertainty.asymptotic_interval(var, error),
        "es_bootstrap": uncertainty.bootstrap_es_interval(pnl, confidence, parameters.seed),
    }
    return {"intervals": intervals, "simulation_error": None}


def _figures(nodes: list[dict[str, Any]], parameters: Parameters, question: Question) -> dict[str, Any]:
    def figures(node: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in node.items() if name not in ("path", "kind")}

    return figures(nodes[0]) | {
        "confidence": question.confidence,
        "horizon": question.horizon,
        "parameters": parameters.in_use(),
        "nodes": nodes,
        "portfolios": {node["path"][-1]: figures(node) for node in nodes if node["kind"] == "portfolio"},
        "business_units": {"/".join(node["path"]): figures(node) for node in nodes if node["kind"] == "unit"},
    }


def _study(simulation: Simulation, tree: Tree, daily: Floats, question: Question, **columns: Floats | None) -> Study:
    var, es = simulation.measures(question.confidence)
    shares = simulation.shares(question.confidence, question.confidence) if question.detail else {}
    result = _figures(tree.rows(var=var, es=es, **columns, **shares), simulation.parameters, question)
    risk, semivariance = (
        uncertainty.below_target_risk(daily, target) for target in (question.target, float(daily.mean()))
    )
    result |= {
        "fit": simulation.fit,
        "below_target": {"target": question.target, "risk": risk, "root": risk**0.5, "semivariance": semivariance},
    }
    if question.detail:
        result["mean_excess"] = uncertainty.mean_excess(daily)
    return result | _uncertainty(simulation, daily, question), var_flags(tree, var, es, question.confidence)


def _rows(columns: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    lists = (c.tolist() if c.dtype.kind == "U" else map(number_or_none, c) for c in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _details(measured: Measurement, records: Records, question: Question) -> Study:
    holdings, at = measured.holdings, (question.confidence, question.horizon)
    risk = position_risk(measured.current, question.horizon, question.confidence, question.confidence)
    stress, findings = stress_losses(measured, records.get("scenarios", []))
    liquidity = None
    if records.get("bid_ask"):
        values = np.zeros(len(holdings.positions))
        values[~holdings.matured] = risk.positions["value"][: int((~holdings.matured).sum())]
        liquidity, more = liquidity_adjusted(measured, values, records["bid_ask"], *at)
        findings += more
    schedule = (records.get("cash_flows", []), records.get("scenarios", []))
    flows, of_flows = flows_at_risk(holdings.book, holdings.day, measured.parameters, *schedule, question.confidence)
    relative, of_benchmarks = relative_risk(measured, records.get("benchmarks", []), *at)
    return {
        "risk_classes": class_figures(
            measured.current, measured.stress, question.horizon, question.confidence, question.confidence
        ),
        "sensitivities": _rows(risk.factors),
        "positions": _rows(risk.positions),
        "stress": stress,
        "notional": notional_yardstick(holdings, records.get("notional_weights", [])),
        "relative": relative,
        "liquidity": liquidity,
        "flows": flows,
    }, findings + of_flows + of_benchmarks


def study_book(measured: Measurement, records: Records, question: Question) -> Study:
    current, stress = measured.current, measured.stress
    columns = {"value": measured.values, "stressed_var": stress.over(question.horizon).var(question.confidence)}
    result, flags = _study(
        current.over(question.horizon), measured.tree, current.historical_pnl().sum(axis=0), question, **columns
    )
    result |= {"date": measured.holdings.day, "currency": measured.holdings.book.currency}
    result |= {"stress_start": stress.first_day, "stress_end": stress.last_day}
    details, findings = _details(measured, records, question) if question.detail else ({}, [])
    return result | details, measured.findings() + flags + findings


NO_BOOK = dict.fromkeys(("value", "stressed_var"))
NO_STRESS_WINDOW: dict[str, Any] = dict.fromkeys(("stress_start", "stress_end"))


def study_table(
    names: list[str], pnl: Floats, window: int, parameters: Parameters, question: Question, benchmark: Floats | None
) -> Study:
    """`pnl` is portfolios x days, of which the last `window` are measured."""

    def highest_deviations() -> Floats:
        days = min(parameters.stress_days if isinstance(parameters.stress_days, int) else 250, pnl.shape[1])
        return np.array([np.lib.stride_tricks.sliding_window_view(row, days).std(axis=1, ddof=1).max() for row in pnl])

    tree, recent = Tree((name, ()) for name in names), pnl[:, -window:]
    others = OtherVolatilities(lambda: np.full(len(pnl), np.nan), highest_deviations)
    simulation = simulate(
        Scenarios.of_pnl(recent), lambda days: lambda moves: moves.supplied, tree, parameters, question.horizon, others
    )
    result, flags = _study(simulation, tree, recent.sum(axis=0), question, **NO_BOOK)
    if benchmark is not None:
        differences = pnl.sum(axis=0) - benchmark
        relative, of_relative = study_table(["relative"], differences[None], window, parameters, question, None)
        flags += prefixed("Against the benchmark", of_relative)
        tracking = tracking_figures(differences[-window:], question.confidence, question.horizon)
        result["relative"] = [{"portfolio": "Total", "var": relative["var"], "es": relative["es"]} | tracking]
    return result | NO_STRESS_WINDOW, simulation.findings + flags


def study_outcomes(
    names: list[str], pnl: Floats, probabilities: Floats, parameters: Parameters, question: Question
) -> Study:
    """A table whose rows have their own probabilities."""
    if parameters.method != "historical" or parameters.scaling != "sqrt":
        raise InputError("A table with probabilities is a distribution already. Leave out --method and --scaling.")
    tree = Tree((name, ()) for name in names)
    var, es = np.array(
        [Weighted(row, probabilities).measures(question.confidence, question.horizon) for row in tree.sum(pnl)]
    ).T
    result = _figures(tree.rows(var=var, es=es, **NO_BOOK), parameters, question) | NO_STRESS_WINDOW
    result["fit"] = {}
    return result, var_flags(tree, var, es, question.confidence)
