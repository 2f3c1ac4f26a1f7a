"""The figures of the Pillar 3 templates EU MR2-B and EU MR3 (Implementing Regulation 2021/637, Annex XXIX)."""

import math

from reports.kinds import Content
from reports.kinds.daily.bridges import parts_of

FLOW_COLUMNS = {
    "var": "VaR",
    "stressed_var": "SVaR",
    "irc": "IRC",
    "crm": "Comprehensive risk measure",
    "other": "Other",
}
# The rows that the bank estimates, by the target of the adjustments that fill them.
ESTIMATED_ROWS = {"3": "model_updates", "4": "methodology", "5": "acquisitions", "6": "fx_movements", "7": "other_flow"}
# Those that the explanation of the quarter fills, unless the bank gives an estimate.
EXPLAINED_ROWS = {"3": "parameters", "6": "exchange_rates"}


def flow_terms(content: Content) -> dict[str, dict[str, float]]:
    """Each column's latest measure and requirement. Manual adjustments to own funds are the column Other."""
    capital = content["capital"]
    terms = capital | {"other": dict.fromkeys(("latest", "requirement"), capital["adjustments"])}
    return {
        name: {key: terms[name][key] if terms[name] else 0.0 for key in ("latest", "requirement")}
        for name in FLOW_COLUMNS
    }


def flow_column(content: Content, name: str) -> dict[str, float]:
    """One column of EU MR2-B in RWEA, by row. Without an approved previous quarter, only the closing rows."""
    weight, context = content["rules"]["risk_weight"], content["context"]
    now = flow_terms(content)[name]
    rows = {"8a": weight * now["latest"], "8": weight * now["requirement"]}
    rows["8b"] = rows["8"] - rows["8a"]
    if context["previous_quarter"]:
        before = context["previous_quarter"]["terms"][name]
        rows |= {"1": weight * before["requirement"], "1b": weight * before["latest"]}
        rows["1a"] = rows["1b"] - rows["1"]
        change = (content["explanation"]["quarter"] or {}).get(name)
        explained = parts_of(change["path"]) if change else {}
        for row, target in ESTIMATED_ROWS.items():
            entered = [
                each["amount"] for each in context["adjustments"] if (each["target"], each["term"]) == (target, name)
            ]
            rows[row] = math.fsum(entered) if entered else weight * explained.get(EXPLAINED_ROWS.get(row, ""), 0.0)
        rows["2"] = rows["8a"] - rows["1b"] - math.fsum(rows[row] for row in ESTIMATED_ROWS)
    return rows


def period_figures(content: Content, name: str) -> list[float]:
    """What EU MR3 summarises for a term: its figures in the disclosure period, oldest first."""
    disclosure = content["disclosure"]
    if name in disclosure:
        return [amount for _, amount in disclosure[name]]
    in_period = (line[f"{name}_10d"] for line in content["days"] if line["date"] >= disclosure["from"])
    return [figure for figure in in_period if figure is not None]
