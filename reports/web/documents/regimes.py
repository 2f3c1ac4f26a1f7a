"""Two regimes' statements for one day, side by side."""

from collections.abc import Sequence
from datetime import date

from reports.documents.blocks import Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds import FRTB_KIND, Content
from reports.kinds.registry import REPORTS


def _parts(content: Content) -> dict[str, float]:
    capital = content["capital"]
    if content["kind"] == FRTB_KIND:
        is_latest = capital["aggregate"] == sum(capital["latest"].values())
        ses = capital["latest" if is_latest else "average"]["ses"]
        parts = {
            "Expected shortfall (IMCC)": capital["aggregate"] - ses,
            "Non-modellable factors (SES)": ses,
            "Default and migration risk": capital["drc"]["requirement"],
            "Surcharge for amber desks": capital["surcharge"],
        }
    else:
        labels = {
            "var": "VaR",
            "stressed_var": "Stressed VaR",
            "irc": "Default and migration risk",
            "crm": "Comprehensive risk",
        }
        parts = {label: capital[name]["requirement"] for name, label in labels.items() if capital[name]}
    return parts | {
        "Standardised charges, add-ons and cap": capital["modelled"] - sum(parts.values()),
        "Manual adjustments": capital["adjustments"],
    }


def _desk_shares(content: Content) -> dict[str, float]:
    if content["kind"] == FRTB_KIND:
        amounts = {name: desk["share"] for name, desk in content["frtb"]["desks"].items() if desk["in_model"]}
    else:
        amounts = {
            node["path"][-1]: node["var_contribution"] or 0.0
            for node in content["risk"]["nodes"]
            if node["kind"] == "portfolio"
        }
    return {name: amount / total for name, amount in amounts.items()} if (total := sum(amounts.values())) else {}


def regime_blocks(pair: Sequence[Content], history: Sequence[dict[date, float]]) -> tuple[KeyFigures, list[Section]]:
    """The official regime comes first, in both."""
    labels, currency = [REPORTS[each["kind"]].label for each in pair], pair[0]["context"]["entity"]["currency"]
    official, parallel = (each["capital"]["own_funds"] for each in pair)
    figures = [
        Figure(f"{labels[0]}, official", Cell(official, "amount"), currency),
        Figure(
            f"{labels[1]}, parallel run",
            Cell(parallel, "amount"),
            "Provisional" if pair[1]["provisional"] else currency,
        ),
        Figure(
            "Difference", Cell(parallel - official, "amount"), f"{parallel / official - 1:+.1%}" if official else ""
        ),
    ]
    parts, shares = list(map(_parts, pair)), list(map(_desk_shares, pair))
    names = [
        name
        for name in dict.fromkeys([*list(parts[0])[:-2], *parts[1]])
        if any(round(each.get(name, 0)) for each in parts)
    ]
    rows = [
        *(Row([name, *(each.get(name) for each in parts)]) for name in names),
        Row(["Own funds requirement", official, parallel], "total"),
    ]
    desks = [Row([name, *(each.get(name) for each in shares)]) for name in sorted({*shares[0], *shares[1]})]
    note = Text("Of ten-day VaR under a VaR regime, and of the IMCC under the FRTB.", is_note=True)
    sections = [
        Section(
            "What each is made of", [Table([Column(currency), *(Column(label, "amount") for label in labels)], rows)]
        ),
        Section(
            "Each desk's share", [Table([Column("Desk"), *(Column(label, "percent") for label in labels)], desks), note]
        ),
    ]
    if len(days := sorted(history[0].keys() & history[1].keys())) > 1:
        plots = [
            Plot(labels[0], "line", [history[0][day] for day in days]),
            Plot(labels[1], "dashed", [history[1][day] for day in days]),
        ]
        sections.append(
            Section("Over the days with both statements", [Chart("Own funds requirement", currency, days, plots)])
        )
    return KeyFigures(figures), sections
