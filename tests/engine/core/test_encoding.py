import numpy as np

from capital.engine.core.encoding import decode_arrays, encode_arrays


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
