"""The sections of the solvency report that add the standard formula up, and break its modules down."""

from capital.engine.solvency.results import MarketCharges, Modules, StandardFormula
from reports.documents.blocks import Bars, Column, Row, Section, Table, waterfall

BUILD_UP = "From the modules to the SCR"


def _part_rows(charges: dict[str, float]) -> list[Row]:
    """Gives a row for each charge, by its label, that is not zero."""
    return [Row([label, charge], indent=1) for label, charge in charges.items() if charge]


def _module_rows(label: str, total: float, charges: dict[str, float]) -> list[Row]:
    return [Row([label, total], "total"), *_part_rows(charges)]


def _market_rows(market: MarketCharges) -> list[Row]:
    rows = _module_rows(
        "Market",
        market["total"],
        {
            "Concentration": market.get("concentration", 0),
            "Currency": market.get("currency", 0),
            "Equity": market.get("equity", 0),
        },
    )
    if market.get("interest"):
        # Both shocks are shown, though one usually costs nothing.
        rows += [
            Row(["Interest rates, the higher of:", market["interest"]], indent=1),
            Row(["Rates down", market["interest_down"]], indent=2),
            Row(["Rates up", market["interest_up"]], indent=2),
        ]
    return rows + _part_rows({"Property": market.get("property", 0), "Spread": market.get("spread", 0)})


def modules_section(modules: Modules, currency: str) -> Section:
    """Lists each module, with those of its sub-modules that have a charge."""
    rows = _market_rows(modules["market"])

    default = modules["default"]
    default_parts = {"Type 1: reinsurers and banks": default["type1"], "Type 2: receivables": default["type2"]}
    rows += _module_rows("Counterparty default", default["total"], default_parts)

    life = modules["life"]
    life_parts = {
        "Catastrophe": life["catastrophe"],
        "Disability": life["disability"],
        "Expense": life["expense"],
        "Lapse": life["lapse"],
        "Longevity": life["longevity"],
        "Mortality": life["mortality"],
        "Revision": life["revision"],
    }
    rows += _module_rows("Life", life["total"], life_parts)

    health = modules["health"]
    health_parts = {
        "Not similar to life": health["nslt"],
        "Similar to life": health["slt"],
        "Catastrophe": health["catastrophe"],
    }
    rows += _module_rows("Health", health["total"], health_parts)

    non_life = modules["non_life"]
    non_life_parts = {
        "Premium and reserve": non_life["premium_reserve"],
        "Catastrophe": non_life["catastrophe"],
        "Lapse": non_life["lapse"],
    }
    rows += _module_rows("Non-life", non_life["total"], non_life_parts)

    table = Table([Column(f"Module ({currency})"), Column("Charge", "amount")], rows)
    return Section("The standard formula's modules", [table], "Standard formula")


def build_up_section(standard: StandardFormula, currency: str) -> Section:
    """Shows how the modules, diversification and loss absorbency add up to the SCR."""
    steps = {
        "Market": standard["market"],
        "Counterparty default": standard["default"],
        "Life underwriting": standard["life"],
        "Health underwriting": standard["health"],
        "Non-life underwriting": standard["non_life"],
        "Diversification": standard["diversification"],
        "Intangible assets": standard["intangibles"],
        "Operational": standard["operational"],
        "Absorbed by technical provisions": standard["lac_tp"],
        "Absorbed by deferred taxes": standard["lac_dt"],
        "Capital add-on": standard["add_on"],
    }
    charged = [(label, amount) for label, amount in steps.items() if amount]
    return Section(BUILD_UP, [Bars(BUILD_UP, currency, waterfall(charged, "SCR"))], shown="not in workbook")
