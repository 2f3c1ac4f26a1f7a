"""The demo bank's tables for economic capital. All of them are made up."""

import numpy as np
import pandas as pd

from reports.demo.tables import TableRow, table

CORPORATE = "Banking/Corporate loans"
RETAIL = "Banking/Mortgages"
# The borrowers take turns at the sectors and at the probabilities of default.
BORROWERS = 120
SECTORS = ("Industry", "Services", "Property")
DEFAULT_PROBABILITIES = (0.001, 0.003, 0.01, 0.03)
LOSS_GIVEN_DEFAULT = 0.45
PLANS = {
    "Markets/Equities": (7e6, 4.6e6),
    "Markets/Fixed income": (4.2e6, 3.1e6),
    "Markets/FX and commodities": (3.4e6, 2.5e6),
    "Treasury": (0.5e6, 0.3e6),
    CORPORATE: (11e6, 4.5e6),
    RETAIL: (10.5e6, 5.5e6),
}
"""Each unit's planned revenue and costs."""
REVENUE_DEVIATION = 0.08


def _obligors(random: np.random.Generator) -> pd.DataFrame:
    rows: list[TableRow] = []
    for number in range(1, BORROWERS + 1):
        exposure = round(random.lognormal(mean=15, sigma=0.6), -4)
        probability = DEFAULT_PROBABILITIES[number % len(DEFAULT_PROBABILITIES)]
        sector = SECTORS[number % len(SECTORS)]
        rows.append((f"Borrower {number}", CORPORATE, exposure, probability, LOSS_GIVEN_DEFAULT, sector, None, None))
    rows.append(("Mortgage pool", RETAIL, 900e6, 0.008, 0.2, "Property", 0.15, 6000))
    return table("obligor unit exposure pd lgd sector correlation count", *rows)


def _performance(random: np.random.Generator) -> pd.DataFrame:
    """The plans, and outcomes in which the revenue differs from them by chance."""
    rows = [(unit, "planned", revenue, costs) for unit, (revenue, costs) in PLANS.items()]
    for unit, (revenue, costs) in PLANS.items():
        realised_revenue = round(revenue * random.normal(1, REVENUE_DEVIATION), -4)
        rows.append((unit, "realised", realised_revenue, costs))
    return table("unit basis revenue costs", *rows)


def economic_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The tables by file name."""
    performance = _performance(random)
    obligors = _obligors(random)
    return {
        "year_settings.csv": table(
            "setting value",
            ("scenarios", "50000"),
            ("copula", "student"),
            ("measure", "tvar"),
            ("confidence", "0.997"),
            ("return_on_capital", "0.01"),
        ),
        # The last four years were calm ones for shares.
        "volatilities.csv": table("factor volatility", ("SP500", 0.16), ("NASDAQ", 0.2)),
        "correlations.csv": table(
            "risk other correlation",
            ("market", "credit", 0.5),
            ("market", "operational", 0.2),
            ("market", "business", 0.4),
            ("credit", "operational", 0.2),
            ("credit", "business", 0.3),
            ("operational", "business", 0.2),
            ("business", "business", 0.5),
        ),
        "obligors.csv": obligors,
        "operational_events.csv": table(
            "unit event frequency severity scale shape limit",
            ("Index options", "Unauthorised trading", 0.05, "pareto", 1e6, 1.5, 25e6),
            (CORPORATE, "Documentation errors", 4, "lognormal", 25_000, 1.4, None),
            (RETAIL, "External fraud", 30, "lognormal", 4_000, 1.3, None),
        ),
        "business_risks.csv": table(
            "unit distribution deviation", (CORPORATE, "normal", 1.1e6), (RETAIL, "student", 0.8e6)
        ),
        "stop_losses.csv": table("unit amount", ("Energy", 2e6)),
        "performance.csv": performance,
        "budgets.csv": table(
            "unit amount", ("Markets", 30e6), ("Markets/Equities", 13e6), (CORPORATE, 30e6), (RETAIL, 18e6)
        ),
    }
