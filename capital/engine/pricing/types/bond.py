"""A fixed-coupon bond at its dirty value. The quantity is the nominal."""

from collections.abc import Iterator

import numpy as np

from capital.engine.calendars import add_months
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.cash_flows import CashFlows
from capital.engine.pricing.terms import PositionType, Terms

FREQUENCIES = (1, 2, 3, 4, 6, 12)


def _claims(terms: Terms) -> Iterator[Claims]:
    today = np.datetime64(terms.day, "D")
    for currency, bonds in terms.by_currency():
        # A bond without coupons needs no frequency.
        frequency = np.where(bonds["coupon"] == 0, 1, bonds["frequency"])
        bonds.refuse(~np.isin(frequency, FREQUENCIES), "must be 1, 2, 3, 4, 6 or 12 coupons a year.", "frequency")
        maturity, step = bonds["maturity"], 12 // frequency.astype(np.int64)
        months_left = (maturity.astype("datetime64[M]") - today.astype("datetime64[M]")).astype(np.int64)
        counts = months_left // step + 1
        bond = np.repeat(np.arange(len(bonds)), counts)
        periods_back = np.arange(len(bond)) - np.repeat(np.cumsum(counts) - counts, counts)
        days_ahead = (add_months(maturity[bond], -periods_back * step[bond]) - today).astype(np.int64)
        amounts = bonds["quantity"][bond] * ((bonds["coupon"] / 100 / frequency)[bond] + (periods_back == 0))
        due = days_ahead > 0
        yield CashFlows(currency, bonds.rows[bond[due]], bonds.discount_curve(currency), days_ahead[due], amounts[due])


BOND = PositionType(("currency", "maturity", "coupon"), _claims)
