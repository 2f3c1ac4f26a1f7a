"""The sections that the documents of the one-year simulation share."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Literal

from capital.engine.core.findings import counted
from capital.engine.one_year.input_tables import BASES
from capital.engine.one_year.ranking import STANDARD_ERRORS
from capital.engine.one_year.results import Correlations, Histogram, Performance, StatedCalibration, StatedSettings
from reports.documents.blocks import Bar, Bars, Block, Cell, Chart, Column, Plot, Row, Section, Table, Text
from reports.kinds.sections.common import Facts

MOST_BARS = 16
MOST_CORRELATIONS_ON_A_PAGE = 30
# The axis starts below a count of one, so that a single year still has a bar.
FOOT_OF_AXIS = 0.5
HURDLE_TOLERANCE = 1e-9
DIGITS_OF_AN_ERROR = 2
MOST_VOLATILITIES_ON_A_PAGE = 60


def risk_label(risk: str) -> str:
    """Writes a risk's name for a reader: non_life becomes Non-life."""
    return risk.replace("_", "-").capitalize()


def node_label(path: Sequence[str], entity: str) -> str:
    """Gives a unit's own name, or the entity's for the top of the tree."""
    return path[-1] if path else entity


def rounded_error(error: float | None) -> float | None:
    """Rounds a standard error to the few digits that are known of it."""
    return None if error is None else float(f"{error:.{DIGITS_OF_AN_ERROR}g}")


def distribution_section(histogram: Histogram, var: float, var_label: str, currency: str) -> Section:
    """Draws the histogram of the year's loss, with the years beyond the VaR set apart."""
    body: list[float | None] = []
    tail: list[float | None] = []
    for loss, count in zip(histogram["losses"], histogram["counts"], strict=True):
        # A logarithmic axis has no place for an empty bin.
        height = count or None
        body.append(height if loss <= var else None)
        tail.append(height if loss > var else None)
    chart = Chart(
        "Distribution of the one-year loss",
        "Years, on a logarithmic scale",
        histogram["losses"],
        [Plot("Simulated years", "bars", body), Plot(f"Beyond {var_label}", "tail", tail)],
        baseline=FOOT_OF_AXIS,
        is_logarithmic=True,
        across=f"loss in {currency}",
    )
    note = Text("The outermost bars also hold the years that lie beyond them.", is_note=True)
    return Section("The loss distribution and its tail", [chart, note], shown="not in workbook")


def _bar_role(line: Performance) -> Literal["part", "fall", "total"]:
    if line["eva"] is not None and line["eva"] < 0:
        return "fall"
    return "part" if line["path"] else "total"


def _raroc_chart(lines: Sequence[Performance], basis: str, entity: str) -> Section:
    """Draws each unit's RAROC against the entity's hurdle. A unit with another hurdle says so in its label."""
    hurdle = lines[0]["hurdle"]
    rated = [line for line in lines if line["raroc"] is not None]
    nearest_the_top = sorted(rated, key=lambda line: len(line["path"]))[:MOST_BARS]

    bars = []
    has_other_hurdles = False
    for line in lines:
        if line["raroc"] is None or line not in nearest_the_top:
            continue
        label = node_label(line["path"], entity)
        if abs(line["hurdle"] - hurdle) > HURDLE_TOLERANCE:
            label += f" ({line['hurdle']:.1%})"
            has_other_hurdles = True
        bars.append(Bar(label, line["raroc"], role=_bar_role(line)))

    notes = []
    if has_other_hurdles:
        notes.append("A unit's own hurdle is in brackets.")
    if len(bars) < len(lines):
        notes.append(f"The table has {counted(len(lines) - len(bars), 'more unit')}.")
    blocks: list[Block] = [Bars(f"RAROC, {basis}", "RAROC", bars, "percent", ("Hurdle", hurdle))]
    if notes:
        blocks.append(Text(" ".join(notes), is_note=True))
    return Section(f"RAROC against the hurdle, {basis}", blocks, shown="not in workbook")


def _raroc_row(line: Performance, entity: str, return_on_capital: float) -> Row:
    income_formula = f"({{revenue}}-{{costs}}-{{loss}}+{return_on_capital!r}*{{capital}})*(1-{line['tax']!r})"
    return Row(
        [
            node_label(line["path"], entity),
            line["revenue"],
            line["costs"],
            line["expected_loss"],
            line["capital"],
            Cell(line["income"], formula=income_formula),
            Cell(line["raroc"], formula='IF({capital}>0,{income}/{capital},"")'),
            line["hurdle"],
            Cell(line["eva"], formula="{income}-{hurdle}*{capital}"),
        ],
        role="" if line["path"] else "total",
        indent=len(line["path"]),
    )


def raroc_title(basis: str) -> str:
    """Gives the title of the table of RAROC and EVA, by which a key figure links to it."""
    return f"RAROC and EVA, {basis}"


def _raroc_table(lines: Sequence[Performance], basis: str, entity: str, return_on_capital: float) -> Section:
    columns = [
        Column("Unit"),
        Column("Revenue", "amount", "revenue"),
        Column("Costs", "amount", "costs"),
        Column("Expected loss", "amount", "loss"),
        Column("Capital", "amount", "capital"),
        Column("Income after tax", "amount", "income"),
        Column("RAROC", "percent"),
        Column("Hurdle", "percent", "hurdle"),
        Column("EVA", "amount"),
    ]
    table = Table(columns, [_raroc_row(line, entity, return_on_capital) for line in lines])
    note = Text(
        "A unit that hedges the rest has no positive capital, and so an EVA and no RAROC. What ageing positions are"
        " expected to earn is taken to be in revenue, and does not lower the expected loss here.",
        is_note=True,
    )
    return Section(raroc_title(basis), [table, note], "Performance")


def _rank_label(line: Performance, peers: Sequence[Performance]) -> str:
    rank = line.get("rank")
    if rank is None:
        return "Not ranked"
    is_shared = sum(peer.get("rank") == rank for peer in peers) > 1
    return f"{rank}, shared" if is_shared else str(rank)


def _ranking(lines: Sequence[Performance], basis: str) -> list[Section]:
    """Lists each level's units by rank. Those that share a rank are in the order of the tree, and not of RAROC."""
    rows = []
    for level in sorted({len(line["path"]) for line in lines if line.get("rank")}):
        peers = [line for line in lines if len(line["path"]) == level]
        rows.append(Row([f"Level {level}"], "heading"))
        for line in sorted(peers, key=lambda line: line.get("rank") or math.inf):
            name = "/".join(line["path"])
            rows.append(Row([name, line["raroc"], line.get("raroc_error"), _rank_label(line, peers)], indent=1))
    if not rows:
        return []
    columns = [Column("Unit"), Column("RAROC", "percent"), Column("Simulation error", "percent"), Column("Rank")]
    note = (
        f"Units share a rank unless their RAROCs are further apart than {STANDARD_ERRORS} standard errors of each. One"
        " whose capital may be zero or less is not ranked."
    )
    return [Section(f"Units ranked by RAROC, {basis}", [Table(columns, rows), Text(note, is_note=True)], "Performance")]


def _other_ratios(lines: Sequence[Performance], basis: str, entity: str) -> Section:
    columns = [
        Column("Unit"),
        Column("Sharpe ratio", "factor"),
        Column("Sortino ratio", "factor"),
        Column("Return over VaR", "factor"),
    ]
    rows = []
    for line in lines:
        label = node_label(line["path"], entity)
        rows.append(Row([label, line["sharpe"], line["sortino"], line["return_over_var"]], indent=len(line["path"])))
    return Section(f"Other ratios, {basis}", [Table(columns, rows)], "Performance", "detail")


def performance_sections(lines: Sequence[Performance], entity: str, settings: StatedSettings) -> list[Section]:
    """Gives a chart, the table of RAROC, its ranks and other ratios, for the planned year and for the realised one."""
    sections = []
    for basis in BASES:
        lines_of_basis = [line for line in lines if line["basis"] == basis]
        if lines_of_basis:
            sections += [
                _raroc_chart(lines_of_basis, basis, entity),
                _raroc_table(lines_of_basis, basis, entity, settings["return_on_capital"]),
                *_ranking(lines_of_basis, basis),
                _other_ratios(lines_of_basis, basis, entity),
            ]
    return sections


def correlation_section(correlations: Correlations) -> Section:
    """Lists the pairs of drivers that are correlated. A long list is left to the workbook."""
    drivers = correlations["drivers"]
    rows = []
    for first, second in combinations(range(len(drivers)), 2):
        if correlation := correlations["matrix"][first][second]:
            rows.append(Row([drivers[first], drivers[second], correlation]))
    table = Table([Column("Risk"), Column("With"), Column("Correlation", "factor")], rows)
    return Section(
        "Correlations",
        [table, Text("Every other pair has none.", is_note=True)],
        "Correlations",
        "workbook" if len(rows) > MOST_CORRELATIONS_ON_A_PAGE else "detail",
    )


def calibration_sections(calibration: StatedCalibration | None) -> list[Section]:
    """Lists the volatility of each market factor and where it comes from. A long list is left to the workbook."""
    if not calibration or not calibration["volatilities"]:
        return []
    rows = []
    for factor in calibration["volatilities"]:
        rows.append(Row([factor["factor"], factor["volatility"], "Stated" if factor["is_stated"] else "History"]))
    note = "A price's volatility is a share of it, and that of a rate or a spread is in percentage points."
    if calibration["first"]:
        note += f" The history is that of {calibration['first']} to {calibration['last']}."
    table = Table([Column("Factor"), Column("Volatility over a year", "percent"), Column("Source")], rows)
    is_long = len(rows) > MOST_VOLATILITIES_ON_A_PAGE
    blocks: list[Block] = [table, Text(note, is_note=True)]
    return [Section("Market volatilities", blocks, "Volatilities", "workbook" if is_long else "detail")]


def _calibrated_on(settings: StatedSettings) -> str:
    calibration = settings.get("market_calibration", "recent")
    if calibration == "period":
        return f"fitted to the days from {settings['market_from']} to {settings['market_to'] or 'the valuation date'}"
    if calibration == "all":
        return "fitted to all history"
    if calibration == "stated":
        return "at stated volatilities and correlations"
    return f"fitted to {settings['market_history']:,} days"


def simulation_facts(settings: StatedSettings) -> Facts:
    """Describes the model, for the part of a document that gives its basis."""
    copula = f"Student, {settings['copula_df']:g} degrees of freedom" if settings["copula"] == "student" else "Gaussian"
    assumption = settings["market_assumption"].replace("_", " ").capitalize()
    market = (
        f"{assumption}; {settings['market_periods']} periods of Student moves with {settings['market_df']:g} degrees"
        f" of freedom, {_calibrated_on(settings)}"
    )
    ageing = "They decay, pay and expire, and the cash is kept" if settings.get("ageing") == "yes" else "None"
    return [
        ("Simulated years", f"{settings['scenarios']:,}, from seed {settings['seed']}"),
        ("Copula", copula),
        ("Market risk", market),
        ("Ageing of positions", ageing),
        ("Correlation of credit sectors", f"{settings['sector_correlation']:g}"),
    ]
