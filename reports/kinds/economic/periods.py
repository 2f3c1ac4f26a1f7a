"""The figures of economic capital that one period's report compares with another's."""

from capital.engine.one_year.results import EconomicCapital
from reports.kinds.one_year.allocations import largest_first
from reports.kinds.one_year.periods import ComparedFigure
from reports.kinds.one_year.sections import risk_label


def compared_figures(result: EconomicCapital) -> list[ComparedFigure]:
    """Gives the entity's capital and RAROC, and the capital of the units directly under it."""
    total = result["total"]
    figures: list[ComparedFigure] = [
        ("Economic capital", "amount", total["capital"]),
        ("Simulation error", "amount", total["simulation_error"]),
        ("Expected loss", "amount", total["mean"]),
    ]
    for line in result["performance"]:
        if not line["path"]:
            figures.append((f"RAROC, {line['basis']}", "percent", line["raroc"]))
    for node in result["nodes"]:
        if len(node["path"]) == 1:
            figures.append((f"Capital of {node['path'][0]}", "amount", node["capital"]))
    return figures


def capital_by_risk(result: EconomicCapital) -> dict[str, float]:
    """Gives each risk's stand-alone capital, the largest first, and the diversification that leads to the total."""
    parts = {risk_label(risk["risk"]): risk["undiversified"] for risk in largest_first(result["risks"])}
    parts["Diversification"] = result["total"]["capital"] - sum(parts.values())
    return parts
