"""The figures of the Pillar 3 templates EU MR2-B and EU MR3 (Implementing Regulation 2021/637, Annex XXIX)."""

import math
from datetime import date

from capital.engine.regimes.own_funds import MEASURES
from reports.kinds.crr.schema import CrrContent, FlowTerm
from reports.kinds.daily.bridges import parts_of
from reports.kinds.daily.requirement import CHARGES, ten_day_history, terms_of

FLOW_COLUMNS = {
    "var": "VaR",
    "stressed_var": "SVaR",
    "irc": "IRC",
    "crm": "Comprehensive risk measure",
    "other": "Other",
}
# The rows that the bank estimates, with the target of the adjustments that fill them.
ESTIMATED_ROWS = {"3": "model_updates", "4": "methodology", "5": "acquisitions", "6": "fx_movements", "7": "other_flow"}
# Those that a cause in the explanation of the quarter fills, unless the bank gives an estimate.
EXPLAINED_ROWS = {"3": "parameters", "6": "exchange_rates"}


def flow_terms(content: CrrContent) -> dict[str, FlowTerm]:
    """Each column's latest measure and requirement. Manual adjustments to own funds are the column Other."""
    capital = content["capital"]
    columns = {name: FlowTerm(latest=0.0, requirement=0.0) for name in FLOW_COLUMNS}
    for name, term in terms_of(capital).items():
        columns[name] = FlowTerm(latest=term["latest"], requirement=term["requirement"])
    columns["other"] = FlowTerm(latest=capital["adjustments"], requirement=capital["adjustments"])
    return columns


def _explained_causes(content: CrrContent, column: str) -> dict[str, float]:
    """What each cause added to the column's measure over the quarter. Only VaR and stressed VaR are explained."""
    change = content["explanation"].get("quarter")
    for measure in MEASURES:
        if change and measure == column:
            return parts_of(change[measure]["path"])
    return {}


def _estimated_rows(content: CrrContent, column: str) -> dict[str, float]:
    """Rows 3 to 7 of one column."""
    causes = _explained_causes(content, column)
    adjustments = [adjustment for adjustment in content["context"]["adjustments"] if adjustment["term"] == column]
    rows = {}
    for row, target in ESTIMATED_ROWS.items():
        if estimates := [adjustment["amount"] for adjustment in adjustments if adjustment["target"] == target]:
            rows[row] = math.fsum(estimates)
        elif row in EXPLAINED_ROWS:
            rows[row] = content["rules"]["risk_weight"] * causes.get(EXPLAINED_ROWS[row], 0.0)
        else:
            rows[row] = 0.0
    return rows


def flow_column(content: CrrContent, column: str) -> dict[str, float]:
    """One column of EU MR2-B in RWEA, by row. Without an approved previous quarter it has only the closing rows."""
    weight = content["rules"]["risk_weight"]
    closing = flow_terms(content)[column]
    rows = {"8a": weight * closing["latest"], "8": weight * closing["requirement"]}
    rows["8b"] = rows["8"] - rows["8a"]

    previous_quarter = content["context"]["previous_quarter"]
    if previous_quarter is None:
        return rows
    opening: FlowTerm = previous_quarter["terms"][column]
    rows["1"] = weight * opening["requirement"]
    rows["1b"] = weight * opening["latest"]
    rows["1a"] = rows["1b"] - rows["1"]
    estimated = _estimated_rows(content, column)
    rows["2"] = rows["8a"] - rows["1b"] - math.fsum(estimated.values())
    return rows | estimated


def period_figures(content: CrrContent, term: str) -> list[float]:
    """What EU MR3 summarises for a term: its figures in the disclosure period, the oldest first."""
    disclosure = content["disclosure"]
    start = date.fromisoformat(disclosure["from"])
    by_term: dict[str, list[float]] = {}
    for measure in MEASURES:
        history = ten_day_history(content, measure)
        by_term[measure] = [figure for day, figure in history if day >= start and figure is not None]
    for charge in CHARGES:
        by_term[charge] = [amount for _, amount in disclosure[charge]]
    return by_term[term]
