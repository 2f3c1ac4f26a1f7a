"""What the documents of the one-year simulation share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from capital.engine.core.findings import counted
from reports.documents.blocks import Bar, Bars, Block, Cell, Chart, Column, Plot, Row, Section, Table, Text
from reports.kinds.sections.common import Facts

MOST_BARS = 16
# Below the count of one, so that a single year still has a bar.
FOOT_OF_AXIS = 0.5


def risk_label(risk: str) -> str:
    return risk.replace("_", "-").capitalize()


def node_label(path: Sequence[str], entity: str) -> str:
    return path[-1] if path else entity


def distribution_section(histogram: Mapping[str, list[float]], var: float, label: str, currency: str) -> Section:
    bins = list(zip(histogram["losses"], histogram["counts"], strict=True))
    plots = [
        Plot("Simulated years", "bars", [count if count and loss <= var else None for loss, count in bins]),
        Plot(f"Beyond {label}", "tail", [count if count and loss > var else None for loss, count in bins]),
    ]
    chart = Chart(
        "Distribution of the one-year loss",
        "Years, on a logarithmic scale",
        histogram["losses"],
        plots,
        baseline=FOOT_OF_AXIS,
        is_logarithmic=True,
        across=f"loss in {currency}",
    )
    note = Text("The outermost bars also hold the years that lie beyond them.", is_note=True)
    return Section("The loss distribution and its tail", [chart, note], shown="not in workbook")


def _performance_row(line: Mapping[str, Any], entity: str, return_on_capital: float) -> Row:
    income = f"({{revenue}}-{{costs}}-{{loss}}+{return_on_capital!r}*{{capital}})*(1-{line['tax']!r})"
    cells = [
        node_label(line["path"], entity),
        *(line[name] for name in ("revenue", "costs", "expected_loss", "capital")),
        Cell(line["income"], formula=income),
        Cell(line["raroc"], formula='IF({capital}>0,{income}/{capital},"")'),
        line["hurdle"],
        Cell(line["eva"], formula="{income}-{hurdle}*{capital}"),
    ]
    return Row(cells, "" if line["path"] else "total", len(line["path"]))


def _against_hurdle(lines: Sequence[Mapping[str, Any]], entity: str) -> list[Block]:
    """The line is at the entity's hurdle. A unit with another says so in its label."""
    hurdle, rated = lines[0]["hurdle"], [line for line in lines if line["raroc"] is not None]
    highest = sorted(rated, key=lambda line: len(line["path"]))[:MOST_BARS]
    others = [line for line in highest if abs(line["hurdle"] - hurdle) > 1e-9]
    bars = [
        Bar(
            node_label(line["path"], entity) + f" ({line['hurdle']:.1%})" * (line in others),
            line["raroc"],
            role="fall" if line["eva"] < 0 else "part" if line["path"] else "total",
        )
        for line in rated
        if line in highest
    ]
    notes = ["A unit's own hurdle is in brackets."] * bool(others)
    notes += [f"The table has {counted(len(lines) - len(bars), 'more unit')}."] * (len(bars) < len(lines))
    chart = Bars(f"RAROC, {lines[0]['basis']}", "RAROC", bars, "percent", ("Hurdle", hurdle))
    return [chart, *[Text(" ".join(notes), is_note=True)] * bool(notes)]


def performance_sections(
    lines: Sequence[Mapping[str, Any]], entity: str, settings: Mapping[str, Any]
) -> Iterator[Section]:
    amounts = {
        "revenue": "Revenue",
        "costs": "Costs",
        "loss": "Expected loss",
        "capital": "Capital",
        "income": "Income after tax",
    }
    columns = [Column("Unit"), *(Column(label, "amount", key) for key, label in amounts.items())]
    columns += [Column("RAROC", "percent"), Column("Hurdle", "percent", "hurdle"), Column("EVA", "amount")]
    ratios = {"sharpe": "Sharpe ratio", "sortino": "Sortino ratio", "return_over_var": "Return over VaR"}
    for basis in ("planned", "realised"):
        own = [line for line in lines if line["basis"] == basis]
        if not own:
            continue
        yield Section(f"RAROC against the hurdle, {basis}", _against_hurdle(own, entity), shown="not in workbook")
        table = Table(columns, [_performance_row(line, entity, settings["return_on_capital"]) for line in own])
        note = Text("A unit that hedges the rest has no positive capital, and so an EVA and no RAROC.", is_note=True)
        yield Section(f"RAROC and EVA, {basis}", [table, note], "Performance")
        rows = [
            Row([node_label(line["path"], entity), *map(line.get, ratios)], indent=len(line["path"])) for line in own
        ]
        others = Table([Column("Unit"), *(Column(label, "factor") for label in ratios.values())], rows)
        yield Section(f"Other ratios, {basis}", [others], "Performance", "detail")


def correlation_section(result: Mapping[str, Any]) -> Section:
    names, matrix = result["correlations"]["drivers"], result["correlations"]["matrix"]
    rows = [
        Row([name, other, matrix[row][column]])
        for row, name in enumerate(names)
        for column, other in enumerate(names)
        if column > row and matrix[row][column]
    ]
    table = Table([Column("Risk"), Column("With"), Column("Correlation", "factor")], rows)
    return Section(
        "Correlations",
        [table, Text("Every other pair has none.", is_note=True)],
        "Correlations",
        "workbook" if len(rows) > 30 else "detail",
    )


def simulation_facts(settings: Mapping[str, Any]) -> Facts:
    copula = f"Student, {settings['copula_df']:g} degrees of freedom" if settings["copula"] == "student" else "Gaussian"
    market = (
        f"{settings['market_assumption'].replace('_', ' ').capitalize()}; {settings['market_periods']} periods of"
        f" Student moves with {settings['market_df']:g} degrees of freedom, fitted to {settings['market_history']:,}"
        " days"
    )
    return [
        ("Simulated years", f"{settings['scenarios']:,}, from seed {settings['seed']}"),
        ("Copula", copula),
        ("Market risk", market),
        ("Correlation of credit sectors", f"{settings['sector_correlation']:g}"),
    ]
