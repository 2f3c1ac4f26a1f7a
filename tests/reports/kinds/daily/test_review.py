import pytest

from tests import books
from tests.reports.kinds.helpers import closed

pytestmark = pytest.mark.django_db


@pytest.mark.slow
@pytest.mark.parametrize(("days", "reasons"), [(249, ["249 of the 250"]), (58, ["58 of the 250", "59 of the 60"])])
def test_too_little_history_is_provisional_and_says_why(days, reasons):
    statement = closed(history_csv=books.history(days))
    assert statement.headline["provisional"]
    messages = [finding.message for finding in statement.findings() if finding.code == "provisional"]
    for reason, message in zip(reasons, messages, strict=True):
        assert reason in message


@pytest.mark.slow
def test_history_without_stressed_var_is_provisional():
    history = books.frame(books.history()).drop(columns="stressed_var_10d")
    statement = closed(history_csv=books.csv(history))
    assert "missing for 59 business days" in statement.findings()[0].message
