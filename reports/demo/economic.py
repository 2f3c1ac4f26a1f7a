"""The demo bank's tables for economic capital. All of them are made up."""

import numpy as np
import pandas as pd

CORPORATE, RETAIL = "Banking/Corporate loans", "Banking/Mortgages"


def table(columns: str, *rows: tuple[object, ...]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns.split())


def _obligors(random: np.random.Generator) -> pd.DataFrame:
    sectors, chances = ("Industry", "Services", "Property"), (0.001, 0.003, 0.01, 0.03)
    loans = [
        (
            f"Borrower {n}",
            CORPORATE,
            round(random.lognormal(15, 0.6), -4),
            chances[n % 4],
            0.45,
            sectors[n % 3],
            None,
            None,
        )
        for n in range(1, 121)
    ]
    pool = ("Mortgage pool", RETAIL, 900e6, 0.008, 0.2, "Property", 0.15, 6000)
    return table("obligor unit exposure pd lgd sector correlation count", *loans, pool)


def economic_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    plans = {
        "Markets/Equities": (7e6, 4.6e6),
        "Markets/Fixed income": (4.2e6, 3.1e6),
        "Markets/FX and commodities": (3.4e6, 2.5e6),
        "Treasury": (0.5e6, 0.3e6),
        CORPORATE: (11e6, 4.5e6),
        RETAIL: (10.5e6, 5.5e6),
    }
    lines = [
        (unit, basis, round(revenue * (1 if basis == "planned" else random.normal(1, 0.08)), -4), costs)
        for basis in ("planned", "realised")
        for unit, (revenue, costs) in plans.items()
    ]
    return {
        "year_settings.csv": table(
            "setting value",
            ("scenarios", "50000"),
            ("copula", "student"),
            ("measure", "tvar"),
            ("confidence", "0.997"),
            ("return_on_capital", "0.01"),
        ),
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
        "obligors.csv": _obligors(random),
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
        "performance.csv": table("unit basis revenue costs", *lines),
        "budgets.csv": table(
            "unit amount", ("Markets", 30e6), ("Markets/Equities", 9e6), (CORPORATE, 30e6), (RETAIL, 18e6)
        ),
    }
