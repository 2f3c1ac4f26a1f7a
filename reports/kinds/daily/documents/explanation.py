"""The explanation of a change, and the split of an exception's P&L."""

from collections.abc import Mapping
from typing import Any

from capital.engine.scenarios.risk_classes import MAIN_CLASSES
from reports.documents.blocks import Bar, Bars, Block, Cell, Column, Row, Section, Table, Text, waterfall
from reports.kinds.daily.bridges import parts_of

CAUSES = {
    "scenarios": "Scenarios entering and leaving",
    "exchange_rates": "Exchange rates",
    "levels": "Other market levels, and time",
    "positions": "Positions",
    "parameters": "Parameters and stress window",
    "unsplit": "Not split",
    "averaging": "Averaging",
    "multiplier": "Multiplier",
    "charges": "Supplied IRC and CRM",
}
COLUMNS = {"var": "VaR, 10 days", "stressed_var": "Stressed VaR", "capital": "Requirement"}
EXPLANATION = "Why it moved"


def paths_of(change: Mapping[str, Any]) -> dict[str, list[list[Any]]]:
    return {name: change[name] if name == "capital" else change[name]["path"] for name in COLUMNS if name in change}


def change_chart(change: Mapping[str, Any], name: str, currency: str) -> Bars:
    parts = parts_of(paths_of(change)[name])
    steps = [(CAUSES[cause], amount) for cause, amount in parts.items() if round(amount)]
    return Bars(
        f"{COLUMNS[name]}: the change since {change['since']}",
        currency,
        waterfall(steps, f"Change in {COLUMNS[name].split(',')[0].replace('Req', 'req').replace('Str', 'str')}"),
    )


def change_section(change: Mapping[str, Any], until: str, currency: str, title: str = EXPLANATION) -> Section:
    paths = paths_of(change)
    parts = [parts_of(path) for path in paths.values()]
    first, last = (f"On {change['since']}", f"On {until}") if change["since"] != until else ("Earlier run", "Later run")
    rows = [Row([first, *(path[0][1] for path in paths.values())], "total")]
    rows += [
        Row([label, *(each.get(cause) for each in parts)], indent=1)
        for cause, label in CAUSES.items()
        if any(round(each.get(cause, 0)) for each in parts)
    ]
    rows.append(Row([last, *(path[-1][1] for path in paths.values())], "total"))
    table = Table([Column(f"Cause ({currency})"), *(Column(COLUMNS[name], "amount") for name in paths)], rows)
    notes = ["The causes are changed one after another, from the top, so they add up."]
    notes += [
        "The requirement is before manual adjustments. Averaging is the effect of the other days in the average."
    ] * ("capital" in paths)
    notes += dict.fromkeys(change[name]["why"] for name in ("var", "stressed_var"))
    return Section(title, [table, Text(" ".join(notes).strip(), is_note=True)])


def statement_explanations(content: Mapping[str, Any], currency: str) -> list[Section]:
    titles = {"previous": EXPLANATION, "quarter": "Why it moved over the quarter"}
    changes = ((title, content["explanation"].get(name)) for name, title in titles.items())
    return [change_section(change, content["date"], currency, title) for title, change in changes if change]


def comparison_of_results(content: Mapping[str, Any]) -> list[Section]:
    change, currency = content["change"], content["entity"]["currency"]
    charts = [change_chart(change, name, currency) for name in paths_of(change)]
    before = {tuple(node["path"]): node["var_contribution"] for node in content["nodes"][0]}
    after = {tuple(node["path"]): node["var_contribution"] for node in content["nodes"][1]}
    rows = [
        Row(
            [path[-1] if path else content["entity"]["name"], a, b, Cell(b - a, formula="{after}-{before}")],
            "" if path else "total",
            len(path),
        )
        for path in sorted(before | after)
        for a, b in [(before.get(path) or 0.0, after.get(path) or 0.0)]
    ]
    columns = [
        Column(f"Contribution to VaR ({currency})"),
        Column("Before", "amount", "before"),
        Column("After", "amount", "after"),
        Column("Change", "amount"),
    ]
    return [
        change_section(change, content["date"], currency),
        *(Section(chart.title, [chart], shown="not in workbook") for chart in charts),
        Section("Where it moved", [Table(columns, rows)]),
    ]


def split_sections(split: Mapping[str, Any], exceptions: list[dict[str, Any]], currency: str) -> list[Section]:
    classes = [(MAIN_CLASSES[name], amount) for name, amount in split["classes"].items()]
    classes.append(("Classes moving together", split["total"] - sum(split["classes"].values())))
    bars = waterfall([each for each in classes if round(each[1])], "P&L by the model")
    for each in exceptions:
        if each["pnl"] is not None and round(rest := each["pnl"] - split["total"]):
            bars += [
                Bar("Outside the model", rest, split["total"], "fall" if rest < 0 else "part"),
                Bar(f"{each['series'].capitalize()} P&L", each["pnl"], role="total"),
            ]
    note = Text(
        "Outside the model are the day's trading, time passing, supplied vectors and any missing risk factor.",
        is_note=True,
    )
    rows = [Row([each["id"], each["portfolio"], each["type"], each["pnl"]]) for each in split["positions"]]
    rows += [
        Row(["All others", "", "", split["total"] - sum(each["pnl"] for each in split["positions"])]),
        Row(["P&L by the model", "", "", split["total"]], "total"),
    ]
    table = Table([*map(Column, ("Position", "Portfolio", "Type")), Column(f"P&L ({currency})", "amount")], rows)
    by_class: list[Block] = [Bars("P&L by risk class", currency, bars), note]
    return [Section("P&L by risk class", by_class), Section("P&L by position, the largest", [table])]
