import numpy as np

from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.market.quotes import Series, decode_quotes, encode_quotes, overlay


def test_arrays_read_back_whole():
    arrays = {
        "text": np.array(["a", "größer", ""]),
        "days": np.array(["2018-12-31", "NaT"], "datetime64[D]"),
        "matrix": np.arange(6.0).reshape(2, 3).T,
        "empty": np.zeros((0, 4)),
    }
    np.testing.assert_equal(decode_arrays(encode_arrays(arrays)), arrays)


def test_the_width_that_text_is_held_in_does_not_change_its_bytes():
    assert encode_arrays({"id": np.array(["a"], "U1")}) == encode_arrays({"id": np.array(["a"], "U30")})


def test_a_later_version_of_a_quote_wins():
    days = np.array(["2018-01-01", "2018-01-02", "2018-01-03"], "datetime64[D]")
    versions = [{"X": Series(days[:2], np.array([1.0, 2.0]))}, {"X": Series(days[1:], np.array([5.0, 3.0]))}]
    merged = overlay(decode_quotes(encode_quotes(version)) for version in versions)["X"]
    assert (merged.days.tolist(), merged.values.tolist()) == (days.tolist(), [1, 5, 3])
