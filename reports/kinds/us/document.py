"""The document of the statement under the US market risk rule, with the items of FFIEC 102."""

from dataclasses import replace

from reports.documents.blocks import Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.kinds.daily.documents.backtesting import EXCEPTIONS, comparison_blocks, exception_blocks
from reports.kinds.daily.documents.capital import adjustment_sections, risk_sections, var_document
from reports.kinds.daily.documents.days import daily_workings, last_number
from reports.kinds.daily.documents.explanation import statement_explanations
from reports.kinds.daily.documents.validation import validation_sections
from reports.kinds.sections.common import currency_of
from reports.kinds.stamp import Stamp
from reports.kinds.us.schema import UsContent

ITEMS = "FFIEC 102"
# The form's codes run on from this one: item 1 is MRRR S298.
CODE_BEFORE_FIRST_ITEM = 297
DAYS_IN_WEEK = 7


def _item(number: int, label: str, cell: Cell, *, is_total: bool = False) -> Row:
    """A line that the form numbers. Formulas call its cell `item_` and its number."""
    code = f"MRRR S{CODE_BEFORE_FIRST_ITEM + number}"
    return Row([label, str(number), code, replace(cell, name=f"item_{number}")], "total" if is_total else "")


def _line(label: str, cell: Cell, *, is_total: bool = False) -> Row:
    """A line that is shown without a number."""
    return Row([label, None, None, cell], "total" if is_total else "")


def _var_items(content: UsContent) -> list[Row]:
    var = content["capital"]["var"]
    first_day = content["average_from"].replace("-", ",")
    latest = Cell(var["latest"], formula=last_number("daily_var_10d"))
    average = Cell(var["average"], formula=f'AVERAGEIFS(daily_var_10d,daily_date,">="&DATE({first_day}))')
    greater = Cell(var["requirement"], formula="MAX(item_1,item_2*item_3)")
    return [
        _item(1, "Previous day's VaR-based measure", latest),
        _item(2, f"Average of the preceding {content['rules']['average_days']} business days", average),
        _item(3, "Multiplication factor", Cell(var["multiplier"], "factor")),
        _item(4, "Greater of item 1 and item 2 times item 3", greater, is_total=True),
    ]


def _stressed_var_items(content: UsContent) -> list[Row]:
    stressed_var = content["capital"]["stressed_var"]
    weeks = content["rules"]["average_weeks"]
    average = f'AVERAGEIFS(daily_stressed_var_10d,daily_date,">"&MAX(daily_date)-{DAYS_IN_WEEK * weeks})'
    latest = Cell(stressed_var["latest"], formula=last_number("daily_stressed_var_10d"))
    multiplied = Cell(stressed_var["multiplied_average"], formula=f"item_3*{average}")
    greater = Cell(stressed_var["requirement"], formula="MAX(item_5,item_6)")
    return [
        _item(5, "Most recent stressed VaR-based measure", latest),
        _item(6, f"Item 3 times its {weeks}-week average", multiplied),
        _item(7, "Greater of items 5 and 6", greater, is_total=True),
    ]


def _supplied_items(content: UsContent) -> list[Row]:
    capital = content["capital"]
    add_ons = {name: amount for name, (_, amount) in capital["add_ons"].items()}
    debt = add_ons.get("specific_debt", 0.0)
    equity = add_ons.get("specific_equity", 0.0)
    other = add_ons.get("specific_other", 0.0)
    standardized = Cell(debt + equity + other, formula="item_8+item_9+specific_other")
    irc = capital["irc"]["requirement"] if capital["irc"] else 0.0
    crm = capital["crm"]["requirement"] if capital["crm"] else 0.0
    return [
        _item(8, "Specific risk: debt (supplied)", Cell(debt)),
        _item(9, "Specific risk: equity (supplied)", Cell(equity)),
        _line("Specific risk: all other (supplied)", Cell(other, name="specific_other")),
        _item(14, "Specific risk: standardized total", standardized, is_total=True),
        _item(15, "Specific risk: advanced total (supplied, and not added)", Cell(add_ons.get("specific_advanced"))),
        _line("Incremental risk (supplied)", Cell(irc, name="irc_requirement")),
        _line("Comprehensive risk (supplied)", Cell(crm, name="crm_requirement")),
        _line("De minimis exposures (supplied)", Cell(add_ons.get("de_minimis", 0.0), name="de_minimis")),
    ]


def _total_items(content: UsContent) -> list[Row]:
    capital = content["capital"]
    sum_of_items = "item_4+item_7+item_14+irc_requirement+crm_requirement+de_minimis+adjustments"
    measure = Cell(capital["own_funds"], formula=sum_of_items, name="own_funds")
    rwa = Cell(capital["rwa"], formula=f"{content['rules']['risk_weight']}*own_funds", name="rwa")
    return [
        _line("Manual adjustments", Cell(capital["adjustments"], name="adjustments")),
        _line("Standardized measure for market risk", measure, is_total=True),
        _line("Market risk-weighted assets", rwa, is_total=True),
    ]


def _items(content: UsContent) -> Section:
    columns = [Column("Line"), Column("Item"), Column("Code"), Column(currency_of(content), "amount")]
    rows = _var_items(content) + _stressed_var_items(content) + _supplied_items(content) + _total_items(content)
    factor = content["capital"]["factor"]
    note = (
        f"The factor was set on {factor['set_on']}, from {factor['exceptions']} exceptions in {factor['observations']}"
        " days, and stands until the next quarter's end. Item numbers are those of the form's final draft of February"
        " 2015."
    )
    return Section(ITEMS, [Table(columns, rows), Text(note, is_note=True)])


def _summary(content: UsContent) -> Section:
    capital = content["capital"]
    currency = currency_of(content)
    test = content["backtest"]
    factor = Cell(capital["var"]["multiplier"], "factor", "item_3")
    figures = [
        Figure("Measure for market risk", Cell(capital["own_funds"], "amount", "own_funds"), currency, ITEMS),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, ITEMS),
        Figure("Multiplication factor", factor, f"Set on {capital['factor']['set_on']}", ITEMS),
        Figure("Exceptions now", Cell(test["count"], "count"), f"In {test['observations']} days", EXCEPTIONS),
    ]
    return Section("Summary", [KeyFigures(figures)])


def us_document(content: UsContent, stamp: Stamp) -> Document:
    sections = [
        _summary(content),
        _items(content),
        *adjustment_sections(content),
        *statement_explanations(content, currency_of(content)),
        *risk_sections(content),
        Section("VaR against P&L", comparison_blocks(content)),
        Section(EXCEPTIONS, exception_blocks(content)),
        *validation_sections(content),
        daily_workings(content),
    ]
    return var_document(content, stamp, "Measure for market risk", "12 CFR 217.204", sections)
