"""The EBA's validation rules for COREP C 24.00."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from capital.engine.core.findings import Finding, listed
from reports.kinds.crr.corep import COLUMNS, FACTOR_COLUMNS, ROWS, TOTAL, VAR_COLUMNS, Cells, as_filed, cells
from reports.kinds.crr.schema import CrrContent

# A filed amount stands for anything within half a unit of it, and the rules that compare amounts allow for that.
ROUNDING = 0.5
# The validation rules state these two themselves, whatever a statement's own rules say.
CRM_FLOOR_RATE = 0.08
RISK_WEIGHT = 12.5
COLUMNS_BY_TERM = (("0030", "0040"), ("0050", "0060"), ("0070", "0080"), ("0090", "0100", "0110"))
NEVER_NEGATIVE = [column for column in COLUMNS if "0070" <= column <= "0120" or column >= "0150"]

Check = Callable[[Cells], list[str]]
"""Gives the cells of a filed template that break a rule."""


@dataclass(frozen=True)
class Rule:
    """One validation rule, under the EBA's code."""

    code: str
    text: str
    failures: Check


def _place(row: str, column: str) -> str:
    return f"r{row} c{column}"


def _total(filed: Cells, column: str) -> float:
    return filed.get((TOTAL, column), 0)


def _total_differs(filed: Cells, column: str, expected: float, rounding_of_expected: float) -> list[str]:
    if abs(_total(filed, column) - expected) > ROUNDING + rounding_of_expected:
        return [_place(TOTAL, column)]
    return []


def _check_crm_floor(filed: Cells) -> list[str]:
    higher_side = max(_total(filed, "0170"), _total(filed, "0180"))
    return _total_differs(filed, "0090", CRM_FLOOR_RATE * higher_side, CRM_FLOOR_RATE * ROUNDING)


def _check_exposure(filed: Cells) -> list[str]:
    return _total_differs(filed, "0130", RISK_WEIGHT * _total(filed, "0120"), RISK_WEIGHT * ROUNDING)


def _check_own_funds(filed: Cells) -> list[str]:
    own_funds = 0.0
    for columns in COLUMNS_BY_TERM:
        own_funds += max(_total(filed, column) for column in columns)
    return _total_differs(filed, "0120", own_funds, len(COLUMNS_BY_TERM) * ROUNDING)


def _check_stressed_var(filed: Cells) -> list[str]:
    if filed[TOTAL, "0060"] + ROUNDING < filed[TOTAL, "0040"] - ROUNDING:
        return [_place(TOTAL, "0060")]
    return []


def _within(
    rows: Collection[str], columns: Collection[str], *, lowest: float = -math.inf, highest: float = math.inf
) -> Check:
    """The check that each of these cells is empty or within the bounds."""

    def check(filed: Cells) -> list[str]:
        places = []
        for row in rows:
            for column in columns:
                if (row, column) in filed and not lowest <= filed[row, column] <= highest:
                    places.append(_place(row, column))
        return places

    return check


def _at_most_sum(row: str, parts: Collection[str], *, absolute: bool = False) -> Check:
    """The check that, in each column of VaR, a row does not exceed the sum of its parts."""

    def size(filed: Cells, of_row: str, column: str) -> float:
        value = filed.get((of_row, column), 0)
        return abs(value) if absolute else value

    def check(filed: Cells) -> list[str]:
        places = []
        for column in VAR_COLUMNS:
            limit = sum(size(filed, part, column) + ROUNDING for part in parts)
            if size(filed, row, column) - ROUNDING > limit:
                places.append(_place(row, column))
        return places

    return check


RULES = [
    Rule("v0635_m", "c0090 = 0.08 x max(c0170, c0180)", _check_crm_floor),
    Rule("v0636_m", "c0130 = 12.5 x c0120", _check_exposure),
    Rule("v0637_m", "c0120 = the sum of each term's highest column", _check_own_funds),
    Rule("v3793_s", "c0030 to c0060 >= 0 in every row", _within(ROWS, VAR_COLUMNS, lowest=0)),
    Rule("v4859_m", "r0100 <= r0030 + r0060 + r0080 + r0090", _at_most_sum("0100", ["0030", "0060", "0080", "0090"])),
    Rule("v4860_m", "r0110 <= r0040 + r0070", _at_most_sum("0110", ["0040", "0070"])),
    Rule("v6296_m", "c0150 and c0160 >= 3", _within([TOTAL], FACTOR_COLUMNS, lowest=3)),
    Rule("v6297_m", "c0140 <= 250", _within([TOTAL], ["0140"], highest=250)),
    Rule("v6298_m", "c0140 <= 30", _within([TOTAL], ["0140"], highest=30)),
    Rule("v6303_m", "c0060 >= c0040", _check_stressed_var),
    Rule("v90220_s", "c0070 to c0120 and c0150 to c0180 >= 0", _within([TOTAL], NEVER_NEGATIVE, lowest=0)),
    Rule("v903650_h", "abs(r0020) <= abs(r0030) + abs(r0040)", _at_most_sum("0020", ["0030", "0040"], absolute=True)),
]


def validate(filed: Cells) -> dict[str, list[str]]:
    """Each rule's code, with the cells that break it."""
    return {rule.code: rule.failures(filed) for rule in RULES}


def validation_findings(content: CrrContent) -> list[Finding]:
    """A warning of the broken rules. They do not block: correct figures can break them, as VaR is not subadditive."""
    failures = validate(as_filed(cells(content)))
    broken = [f"{code} ({listed(places)})" for code, places in failures.items() if places]
    if not broken:
        return []
    message = f"COREP C 24.00 breaks these validation rules of the EBA: {listed(broken, len(RULES))}."
    return [Finding("corep_validation", "warning", message)]
