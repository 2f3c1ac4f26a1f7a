"""The tables and charts that explain a change, and those that split an exception's P&L."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from capital.engine.risk.daily import NodeRisk
from capital.engine.risk.explain.pnl import PnlSplit
from capital.engine.scenarios.risk_classes import MAIN_CLASSES
from reports.documents.blocks import Bar, Bars, Cell, Column, Row, Section, Table, Text, waterfall
from reports.kinds.daily.bridges import parts_of
from reports.kinds.daily.schema import Change, Path, StoredException, VarContent

CAUSES = {
    "scenarios": "Scenarios entering and leaving",
    "exchange_rates": "Exchange rates",
    "levels": "Other market levels, and time",
    "positions": "Positions",
    "parameters": "Parameters and stress window",
    "unsplit": "Not split",
    "averaging": "Averaging",
    "multiplier": "Multiplier",
    "charges": "Supplied charges and add-ons",
}
FIGURE_LABELS = {"var": "VaR, 10 days", "stressed_var": "Stressed VaR", "capital": "Requirement"}
CHANGE_LABELS = {"var": "Change in VaR", "stressed_var": "Change in stressed VaR", "capital": "Change in requirement"}
EXPLANATION = "Why it moved"


class ResultComparison(TypedDict):
    """A stored explanation of the change between two results: two days, or two runs of one day."""

    date: str
    entity: Mapping[str, str]
    change: Change
    nodes: list[list[NodeRisk]]
    """The earlier result's nodes, and then the later one's."""


def _is_visible(amount: float) -> bool:
    """Whether an amount shows as more than zero in whole currency units."""
    return round(amount) != 0


def paths_of(change: Change) -> dict[str, Path]:
    """The paths of `var`, `stressed_var` and, if it is explained, `capital`."""
    paths = {"var": change["var"]["path"], "stressed_var": change["stressed_var"]["path"]}
    if "capital" in change:
        paths["capital"] = change["capital"]
    return paths


def change_chart(change: Change, name: str, currency: str) -> Bars:
    """A waterfall of the causes along one of the change's paths."""
    parts = parts_of(paths_of(change)[name])
    steps = [(CAUSES[cause], amount) for cause, amount in parts.items() if _is_visible(amount)]
    title = f"{FIGURE_LABELS[name]}: the change since {change['since']}"
    return Bars(title, currency, waterfall(steps, CHANGE_LABELS[name]))


def _change_table(change: Change, until: str, currency: str) -> Table:
    paths = paths_of(change)
    is_one_day = change["since"] == until
    opening = "Earlier run" if is_one_day else f"On {change['since']}"
    closing = "Later run" if is_one_day else f"On {until}"
    starts = [path[0] for path in paths.values()]
    ends = [path[-1] for path in paths.values()]
    parts_by_figure = [parts_of(path) for path in paths.values()]

    rows = [Row([opening, *(level for _, level in starts)], "total")]
    for cause, label in CAUSES.items():
        amounts = [parts.get(cause) for parts in parts_by_figure]
        if any(amount is not None and _is_visible(amount) for amount in amounts):
            rows.append(Row([label, *amounts], indent=1))
    rows.append(Row([closing, *(level for _, level in ends)], "total"))
    columns = [Column(f"Cause ({currency})")] + [Column(FIGURE_LABELS[name], "amount") for name in paths]
    return Table(columns, rows)


def _change_note(change: Change) -> Text:
    sentences = ["The causes are changed one after another, from the top, so they add up."]
    if "capital" in change:
        sentences.append(
            "The requirement is before manual adjustments. Averaging is the effect of the other days in the average."
        )
    sentences.append(change["var"]["why"])
    if change["stressed_var"]["why"] != change["var"]["why"]:
        sentences.append(change["stressed_var"]["why"])
    return Text(" ".join(sentences).strip(), is_note=True)


def change_section(change: Change, until: str, currency: str, title: str = EXPLANATION) -> Section:
    """The table of a change's causes, up to the day `until`."""
    return Section(title, [_change_table(change, until, currency), _change_note(change)])


def statement_explanations(content: VarContent, currency: str) -> list[Section]:
    """The sections on the change since the day before and over the quarter, as far as the statement has them."""
    sections = []
    if overnight := content["explanation"]["previous"]:
        sections.append(change_section(overnight, content["date"], currency))
    if over_quarter := content["explanation"].get("quarter"):
        sections.append(change_section(over_quarter, content["date"], currency, "Why it moved over the quarter"))
    return sections


def _contributions(nodes: Sequence[NodeRisk]) -> dict[tuple[str, ...], float]:
    return {tuple(node["path"]): node["var_contribution"] or 0.0 for node in nodes}


def _contributions_table(comparison: ResultComparison) -> Table:
    entity = comparison["entity"]
    earlier_nodes, later_nodes = comparison["nodes"]
    earlier = _contributions(earlier_nodes)
    later = _contributions(later_nodes)
    rows = []
    for path in sorted(earlier.keys() | later.keys()):
        name = path[-1] if path else entity["name"]
        before = earlier.get(path, 0.0)
        after = later.get(path, 0.0)
        difference = Cell(after - before, formula="{after}-{before}")
        rows.append(Row([name, before, after, difference], "" if path else "total", indent=len(path)))
    columns = [
        Column(f"Contribution to VaR ({entity['currency']})"),
        Column("Before", "amount", "before"),
        Column("After", "amount", "after"),
        Column("Change", "amount"),
    ]
    return Table(columns, rows)


def comparison_of_results(comparison: ResultComparison) -> list[Section]:
    """Why the figures moved between two results, and where in the business."""
    change = comparison["change"]
    currency = comparison["entity"]["currency"]
    sections = [change_section(change, comparison["date"], currency)]
    for name in paths_of(change):
        chart = change_chart(change, name, currency)
        sections.append(Section(chart.title, [chart], shown="not in workbook"))
    sections.append(Section("Where it moved", [_contributions_table(comparison)]))
    return sections


def _pnl_by_class(split: PnlSplit, exceptions: Sequence[StoredException], currency: str) -> Section:
    modelled = split["total"]
    steps = [(MAIN_CLASSES[name], amount) for name, amount in split["classes"].items()]
    steps.append(("Classes moving together", modelled - sum(split["classes"].values())))
    bars = waterfall([(label, amount) for label, amount in steps if _is_visible(amount)], "P&L by the model")
    for exception in exceptions:
        if exception["pnl"] is None:
            continue
        outside = exception["pnl"] - modelled
        if _is_visible(outside):
            bars.append(Bar("Outside the model", outside, modelled, "fall" if outside < 0 else "part"))
            bars.append(Bar(f"{exception['series'].capitalize()} P&L", exception["pnl"], role="total"))
    note = "Outside the model are the day's trading, time passing, supplied vectors and any missing risk factor."
    return Section("P&L by risk class", [Bars("P&L by risk class", currency, bars), Text(note, is_note=True)])


def _pnl_by_position(split: PnlSplit, currency: str) -> Section:
    largest = split["positions"]
    others = split["total"] - sum(position["pnl"] for position in largest)
    rows = [Row([position["id"], position["portfolio"], position["type"], position["pnl"]]) for position in largest]
    rows.append(Row(["All others", "", "", others]))
    rows.append(Row(["P&L by the model", "", "", split["total"]], "total"))
    columns = [Column("Position"), Column("Portfolio"), Column("Type"), Column(f"P&L ({currency})", "amount")]
    return Section("P&L by position, the largest", [Table(columns, rows)])


def split_sections(split: PnlSplit, exceptions: Sequence[StoredException], currency: str) -> list[Section]:
    """The model's P&L on the day of these exceptions, by risk class and by position."""
    return [_pnl_by_class(split, exceptions, currency), _pnl_by_position(split, currency)]
