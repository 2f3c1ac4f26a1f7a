"""The statement under the US market risk rule, with the items of FFIEC 102."""

from typing import Any

from capital.engine.regimes.rules import Rules
from reports.documents.blocks import Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.daily.documents.backtesting import comparison_blocks, exception_blocks
from reports.kinds.daily.documents.capital import LAST_NUMBER, adjustment_sections, risk_sections
from reports.kinds.daily.documents.days import daily_workings
from reports.kinds.daily.documents.explanation import statement_explanations
from reports.kinds.sections.common import currency_of, statement_document
from reports.kinds.sections.validation import validation_sections
from reports.kinds.stamp import Stamp

ITEMS = "FFIEC 102"
SPECIFIC_RISK = ("specific_debt", "specific_equity", "specific_other")


def _items(content: Content) -> Section:
    capital, rules = content["capital"], Rules(**content["rules"])
    var, stressed = capital["var"], capital["stressed_var"]
    supplied = {name: amount for name, (_, amount) in capital["add_ons"].items()}

    def row(label: str, item: int | None, value: float | None, formula: str = "", name: str = "", **more: Any) -> Row:
        cell = Cell(value, more.get("style"), formula, name or f"item_{item}")
        return Row([label, item and str(item), item and f"MRRR S{297 + item}", cell], more.get("role", ""))

    def charge(name: str) -> float:
        return capital[name]["requirement"] if capital[name] else 0.0

    since = f'daily_date,">"&MAX(daily_date)-{7 * rules.average_weeks}'
    rows = [
        row("Previous day's VaR-based measure", 1, var["latest"], LAST_NUMBER.format("daily_var_10d")),
        row(
            f"Average of the preceding {rules.average_days} business days",
            2,
            var["average"],
            'AVERAGEIFS(daily_var_10d,daily_date,">="&DATE({}))'.format(content["average_from"].replace("-", ",")),
        ),
        row("Multiplication factor", 3, var["multiplier"], style="factor"),
        row(
            "Greater of item 1 and item 2 times item 3",
            4,
            var["requirement"],
            "MAX(item_1,item_2*item_3)",
            role="total",
        ),
        row(
            "Most recent stressed VaR-based measure",
            5,
            stressed["latest"],
            LAST_NUMBER.format("daily_stressed_var_10d"),
        ),
        row(
            f"Item 3 times its {rules.average_weeks}-week average",
            6,
            stressed["multiplied_average"],
            f"item_3*AVERAGEIFS(daily_stressed_var_10d,{since})",
        ),
        row("Greater of items 5 and 6", 7, stressed["requirement"], "MAX(item_5,item_6)", role="total"),
        row("Specific risk: debt (supplied)", 8, supplied.get("specific_debt", 0.0)),
        row("Specific risk: equity (supplied)", 9, supplied.get("specific_equity", 0.0)),
        row("Specific risk: all other (supplied)", None, supplied.get("specific_other", 0.0), name="specific_other"),
        row(
            "Specific risk: standardized total",
            14,
            sum(supplied.get(name, 0.0) for name in SPECIFIC_RISK),
            "item_8+item_9+specific_other",
            role="total",
        ),
        row("Specific risk: advanced total (supplied, and not added)", 15, supplied.get("specific_advanced")),
        row("Incremental risk (supplied)", None, charge("irc"), name="irc_requirement"),
        row("Comprehensive risk (supplied)", None, charge("crm"), name="crm_requirement"),
        row("De minimis exposures (supplied)", None, supplied.get("de_minimis", 0.0), name="de_minimis"),
        row("Manual adjustments", None, capital["adjustments"], name="adjustments"),
        row(
            "Standardized measure for market risk",
            None,
            capital["own_funds"],
            "item_4+item_7+item_14+irc_requirement+crm_requirement+de_minimis+adjustments",
            "own_funds",
            role="total",
        ),
        row("Market risk-weighted assets", None, capital["rwa"], f"{rules.risk_weight}*own_funds", "rwa", role="total"),
    ]
    factor = capital["factor"]
    note = (
        f"The factor was set on {factor['set_on']}, from {factor['exceptions']} exceptions in {factor['observations']}"
        " days, and stands until the next quarter's end. Item numbers are those of the form's final draft of February"
        " 2015."
    )
    columns = [Column("Line"), Column("Item"), Column("Code"), Column(currency_of(content), "amount")]
    return Section(ITEMS, [Table(columns, rows), Text(note, is_note=True)])


def us_document(content: Content, stamp: Stamp) -> Document:
    capital, currency, test = content["capital"], currency_of(content), content["backtest"]
    figures = [
        Figure("Measure for market risk", Cell(capital["own_funds"], "amount", "own_funds"), currency, ITEMS),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, ITEMS),
        Figure(
            "Multiplication factor",
            Cell(capital["var"]["multiplier"], "factor", "item_3"),
            f"Set on {capital['factor']['set_on']}",
            ITEMS,
        ),
        Figure("Exceptions now", Cell(test["count"], "count"), f"In {test['observations']} days", "Exceptions"),
    ]
    sections = [
        Section("Summary", [KeyFigures(figures)]),
        _items(content),
        *adjustment_sections(content),
        *statement_explanations(content, currency),
        *risk_sections(content["risk"]["nodes"], content["risk"]["classes"], content["context"]["entity"]),
        Section("VaR against P&L", comparison_blocks(content)),
        Section("Exceptions", exception_blocks(content)),
        *validation_sections(content),
        daily_workings(content),
    ]
    return statement_document(content, stamp, "Measure for market risk", "12 CFR 217.204", sections)
