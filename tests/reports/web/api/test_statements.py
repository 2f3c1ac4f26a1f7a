import pytest

from tests.actions import sign
from tests.reports.web.visiting import API, caller


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "status"),
    [("entity=test_bank", 404), ("report=market-risk", 400), ("status=signed", 422), ("limit=5000", 422)],
)
def test_a_filter_that_names_nothing_is_refused(people, query, status):
    assert caller(people["auditor"]).get(f"{API}/statements?{query}").status_code == status


@pytest.mark.slow
def test_filters_combine(statement, people):
    reader = caller(people["auditor"])
    address = f"{API}/statements?entity=test-bank&report=market_risk"
    assert reader.get(f"{address}&status=draft").json()["count"] == 1
    assert reader.get(f"{address}&status=filed").json()["count"] == 0


def test_a_regulator_gets_only_what_was_filed(statement, people):
    regulator = caller(people["regulator"])
    assert regulator.get(f"{API}/statements").json()["count"] == 0
    sign(statement, people, file=True)
    filed = regulator.get(f"{API}/statements").json()["items"]
    assert [entry["hash"] for entry in filed] == [statement.approval.content_id]
