"""Economic capital on its page and from the command line."""

import numpy as np
import pytest

from capital.readers.tables.pnl import Outcomes
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.kinds.sections.allocation import allocation_sections
from reports.models import Statement
from reports.services.loading import load_book
from reports.services.standalone.allocation import allocate_outcomes
from reports.services.what_if import scaled
from tests import year_books
from tests.actions import codes, command, simulate
from tests.books import DAY
from tests.packs import parts_of
from tests.spreadsheets import opened


@pytest.mark.slow
def test_the_what_if_starts_from_the_report_and_stores_nothing(economic, people, client):
    now, after = scaled(economic, "Banking", 0)
    assert now["total"]["capital"] == pytest.approx(economic.headline["economic_capital"], rel=1e-6)
    client.force_login(people["auditor"])
    page = client.get("/entities/test-bank/economic-capital/", {"unit": "Banking", "size": 0}).text
    assert f"{after['total']['capital']:,.0f}" in page and after["total"]["capital"] < now["total"]["capital"]
    assert "Run and draft" not in page and Statement.objects.count() == 1


@pytest.mark.slow
def test_an_insurers_economic_capital_says_what_it_leaves_out(economic, saved, plain_documents):
    report = simulate(load_book(year_books.insurer(correlations_csv=None)).entity, ECONOMIC_REPORT.kind, DAY)
    assert "insurance_left_out" in codes(report) and "insurance_left_out" not in codes(economic)
    assert command("verify", saved(parts_of(report)))["verified"]


def test_allocate_flags_a_var_that_is_not_subadditive(tmp_path):
    """Two bonds that each default with a chance of 4% have no 95% VaR, and together they have one."""
    (tmp_path / "t.csv").write_text("probability,A,B\n0.9216,0,0\n0.0384,100,0\n0.0384,0,100\n0.0016,100,100\n")
    result = command("allocate", tmp_path / "t.csv", "--losses", "--confidence", 0.95, "--out", tmp_path / "a.xlsx")
    assert result["total"]["var"] == 100
    assert result["subadditive"] is False
    assert result["findings"][0]["code"] == "not_subadditive"
    assert result["units"]["A"]["co_tvar"] == pytest.approx(51.6) and result["units"]["A"]["proportional"] is None
    assert opened((tmp_path / "a.xlsx").read_bytes())["Report"]["A1"].value == "Allocation"


def test_allocate_prints_each_shares_error():
    outcomes = Outcomes(["A", "B"], np.random.default_rng(1).normal(size=(2, 2000)), None)
    result, _ = allocate_outcomes(outcomes, measure_name="tvar", confidence=0.9, with_shapley=False)
    first_row = allocation_sections(result)[-1].blocks[0].rows[0]
    assert first_row.cells[:2] == ["A", result["errors"]["A"]["undiversified"]]
    assert 0.02 < first_row.cells[1] < 0.08
