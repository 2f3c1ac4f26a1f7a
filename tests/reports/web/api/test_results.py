import numpy as np
import pytest

from capital.engine.measures.empirical import value_at_risk
from tests.actions import close
from tests.books import DAY
from tests.reports.web.visiting import API, BANK, caller


@pytest.fixture
def reader(people):
    return caller(people["auditor"])


@pytest.fixture
def result(statement, reader):
    return reader.get(f"{API}{BANK}/results", {"date": DAY}).json()["items"][0]


def test_a_result_has_its_day_its_run_and_the_figures_of_its_statement(bank, statement, reader, result):
    assert result["date"] == str(DAY)
    assert result["run"] == bank.runs.get().pk
    assert result["var_1d"] == reader.get(f"{API}/statements/{statement.pk}").json()["figures"]["var_1d"]
    assert result["var_10d"] == reader.get(f"{API}/results/{result['id']}").json()["nodes"][0]["var_10d"]


@pytest.mark.slow
def test_the_vectors_give_the_var(reader, result):
    window = reader.get(f"{API}/results/{result['id']}/vectors").json()["window"]
    pnl = np.sum(list(window["portfolios"].values()), axis=0)
    assert value_at_risk(pnl, 0.99, "weibull") == pytest.approx(result["var_1d"])


@pytest.mark.slow
def test_positions_come_a_page_at_a_time(reader, result):
    positions = reader.get(f"{API}/results/{result['id']}/positions", {"limit": 4, "offset": 4}).json()
    assert positions["count"] == 7
    assert len(positions["items"]) == 3


@pytest.mark.slow
def test_a_day_whose_positions_were_not_kept_does_not_pass_for_an_empty_book(bank, reader):
    close(bank, DAY, DAY.replace(day=27))
    answer = reader.get(f"{API}/results/{bank.results.last().pk}/positions")
    assert answer.status_code == 400
    assert "Close 2018-12-27" in answer.json()["detail"]
