"""The solvency report: the internal model, with the standard formula beside it."""

from collections.abc import Iterator, Mapping
from typing import Any

from reports.documents.blocks import (
    Bars,
    Cell,
    Column,
    Document,
    Figure,
    KeyFigures,
    Row,
    Section,
    Table,
    Text,
    waterfall,
)
from reports.documents.formatting import shown
from reports.kinds import Content
from reports.kinds.one_year import sections as yearly
from reports.kinds.sections.common import Facts, currency_of, statement_document
from reports.kinds.sections.risk_views import node_table
from reports.kinds.stamp import Stamp

Result = Mapping[str, Any]
COMPARISON, COVER = "Model and formula compared", "Own funds and the ratios"
# Each line's groups in the model, and its modules in the formula.
COMPARED = {
    "Market and credit": (("market",), ("market",)),
    "Counterparty default": (("default",), ("default",)),
    "Non-life and health underwriting": (("non_life",), ("non_life", "health")),
    "Life underwriting": (("life",), ("life",)),
    "Operational": (("operational",), ("operational",)),
    "Business, intangibles and other": (("business", "other"), ("intangibles",)),
}
MODULE_LABELS = {
    "market": "Market",
    "default": "Counterparty default",
    "life": "Life",
    "health": "Health",
    "non_life": "Non-life",
}
PART_LABELS = {
    "interest": "Interest rates, the higher of:",
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "type1": "Type 1: reinsurers and banks",
    "type2": "Type 2: receivables",
    "premium_reserve": "Premium and reserve",
    "nslt": "Not similar to life",
    "slt": "Similar to life",
}


def _summary(result: Result, currency: str) -> Section:
    model, standard, funds = result["internal_model"], result["standard_formula"], result["own_funds"]
    figures = [
        Figure("SCR ratio", Cell(funds["scr_ratio"], "percent"), f"Warning below {result['warning_ratio']:.0%}", COVER),
        Figure(
            "SCR, internal model",
            Cell(model["scr"], "amount", name="scr"),
            f"{currency}, \N{PLUS-MINUS SIGN} {shown(model['simulation_error'])}",
            COMPARISON,
        ),
        Figure(
            "SCR, standard formula",
            Cell(standard["scr"], "amount"),
            f"Ratio {shown(standard['ratio'], 'percent')}",
            COMPARISON,
        ),
        Figure("MCR", Cell(result["mcr"]["mcr"], "amount"), f"Ratio {shown(funds['mcr_ratio'], 'percent')}", COVER),
    ]
    note = (
        "The SCR is the 99.5% loss of basic own funds over one year. One standard error of the simulation is"
        f" {shown(model['simulation_error'])}, before tax."
    )
    return Section("Summary", [KeyFigures(figures), Text(note, is_note=True)])


def _comparison(result: Result, currency: str) -> Section:
    model, standard = result["internal_model"], result["standard_formula"]
    lines = {
        label: (
            sum(model["groups"][name]["diversified"] for name in groups if name in model["groups"]),
            sum(standard[name] for name in modules),
        )
        for label, (groups, modules) in COMPARED.items()
    }
    lines = {label: pair for label, pair in lines.items() if any(pair)}
    before = (model["var"], standard["bscr"] + standard["operational"])
    lines["Diversification"] = (
        before[0] - sum(a for a, _ in lines.values()),
        before[1] - sum(b for _, b in lines.values()),
    )
    lines |= {
        "Before loss absorbency": before,
        "Absorbed by technical provisions": (model["lac_tp"], standard["lac_tp"]),
        "Absorbed by deferred taxes": (model["lac_dt"], standard["lac_dt"]),
        "Capital add-on": (standard["add_on"], standard["add_on"]),
        "SCR": (model["scr"], standard["scr"]),
    }
    columns = [
        Column(f"Risk ({currency})"),
        Column("Internal model", "amount", "model"),
        Column("Standard formula", "amount", "formula"),
        Column("Difference", "amount"),
    ]
    rows = [
        Row(
            [label, ours, theirs, Cell(ours - theirs, formula="{model}-{formula}")],
            "total" if label in ("SCR", "Before loss absorbency") else "",
        )
        for label, (ours, theirs) in lines.items()
    ]
    note = (
        "Each line is diversified within itself, except that the formula's non-life and health modules are added."
        " The formula adds operational risk without diversification."
    )
    return Section(COMPARISON, [Table(columns, rows), Text(note, is_note=True)])


def _cover(result: Result, currency: str) -> Section:
    funds, sheet = result["own_funds"], result["balance_sheet"]
    needs = {"SCR": result["internal_model"]["scr"], "MCR": result["mcr"]["mcr"]}
    columns = [
        Column(f"Requirement ({currency})"),
        Column("Eligible own funds", "amount", "funds"),
        Column("Amount", "amount", "need"),
        Column("Ratio", "percent"),
    ]
    rows = [
        Row(
            [
                name,
                sum(funds[f"eligible_{name.lower()}"]),
                need,
                Cell(funds[f"{name.lower()}_ratio"], formula='IF({need}>0,{funds}/{need},"")'),
            ]
        )
        for name, need in needs.items()
    ]
    moved = [
        Row(
            [each["name"], each["own_funds"], each["ratio"]],
            "marked" if (each["ratio"] or 0) < result["warning_ratio"] else "",
        )
        for each in result["sensitivities"]
    ]
    sensitivities = Table(
        [Column("Sensitivity"), Column("Change in own funds", "amount"), Column("SCR ratio after", "percent")], moved
    )
    note = (
        f"Own funds by tier are an input. The positions are worth {shown(sheet['assets'])}, and the liability cash"
        f" flows {shown(sheet['liabilities'])}. A sensitivity moves own funds before tax, and holds the SCR."
    )
    return Section(COVER, [Table(columns, rows), *[sensitivities] * bool(moved), Text(note, is_note=True)])


def _model(model: Result, entity: str, currency: str) -> Iterator[Section]:
    risks = sorted(model["risks"], key=lambda risk: -risk["alone"])
    steps = [(yearly.risk_label(risk["risk"]), risk["alone"]) for risk in risks]
    alone = sum(amount for _, amount in steps)
    steps += [("Diversification", model["var"] - alone), ("Loss absorbency and add-on", model["scr"] - model["var"])]
    yield Section(
        "From stand-alone risks to the SCR",
        [Bars("From stand-alone risks to the SCR", currency, waterfall(steps, "SCR"))],
        shown="not in workbook",
    )
    yield yearly.distribution_section(model["histogram"], model["var"], "the 99.5% point", currency)
    measures = {"alone": "Stand-alone", "share": "Diversified, by co-TVaR"}
    rows = [Row([yearly.risk_label(risk["risk"]), risk["alone"], risk["share"]]) for risk in risks]
    by_risk = Table(
        [Column(f"Risk ({currency})"), *(Column(label, "amount") for label in measures.values())],
        [*rows, Row(["Total", alone, model["var"]], "total")],
    )
    note = Text("The co-TVaR shares are scaled to add up to the 99.5% loss, before loss absorbency.", is_note=True)
    yield Section(
        "The model by risk and by unit",
        [by_risk, node_table(model["nodes"], entity, currency, measures), note],
        "Internal model",
    )
    errors = {"reserve": "Chain-ladder reserve", "mack_error": "Mack error", "one_year_error": "One-year error"}
    columns = [
        Column(f"Line ({currency})"),
        *(Column(label, "amount") for label in ("99.5% loss, gross", "99.5% loss, net", *errors.values())),
    ]
    if lines := [
        Row([each["line"], each["gross"], each["net"], *map((each["triangle"] or {}).get, errors)])
        for each in model["lines"]
    ]:
        yield Section("Reinsurance and reserves", [Table(columns, lines)], "Internal model")


def _around(model: Result, currency: str) -> Section:
    """Risks run down and years across, since there can be many risks."""
    middle = next(place for place, year in enumerate(model["around"]) if year["is_scr"])
    years = model["around"][max(middle - 3, 0) : middle + 4]
    columns = [
        Column(f"Loss ({currency})"),
        *(Column(f"Rank {year['rank']:,}" + "\n99.5%" * year["is_scr"], "amount") for year in years),
    ]
    rows = [
        Row([yearly.risk_label(risk["risk"]), *(year["risks"][place] for year in years)])
        for place, risk in enumerate(model["risks"])
    ]
    table = Table(columns, [*rows, Row(["Total", *(year["total"] for year in years)], "total")])
    return Section("The years around the 99.5% point", [table], "Internal model", "detail")


def _is_direction(part: str, parts: Result) -> bool:
    """Both of the rate shocks are shown, though one usually costs nothing."""
    return part.startswith("interest_") and bool(parts["interest"])


def _formula(standard: Result, currency: str) -> Section:
    rows = []
    for name, label in MODULE_LABELS.items():
        parts = standard["modules"][name]
        rows.append(Row([label, parts["total"]], "total"))
        rows += [
            Row(
                [PART_LABELS.get(part) or yearly.risk_label(part), parts[part]], indent=1 + part.startswith("interest_")
            )
            for part in sorted(parts, key=lambda part: PART_LABELS.get(part, part) if name != "market" else part)
            if part != "total" and isinstance(parts[part], float) and (parts[part] or _is_direction(part, parts))
        ]
    return Section(
        "The standard formula's modules",
        [Table([Column(f"Module ({currency})"), Column("Charge", "amount")], rows)],
        "Standard formula",
    )


def solvency_sections(result: Result, entity: str, currency: str) -> list[Section]:
    model = result["internal_model"]
    return [
        _summary(result, currency),
        _comparison(result, currency),
        _cover(result, currency),
        *_model(model, entity, currency),
        _formula(result["standard_formula"], currency),
        *yearly.performance_sections(model["performance"], entity, result["settings"]),
        _around(model, currency),
        yearly.correlation_section(result),
    ]


def solvency_facts(result: Result) -> Facts:
    return [("Standard formula", result["rules"]), *yearly.simulation_facts(result["settings"])]


def solvency_document(content: Content, stamp: Stamp) -> Document:
    result = content["result"]
    sections = solvency_sections(result, content["context"]["entity"]["name"], currency_of(content))
    return statement_document(
        content, stamp, "Solvency capital requirement", "Solvency II, Article 101", sections, solvency_facts(result)
    )
