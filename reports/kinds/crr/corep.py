"""The cells of COREP C 24.00 (MKR IM)."""

import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple, TypedDict, cast

from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.requirement import terms_of
from reports.kinds.daily.schema import ClassTerm

Cells = dict[tuple[str, str], float]
"""The values of a template, by the codes of their row and column."""
TermFigure = Literal["latest", "multiplied_average", "floor", "multiplier"]


class TemplateRow(NamedTuple):
    """One row of the template."""

    label: str
    depth: int
    risk_class: str
    """The class of risk factor that fills it. The total has none."""


class EbaModule(TypedDict):
    """The contents of corep_of.toml: the identifiers from the EBA's data point model."""

    first_reference_date: date
    last_reference_date: date
    entry_point: str
    module: str
    templates: list[str]
    nature: dict[str, dict[str, str]]
    """For each of the entity's settings in C 00.01: its `datapoint`, and the code of each of its values."""
    datapoints: dict[str, dict[str, str]]
    """The open cells of C 24.00, by row and column."""


TOTAL = "0010"
FIRST_MEMORANDUM_ROW = "0020"
ROWS = {
    TOTAL: TemplateRow("TOTAL POSITIONS", 0, ""),
    "0020": TemplateRow("Traded debt instruments", 0, "debt"),
    "0030": TemplateRow("TDI - General risk", 1, "debt_general"),
    "0040": TemplateRow("TDI - Specific Risk", 1, "debt_specific"),
    "0050": TemplateRow("Equities", 0, "equity"),
    "0060": TemplateRow("Equities - General risk", 1, "equity_general"),
    "0070": TemplateRow("Equities - Specific Risk", 1, "equity_specific"),
    "0080": TemplateRow("Foreign Exchange risk", 0, "fx"),
    "0090": TemplateRow("Commodities risk", 0, "commodity"),
    "0100": TemplateRow("Total amount for general risk", 0, "general"),
    "0110": TemplateRow("Total amount for specific risk", 0, "specific"),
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
TERM_COLUMNS: dict[str, tuple[str, TermFigure]] = {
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
OWN_FUNDS_COLUMN = "0120"
EXPOSURE_COLUMN = "0130"
EXCEPTIONS_COLUMN = "0140"
CRM_POSITION_COLUMNS = {"0170": "long", "0180": "short"}


@cache
def module() -> EbaModule:
    """The EBA's identifiers for the module that C 24.00 is filed in."""
    text = files("reports.kinds.crr").joinpath("corep_of.toml").read_text("utf-8")
    return cast(EbaModule, tomllib.loads(text))


def _total_row(content: CrrContent) -> dict[str, float]:
    capital = content["capital"]
    terms = terms_of(capital)
    row = {column: terms[name][figure] for column, (name, figure) in TERM_COLUMNS.items() if name in terms}
    row[OWN_FUNDS_COLUMN] = capital["modelled"]
    row[EXPOSURE_COLUMN] = content["rules"]["risk_weight"] * capital["modelled"]
    row[EXCEPTIONS_COLUMN] = content["backtest"]["count"]
    for column, side in CRM_POSITION_COLUMNS.items():
        if capital["crm"] and side in capital["crm_positions"]:
            row[column] = capital["crm_positions"][side]
    return row


def _class_row(terms: dict[str, ClassTerm]) -> dict[str, float]:
    row = {}
    for column in VAR_COLUMNS:
        name, figure = TERM_COLUMNS[column]
        if name in terms:
            row[column] = terms[name]["latest"] if figure == "latest" else terms[name]["multiplied_average"]
    return row


def cells(content: CrrContent) -> Cells:
    """The cells that have a value. Manual adjustments have no place in this template."""
    class_terms = content["classes"]["terms"]
    filled: Cells = {}
    for code, row in ROWS.items():
        values = _total_row(content) if code == TOTAL else _class_row(class_terms.get(row.risk_class, {}))
        for column, value in values.items():
            filled[code, column] = value
    return filled


def as_filed(exact: Cells) -> Cells:
    """Rounds amounts to whole currency units, and factors to two decimals."""
    filed: Cells = {}
    for (row, column), value in exact.items():
        filed[row, column] = round(value, 2) if column in FACTOR_COLUMNS else round(value)
    return filed
