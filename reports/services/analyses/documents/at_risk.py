"""A study's sections on the at-risk measures besides VaR: stress, notional, relative, liquidity and cash flow."""

from collections.abc import Sequence

from capital.engine.risk.at_risk.flows import FlowsAtRisk, MonthAtRisk
from capital.engine.risk.at_risk.liquidity import LiquidityAdjustedVar
from capital.engine.risk.at_risk.notional import NotionalCharge
from capital.engine.risk.at_risk.relative import RelativeRisk
from capital.engine.risk.at_risk.stress import StressLosses
from reports.documents.blocks import Block, Column, Row, Section, Style, Table, Text

SHEET = "Other at-risks"
ASSET_CLASSES = {
    "rates": "Interest rates",
    "credit": "Credit",
    "equity": "Equity",
    "fx": "Foreign exchange",
    "commodity": "Commodity",
}


def stress_section(stress: StressLosses) -> Section:
    columns = [Column("Scenario"), Column("P&L", "amount"), Column("Worst portfolio"), Column("Its P&L", "amount")]
    rows = []
    for rank, scenario in enumerate(stress["scenarios"], start=1):
        portfolio, pnl = min(scenario["portfolios"].items(), key=lambda item: item[1])
        rows.append(Row([f"{rank}. {scenario['name']}", scenario["pnl"], portfolio, pnl]))
    blocks: list[Block] = [Table(columns, rows)] if rows else []
    if stress["out_of_reach"]:
        blocks.append(Text(f"The data do not reach: {'; '.join(stress['out_of_reach'])}.", is_note=True))
    return Section("Stress scenarios, from the worst", blocks, SHEET)


def notional_section(lines: Sequence[NotionalCharge]) -> Section:
    columns = [
        Column("Asset class"),
        Column("Gross notional", "amount"),
        Column("Weight", "percent"),
        Column("Weighted", "amount"),
    ]
    rows = [
        Row([ASSET_CLASSES[line["asset_class"]], line["notional"], line["weight"], line["charge"]]) for line in lines
    ]
    notional = sum(line["notional"] for line in lines)
    charge = sum(line["charge"] for line in lines)
    rows.append(Row(["Total", notional, None, charge], "total"))
    note = Text("Nothing nets or diversifies here. It is no regulatory figure.", is_note=True)
    return Section("The notional yardstick", [Table(columns, rows), note], SHEET)


def relative_section(portfolios: Sequence[RelativeRisk], style: Style) -> Section:
    columns = [
        Column("Portfolio"),
        Column("Relative VaR", style),
        Column("Relative ES", style),
        Column("Tracking error", style),
        Column("Tracking-error VaR", style),
    ]
    rows = [
        Row([risk["portfolio"], risk["var"], risk["es"], risk["tracking_error"], risk["tracking_error_var"]])
        for risk in portfolios
    ]
    return Section("Against the benchmark", [Table(columns, rows)], SHEET)


def liquidity_section(liquidity: LiquidityAdjustedVar) -> Section:
    rows = [
        Row(["VaR without the cost of selling", liquidity["var"]]),
        Row(["With spreads at their mean plus z deviations (Bangia)", liquidity["mean_and_deviation"]]),
        Row(["With the quantile of historical spreads", liquidity["historical_spreads"]]),
        Row(["Normal Monte Carlo VaR without the cost of selling", liquidity["simulated_var"]]),
        Row(["Normal Monte Carlo VaR with spreads simulated jointly with prices", liquidity["simulated_jointly"]]),
        Row(["Gross value that has a spread", liquidity["value_covered"]]),
    ]
    return Section("Liquidity-adjusted VaR", [Table([Column("Form"), Column("Amount", "amount")], rows)], SHEET)


def _months_section(title: str, held_against: str, months: Sequence[MonthAtRisk]) -> Section:
    columns = [
        Column("Month"),
        Column("Expected", "amount"),
        Column("At risk", "amount"),
        Column("Worst so far", "amount"),
        Column(held_against, "amount"),
        Column("Worst headroom", "amount"),
        Column("Chance of shortfall", "percent"),
    ]
    rows = []
    for month in months:
        amounts = [month["expected"], month["at_risk"], month["cumulative_worst"], month["against"], month["headroom"]]
        rows.append(Row([month["month"], *amounts, month["chance_of_shortfall"]]))
    return Section(title, [Table(columns, rows)], SHEET)


def flow_sections(flows: FlowsAtRisk) -> list[Section]:
    sections = []
    if flows["cash"]:
        sections.append(_months_section("Cash flow at risk", "Liquidity", flows["cash"]))
    if flows["earnings"]:
        sections.append(_months_section("Earnings at risk", "Plan so far", flows["earnings"]))
    if flows["stress"]:
        columns = [Column("Scenario"), Column("Lowest on"), Column("Liquidity left", "amount")]
        rows = [Row([lowest["scenario"], lowest["date"], lowest["lowest"]]) for lowest in flows["stress"]]
        sections.append(Section("Liquidity under stress", [Table(columns, rows)], SHEET))
    return sections
