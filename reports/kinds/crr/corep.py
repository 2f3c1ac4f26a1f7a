"""COREP C 24.00 (MKR IM): its cells and the EBA's validation rules."""

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from capital.engine.core.findings import Finding, listed
from reports.kinds import Content

TOTAL = "0010"
# Each row's label, its depth, and the risk class that fills it.
ROWS = {
    TOTAL: ("TOTAL POSITIONS", 0, ""),
    "0020": ("Traded debt instruments", 0, "debt"),
    "0030": ("TDI - General risk", 1, "debt_general"),
    "0040": ("TDI - Specific Risk", 1, "debt_specific"),
    "0050": ("Equities", 0, "equity"),
    "0060": ("Equities - General risk", 1, "equity_general"),
    "0070": ("Equities - Specific Risk", 1, "equity_specific"),
    "0080": ("Foreign Exchange risk", 0, "fx"),
    "0090": ("Commodities risk", 0, "commodity"),
    "0100": ("Total amount for general risk", 0, "general"),
    "0110": ("Total amount for specific risk", 0, "specific"),
}
COLUMNS = {
    "0030": "VaR: multiplication factor (mc) x average of previous 60 working days (VaRavg)",
    "0040": "VaR: previous day (VaRt-1)",
    "0050": "Stressed VaR: multiplication factor (ms) x average of previous 60 working days (SVaRavg)",
    "0060": "Stressed VaR: latest available (SVaRt-1)",
    "0070": "Incremental default and migration risk capital charge: 12 weeks average measure",
    "0080": "Incremental default and migration risk capital charge: last measure",
    "0090": "All price risks capital charge for CTP: floor",
    "0100": "All price risks capital charge for CTP: 12 weeks average measure",
    "0110": "All price risks capital charge for CTP: last measure",
    "0120": "Own funds requirements",
    "0130": "Total risk exposure amount",
    "0140": "Number of overshootings",
    "0150": "VaR Multiplication Factor (mc)",
    "0160": "SVaR Multiplication Factor (ms)",
    "0170": "Assumed charge for CTP floor - weighted net long positions after cap",
    "0180": "Assumed charge for CTP floor - weighted net short positions after cap",
}
# The columns that are one figure of one term of Article 364.
TERM_COLUMNS = {
    "0030": ("var", "multiplied_average"),
    "0040": ("var", "latest"),
    "0050": ("stressed_var", "multiplied_average"),
    "0060": ("stressed_var", "latest"),
    "0070": ("irc", "multiplied_average"),
    "0080": ("irc", "latest"),
    "0090": ("crm", "floor"),
    "0100": ("crm", "multiplied_average"),
    "0110": ("crm", "latest"),
    "0150": ("var", "multiplier"),
    "0160": ("stressed_var", "multiplier"),
}
VAR_COLUMNS = ("0030", "0040", "0050", "0060")
FACTOR_COLUMNS = ("0150", "0160")
Cells = dict[tuple[str, str], float]


@cache
def module() -> dict[str, Any]:
    return tomllib.loads(files("reports.kinds.crr").joinpath("corep_of.toml").read_text("utf-8"))


def cells(content: Content) -> Cells:
    """The cells that have a value, by row and column. Manual adjustments have no place in this template."""
    capital, filled = content["capital"], Cells()
    for row, (_, _, risk_class) in ROWS.items():
        terms = content["classes"]["terms"].get(risk_class, {}) if risk_class else capital
        for column, (term, figure) in TERM_COLUMNS.items():
            if terms.get(term) and figure in terms[term]:
                filled[row, column] = terms[term][figure]
    filled[TOTAL, "0120"] = capital["modelled"]
    filled[TOTAL, "0130"] = content["rules"]["risk_weight"] * capital["modelled"]
    filled[TOTAL, "0140"] = content["backtest"]["count"]
    for column, side in (("0170", "long"), ("0180", "short")):
        if capital["crm"] and side in capital["crm_positions"]:
            filled[TOTAL, column] = capital["crm_positions"][side]
    return filled


def as_filed(exact: Cells) -> Cells:
    """Whole currency units, and factors to two decimals."""
    return {cell: round(value, 2) if cell[1] in FACTOR_COLUMNS else round(value) for cell, value in exact.items()}


@dataclass(frozen=True)
class Rule:
    code: str
    text: str
    failures: Callable[[Cells], Iterator[str]]
    """The places where it does not hold."""


# A filed amount stands for anything within half a unit of it, and the rules that compare amounts allow for that.
HALF = 0.5


def _total_equals(column: str, expected: Callable[[Callable[[str], float]], float], slack: float) -> Callable:
    def failures(filed: Cells) -> Iterator[str]:
        if abs(filed.get((TOTAL, column), 0) - expected(lambda other: filed.get((TOTAL, other), 0))) > HALF + slack:
            yield f"r{TOTAL} c{column}"

    return failures


def _each(rows: Any, columns: Any, holds: Callable[[float], bool]) -> Callable:
    return lambda filed: (f"r{r} c{c}" for r in rows for c in columns if (r, c) in filed and not holds(filed[r, c]))


def _at_most_sum(row: str, parts: tuple[str, ...], size: Callable[[float], float] = float) -> Callable:
    def failures(filed: Cells) -> Iterator[str]:
        for column in VAR_COLUMNS:
            limit = sum(size(filed.get((part, column), 0)) + HALF for part in parts)
            if size(filed.get((row, column), 0)) - HALF > limit:
                yield f"r{row} c{column}"

    return failures


def _own_funds(cell: Callable[[str], float]) -> float:
    groups = (("0030", "0040"), ("0050", "0060"), ("0070", "0080"), ("0090", "0100", "0110"))
    return sum(max(map(cell, group)) for group in groups)


_NOT_NEGATIVE = [column for column in COLUMNS if "0070" <= column <= "0120" or column >= "0150"]
RULES = [
    Rule(
        "v0635_m",
        "c0090 = 0.08 x max(c0170, c0180)",
        _total_equals("0090", lambda c: 0.08 * max(c("0170"), c("0180")), 0.08 * HALF),
    ),
    Rule("v0636_m", "c0130 = 12.5 x c0120", _total_equals("0130", lambda c: 12.5 * c("0120"), 12.5 * HALF)),
    Rule("v0637_m", "c0120 = the sum of each term's highest column", _total_equals("0120", _own_funds, 4 * HALF)),
    Rule("v3793_s", "c0030 to c0060 >= 0 in every row", _each(ROWS, VAR_COLUMNS, lambda value: value >= 0)),
    Rule("v4859_m", "r0100 <= r0030 + r0060 + r0080 + r0090", _at_most_sum("0100", ("0030", "0060", "0080", "0090"))),
    Rule("v4860_m", "r0110 <= r0040 + r0070", _at_most_sum("0110", ("0040", "0070"))),
    Rule("v6296_m", "c0150 and c0160 >= 3", _each([TOTAL], FACTOR_COLUMNS, lambda value: value >= 3)),
    Rule("v6297_m", "c0140 <= 250", _each([TOTAL], ["0140"], lambda value: value <= 250)),
    Rule("v6298_m", "c0140 <= 30", _each([TOTAL], ["0140"], lambda value: value <= 30)),
    Rule(
        "v6303_m",
        "c0060 >= c0040",
        lambda filed: iter([f"r{TOTAL} c0060"] * (filed[TOTAL, "0060"] + HALF < filed[TOTAL, "0040"] - HALF)),
    ),
    Rule("v90220_s", "c0070 to c0120 and c0150 to c0180 >= 0", _each([TOTAL], _NOT_NEGATIVE, lambda value: value >= 0)),
    Rule("v903650_h", "abs(r0020) <= abs(r0030) + abs(r0040)", _at_most_sum("0020", ("0030", "0040"), abs)),
]


def validate(filed: Cells) -> dict[str, list[str]]:
    """Each rule's code, with the cells that break it."""
    return {rule.code: list(rule.failures(filed)) for rule in RULES}


def validation_findings(content: Content) -> list[Finding]:
    """Correct figures can break these rules, since VaR is not subadditive. So they warn and do not block."""
    broken = [f"{code} ({listed(places)})" for code, places in validate(as_filed(cells(content))).items() if places]
    message = f"COREP C 24.00 breaks these validation rules of the EBA: {listed(broken, len(RULES))}."
    return [Finding("corep_validation", "warning", message)] if broken else []
