"""What the demo bank supplies for its parallel run of the FRTB. All of it is made up."""

from datetime import date

import pandas as pd

from reports.demo.economic import table

PARALLEL_FROM = date(2018, 10, 5)
# The desk whose own P&L has a risk that the model lacks, with its size beside the model's.
AMBER_DESK, ITS_NOISE, USUAL_NOISE = "Corporate credit", 0.72, 0.1


def frtb_tables(desks: list[str]) -> dict[str, pd.DataFrame]:
    fridays = pd.date_range("2018-09-28", "2018-12-28", freq="W-FRI").date
    return {
        "frtb_factors.csv": table(
            "factor subcategory modellable reduced_set",
            *((name, "large_cap", None, None) for name in ("SP500", "NASDAQ")),
            ("SIM_SP500_VOL", "large_cap_volatility", None, None),
            ("SIM_NASDAQ_VOL", "large_cap_volatility", "no", None),
            ("SIM_CORPORATE_SPREAD", "corporate_investment_grade", None, None),
            ("WTI", "energy", None, None),
            ("EURCHF", None, None, "no"),
        ),
        "stress_losses.csv": table(
            "date factor other", *((day, "SIM_NASDAQ_VOL", 3e5 + 4e3 * week) for week, day in enumerate(fridays))
        ),
        "charges.csv": table(
            "date drc sa_model_desks sa_all_desks",
            *((day, 2.4e6 + 2e4 * week, 31e6, 31e6) for week, day in enumerate(fridays)),
        ),
        "desk_charges.csv": table(
            "date portfolio standardised",
            *((fridays[-1], desk, size * 1e6) for desk, size in zip(desks, (11, 2, 5, 6, 4, 7, 4, 1), strict=True)),
        ),
    }
