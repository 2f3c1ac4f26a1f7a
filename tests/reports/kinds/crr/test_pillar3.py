from datetime import date

import pytest

from reports.kinds.crr import pillar3
from reports.models import Adjustment, Outdated
from reports.services.files import StatementFiles
from tests.actions import close, govern, sign

pytestmark = pytest.mark.slow
PREVIOUS_END = date(2018, 9, 28)


def flow_columns(statement):
    return [pillar3.flow_column(statement.data, name) for name in pillar3.FLOW_COLUMNS]


def test_the_flow_statement_runs_from_the_last_quarter_to_this_one(quarter_end, bank):
    before = close(bank, PREVIOUS_END).headline
    columns = flow_columns(quarter_end)
    assert sum(column["1"] for column in columns) == pytest.approx(before["rwa"])
    assert sum(column["8"] for column in columns) == pytest.approx(quarter_end.headline["rwa"])


def test_an_estimate_is_taken_out_of_the_movement_in_risk_levels(quarter_end, bank):
    change_in_var = quarter_end.headline["var_10d"] - close(bank, PREVIOUS_END).headline["var_10d"]
    var = pillar3.flow_column(quarter_end.data, "var")
    assert var["3"] == pytest.approx(-5000)
    assert var["2"] + var["6"] == pytest.approx(12.5 * change_in_var + 5000)


def test_each_column_of_the_flow_statement_adds_downwards(quarter_end):
    for column in flow_columns(quarter_end):
        assert sum(column[row] for row in ("1", "1a", "2", "3", "4", "5", "6", "7", "8b")) == pytest.approx(column["8"])


def test_mr3_covers_the_half_year(quarter_end):
    assert pillar3.period_figures(quarter_end.data, "irc") == [50, 300, 100]
    assert len(pillar3.period_figures(quarter_end.data, "var")) == 131


def test_restating_a_quarter_end_outdates_the_next_one(quarter_end, bank, people):
    govern(Adjustment(entity=bank, amount=1.0, first_day=PREVIOUS_END, last_day=PREVIOUS_END, reason="Late"), people)
    assert not Outdated.objects.filter(statement=quarter_end).exists()
    sign(close(bank, PREVIOUS_END), people)
    assert "previous quarter" in Outdated.objects.get(statement=quarter_end).reason


def test_the_public_document_has_no_findings_changes_or_steps_of_sign_off(quarter_end):
    files = StatementFiles(quarter_end)
    for internal in ("title='Findings'", "Change: ", "Drafted"):
        assert internal in repr(files.document("capital"))
        assert internal not in repr(files.document("pillar3"))
