"""What the demo bank supplies for its parallel run of the FRTB. All of it is made up."""

import pandas as pd

from reports.demo.tables import table

STANDARDISED_CHARGES = {
    "US cash equities": 11e6,
    "Index options": 2e6,
    "Euro government bonds": 5e6,
    "Corporate credit": 6e6,
    "US Treasuries": 4e6,
    "Foreign exchange": 7e6,
    "Energy": 4e6,
    "Liquidity buffer": 1e6,
}
STANDARDISED_CHARGE_OF_ALL_DESKS = 31e6


def frtb_tables() -> dict[str, pd.DataFrame]:
    """The tables by file name. The weekly figures grow a little from each Friday to the next."""
    fridays = pd.date_range("2018-09-28", "2018-12-28", freq="W-FRI").date
    stress_losses = []
    charges = []
    for week, friday in enumerate(fridays):
        stress_losses.append((friday, "SIM_NASDAQ_VOL", 3e5 + 4e3 * week))
        default_risk = 2.4e6 + 2e4 * week
        charges.append((friday, default_risk, STANDARDISED_CHARGE_OF_ALL_DESKS, STANDARDISED_CHARGE_OF_ALL_DESKS))
    desk_charges = [(fridays[-1], desk, charge) for desk, charge in STANDARDISED_CHARGES.items()]
    return {
        "frtb_factors.csv": table(
            "factor subcategory modellable reduced_set",
            ("SP500", "large_cap", None, None),
            ("NASDAQ", "large_cap", None, None),
            ("SIM_SP500_VOL", "large_cap_volatility", None, None),
            ("SIM_NASDAQ_VOL", "large_cap_volatility", "no", None),
            ("SIM_CORPORATE_SPREAD", "corporate_investment_grade", None, None),
            ("WTI", "energy", None, None),
            ("EURCHF", None, None, "no"),
        ),
        "stress_losses.csv": table("date factor other", *stress_losses),
        "charges.csv": table("date drc sa_model_desks sa_all_desks", *charges),
        "desk_charges.csv": table("date portfolio standardised", *desk_charges),
    }
