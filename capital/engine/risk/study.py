"""One method on one book or table, as JSON: what `measure` prints, and what a study's page shows."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capital.engine.book.parameters import Parameters
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record, Records
from capital.engine.measures import uncertainty
from capital.engine.measures.empirical import require_confidence
from capital.engine.methods.covariance import OtherVolatilities
from capital.engine.methods.distributions import Empirical, Weighted
from capital.engine.methods.flags import var_flags
from capital.engine.methods.simulation import Revalue, Simulation, simulate
from capital.engine.risk.at_risk.flows import flows_at_risk
from capital.engine.risk.at_risk.liquidity import liquidity_adjusted
from capital.engine.risk.at_risk.notional import notional_yardstick
from capital.engine.risk.at_risk.relative import relative_risk, tracking_figures
from capital.engine.risk.at_risk.stress import stress_losses
from capital.engine.risk.daily import YEAR_OF_SCENARIOS, class_figures
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, prefixed
from capital.engine.risk.position_risk import PositionRisk, position_risk
from capital.engine.risk.sensitivities import Columns
from capital.engine.risk.study_schema import (
    BelowTarget,
    Intervals,
    NodeFigures,
    PositionRow,
    SensitivityRow,
    SimulationError,
    StudyNode,
    StudyResult,
)
from capital.engine.scenarios.moves import Draws, Scenarios

Study = tuple[StudyResult, list[Finding]]
LONGEST_HORIZON = 2600
# Uncertainty can be estimated only if the tail holds at least one scenario, give or take rounding.
SMALLEST_TAIL = 1 - 1e-9


@dataclass(frozen=True)
class Question:
    """What a study is asked for. The confidence is that of VaR and ES alike, and the horizon is in business days."""

    confidence: float = 0.99
    horizon: int = 1
    target: float = 0.0
    """The P&L that below-target risk is measured from."""
    detail: bool = False
    """Whether to add contributions, sensitivities and the other at-risk measures."""

    def __post_init__(self) -> None:
        require_confidence(self.confidence)
        if not 1 <= self.horizon <= LONGEST_HORIZON:
            raise InputError(f"The horizon is {self.horizon} days. It must be from 1 to {LONGEST_HORIZON}.")


def study_book(measured: Measurement, records: Records, question: Question) -> Study:
    """Studies a book on one day. `records` are the input tables of the other at-risk measures."""
    current = measured.current
    stress = measured.stress
    values = measured.values
    stressed_var = stress.over(question.horizon).var(question.confidence)
    simulation = current.over(question.horizon)
    daily_pnl = current.historical_pnl().sum(axis=0)
    result, flags = _study(simulation, measured.tree, daily_pnl, question, values, stressed_var)
    result["date"] = measured.holdings.day
    result["currency"] = measured.holdings.book.currency
    result["stress_start"] = stress.first_day
    result["stress_end"] = stress.last_day
    of_details = _add_details(result, measured, records, question) if question.detail else []
    return result, measured.findings() + flags + of_details


def study_table(
    names: list[str], pnl: Floats, window: int, parameters: Parameters, question: Question, benchmark: Floats | None
) -> Study:
    """Studies the last `window` days of a portfolios x days table of P&L."""

    def no_implied_deviations() -> Floats:
        return np.full(len(pnl), np.nan)

    def highest_deviations() -> Floats:
        """A table has no stress window, so each row's most volatile stretch stands in for it."""
        stress_days = parameters.stress_days if isinstance(parameters.stress_days, int) else YEAR_OF_SCENARIOS
        days = min(stress_days, pnl.shape[1])
        return np.array([sliding_window_view(row, days).std(axis=1, ddof=1).max() for row in pnl])

    tree = _flat_tree(names)
    recent = pnl[:, -window:]
    others = OtherVolatilities(no_implied_deviations, highest_deviations)
    simulation = simulate(Scenarios.of_pnl(recent), _as_supplied, tree, parameters, question.horizon, others)
    result, flags = _study(simulation, tree, recent.sum(axis=0), question, values=None, stressed_var=None)
    if benchmark is not None:
        differences = pnl.sum(axis=0) - benchmark
        relative, of_relative = study_table(["relative"], differences[None], window, parameters, question, None)
        flags += prefixed("Against the benchmark", of_relative)
        tracking = tracking_figures(differences[-window:], question.confidence, question.horizon)
        result["relative"] = [{"portfolio": "Total", "var": relative["var"], "es": relative["es"], **tracking}]
    return result, simulation.findings + flags


def study_outcomes(
    names: list[str], pnl: Floats, probabilities: Floats, parameters: Parameters, question: Question
) -> Study:
    """Studies a portfolios x outcomes table of P&L, whose outcomes have their own probabilities."""
    if parameters.method != "historical" or parameters.scaling != "sqrt":
        raise InputError("A table with probabilities is a distribution already. Leave out --method and --scaling.")
    tree = _flat_tree(names)
    by_node = [Weighted(row, probabilities).measures(question.confidence, question.horizon) for row in tree.sum(pnl)]
    var, es = np.array(by_node).T
    nodes = cast(list[StudyNode], tree.rows(var=var, es=es, value=None, stressed_var=None))
    return _result(nodes, parameters, question), var_flags(tree, var, es, question.confidence)


def _flat_tree(portfolios: list[str]) -> Tree:
    return Tree((name, ()) for name in portfolios)


def _as_supplied(_days: int) -> Revalue:
    """A table's scenarios are P&L already, however many days they span."""
    return lambda scenarios: scenarios.supplied


def _study(
    simulation: Simulation,
    tree: Tree,
    daily_pnl: Floats,
    question: Question,
    values: Floats | None,
    stressed_var: Floats | None,
) -> Study:
    """What the studies of a book and of a table have in common. `daily_pnl` is the total's, as it happened."""
    var, es = simulation.measures(question.confidence)
    shares = simulation.shares(question.confidence, question.confidence) if question.detail else {}
    nodes = cast(list[StudyNode], tree.rows(var=var, es=es, value=values, stressed_var=stressed_var, **shares))
    result = _result(nodes, simulation.parameters, question)
    result["fit"] = simulation.fit
    result["below_target"] = _below_target(daily_pnl, question.target)
    if question.detail:
        result["mean_excess"] = uncertainty.mean_excess(daily_pnl)
    result["intervals"], result["simulation_error"] = _uncertainty(simulation, daily_pnl, question)
    return result, var_flags(tree, var, es, question.confidence)


def _result(nodes: list[StudyNode], parameters: Parameters, question: Question) -> StudyResult:
    """The part of a result that every study has, with no fit and no stress window yet."""
    return {
        **_figures(nodes[0]),
        "confidence": question.confidence,
        "horizon": question.horizon,
        "parameters": parameters.in_use(),
        "nodes": nodes,
        "portfolios": {node["path"][-1]: _figures(node) for node in nodes if node["kind"] == "portfolio"},
        "business_units": {"/".join(node["path"]): _figures(node) for node in nodes if node["kind"] == "unit"},
        "fit": {},
        "stress_start": None,
        "stress_end": None,
    }


def _figures(node: StudyNode) -> NodeFigures:
    return cast(NodeFigures, {name: value for name, value in node.items() if name not in ("path", "kind")})


def _below_target(daily_pnl: Floats, target: float) -> BelowTarget:
    risk = uncertainty.below_target_risk(daily_pnl, target)
    semivariance = uncertainty.below_target_risk(daily_pnl, float(daily_pnl.mean()))
    return {"target": target, "risk": risk, "root": risk**0.5, "semivariance": semivariance}


def _uncertainty(
    simulation: Simulation, daily_pnl: Floats, question: Question
) -> tuple[Intervals | None, SimulationError | None]:
    """The uncertainty of the method's own scenarios if it reads them as they are, or else of historical simulation."""
    confidence = question.confidence
    parameters = simulation.parameters
    is_drawn = isinstance(simulation.generated.scenarios, Draws)
    # Overlapping moves are not independent, and would give intervals that are far too narrow.
    overlaps = parameters.scaling == "overlapping" and simulation.generated.days > 1
    uses_own_scenarios = isinstance(simulation.total, Empirical) and (is_drawn or not overlaps)
    pnl = simulation.by_node[0] * simulation.periods**0.5 if uses_own_scenarios else daily_pnl * question.horizon**0.5
    if len(pnl) * (1 - confidence) < SMALLEST_TAIL:
        return None, None
    if uses_own_scenarios and is_drawn:
        var_error = uncertainty.var_error_by_ranks(pnl, confidence)
        return None, SimulationError(var=var_error, es=uncertainty.es_standard_error(pnl, confidence))
    var, _ = Empirical(pnl, parameters.quantile).one_period(confidence)
    intervals = Intervals(
        historical_var=var,
        var_exact=uncertainty.order_interval(pnl, confidence),
        var_asymptotic=uncertainty.asymptotic_interval(var, uncertainty.var_standard_error(pnl, confidence)),
        es_bootstrap=uncertainty.bootstrap_es_interval(pnl, confidence, parameters.seed),
    )
    return intervals, None


def _add_details(result: StudyResult, measured: Measurement, records: Records, question: Question) -> list[Finding]:
    """Adds the risk by position and the other at-risk measures to a book's result, and returns their findings."""
    holdings = measured.holdings
    confidence = question.confidence
    horizon = question.horizon
    stress_lines = records.get("scenarios", [])

    risk = position_risk(measured.current, horizon, confidence, confidence)
    result["sensitivities"] = cast(list[SensitivityRow], _rows(risk.factors))
    result["positions"] = cast(list[PositionRow], _rows(risk.positions))
    result["stress"], findings = stress_losses(measured, stress_lines)
    result["liquidity"] = None
    if records.get("bid_ask"):
        values = _position_values(holdings, risk)
        result["liquidity"], of_spreads = liquidity_adjusted(measured, values, records["bid_ask"], confidence, horizon)
        findings += of_spreads
    result["flows"], of_flows = flows_at_risk(
        holdings.book, holdings.day, measured.parameters, records.get("cash_flows", []), stress_lines, confidence
    )
    result["relative"], of_benchmarks = relative_risk(measured, records.get("benchmarks", []), confidence, horizon)
    result["risk_classes"] = class_figures(measured.current, measured.stress, horizon, confidence, confidence)
    result["notional"] = notional_yardstick(holdings, records.get("notional_weights", []))
    return findings + of_flows + of_benchmarks


def _position_values(holdings: Holdings, risk: PositionRisk) -> Floats:
    """The value of each row of the positions. The risk table leaves out what has matured, and adds supplied trades."""
    live = np.flatnonzero(~holdings.matured)
    values = np.zeros(len(holdings.positions))
    values[live] = risk.positions["value"][: len(live)]
    return values


def _rows(columns: Columns) -> list[Record]:
    cells = []
    for column in columns.values():
        is_text = column.dtype.kind == "U"
        cells.append(column.tolist() if is_text else [number_or_none(number) for number in column])
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
