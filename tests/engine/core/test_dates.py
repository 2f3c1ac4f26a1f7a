"""Date arithmetic on arrays."""

import numpy as np
import QuantLib as ql

from capital.engine.core.dates import add_months


def test_months_are_added_as_quantlib_adds_them():
    random = np.random.default_rng(1)
    days = np.datetime64("2015-01-01") + random.integers(0, 3000, 500)
    months = random.integers(-400, 400, 500)
    expected = []
    for day, count in zip(days.tolist(), months.tolist(), strict=True):
        expected.append((ql.Date.from_date(day) + ql.Period(count, ql.Months)).to_date())
    assert add_months(days.astype(int), months).astype("datetime64[D]").tolist() == expected
