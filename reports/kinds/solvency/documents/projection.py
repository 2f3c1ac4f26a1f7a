"""The sections of the solvency report that follow the ratios over the business plan."""

from capital.engine.solvency.results import ProjectedPath, ProjectedYear, Solvency, approved_model
from reports.documents.blocks import Cell, Column, Row, Section, Table, Text

SHEET = "Projection"
SIMPLIFICATIONS = (
    "Simplifications: the mix of assets and of business stays as it is, hedges are renewed, and today's curves and"
    " legal parameters hold. Market risk grows with the investments, default and life risk with the provisions, and"
    " non-life and health risk with premiums and reserves. Own funds change by the plan's profit, dividends and new"
    " capital alone. A stress is today's loss, scaled to its year and taken before tax. It lowers the equity and"
    " property charges, or raises the reserves, but changes no other risk. There is no recovery and no management"
    " action."
)
MODEL_SIMPLIFICATION = " The model's SCR is not simulated again, and moves in proportion to the standard formula's."


def _year_label(year: ProjectedYear) -> str:
    return f"Year {year['year']}" if year["year"] else "Now"


def _ratios_table(paths: list[ProjectedPath], warning_ratio: float) -> Table:
    columns = [Column("SCR ratio"), *(Column(_year_label(year), "percent") for year in paths[0]["years"])]
    rows = []
    for path in paths:
        ratios = [year["scr_ratio"] for year in path["years"]]
        is_low = any(ratio is not None and ratio < warning_ratio for ratio in ratios)
        label = f"{path['name']} (below {warning_ratio:.0%})" if is_low else path["name"]
        rows.append(Row([label, *ratios], "marked" if is_low else ""))
    return Table(columns, rows)


def _workings_table(paths: list[ProjectedPath], currency: str) -> Table:
    columns = [
        Column(f"Year ({currency})"),
        Column("Planned change in own funds", "amount"),
        Column("Loss in the stress", "amount"),
        Column("Eligible own funds", "amount", "funds"),
        Column("SCR", "amount", "scr"),
        Column("SCR ratio", "percent"),
        Column("MCR", "amount"),
        Column("MCR ratio", "percent"),
    ]
    rows = []
    for path in paths:
        rows.append(Row([path["name"]], "heading"))
        for year in path["years"][1:]:
            ratio = Cell(year["scr_ratio"], formula='IF({scr}>0,{funds}/{scr},"")')
            amounts = [year["change"], year["stress_loss"], year["eligible"], year["scr"]]
            rows.append(Row([_year_label(year), *amounts, ratio, year["mcr"], year["mcr_ratio"]], indent=1))
    return Table(columns, rows)


def projection_sections(result: Solvency, currency: str) -> list[Section]:
    """Gives the SCR ratio by year and stress, and the amounts behind it. Without a business plan there is neither."""
    paths = result.get("projection", [])
    if not paths:
        return []
    stresses = "\n".join(f"{path['name']}: {path['description']}" for path in paths[1:])
    simplifications = SIMPLIFICATIONS + MODEL_SIMPLIFICATION if approved_model(result) else SIMPLIFICATIONS
    ratios = _ratios_table(paths, result["warning_ratio"])
    return [
        Section(
            "The ratio over the business plan", [ratios, Text(stresses), Text(simplifications, is_note=True)], SHEET
        ),
        Section("The business plan year by year", [_workings_table(paths, currency)], SHEET, "detail"),
    ]
