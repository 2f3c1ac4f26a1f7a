from datetime import date

import pytest

from reports.documents.formatting import shown


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (None, "amount", ""),
        ("-1", "amount", "-1"),
        (date(2018, 12, 31), "amount", "2018-12-31"),
        (-1234567.8, "amount", "\N{MINUS SIGN}1,234,568"),
        (-0.4, "amount", "0"),
        (3.4, "factor", "3.40"),
        (0.1234, "percent", "12.34%"),
        (0.012345678, "number", "0.0123457"),
        (2.5, "number", "2.5"),
        (12345670.0, "number", "12,345,670"),
        (0.0, "number", "0"),
    ],
)
def test_a_value_reads_as_its_style_says(value, style, text):
    assert shown(value, style) == text
