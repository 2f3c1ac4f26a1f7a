"""Versions of market history."""

import numpy as np

from capital.engine.market.quotes import Series, decode_quotes, encode_quotes, overlay


def test_a_later_version_of_a_quote_wins():
    days = np.array(["2018-01-01", "2018-01-02", "2018-01-03"], "datetime64[D]")
    earlier = encode_quotes({"X": Series(days[:2], np.array([1.0, 2.0]))})
    later = encode_quotes({"X": Series(days[1:], np.array([5.0, 3.0]))})
    merged = overlay([decode_quotes(earlier), decode_quotes(later)])["X"]
    assert merged.days.tolist() == days.tolist()
    assert merged.values.tolist() == [1, 5, 3]
