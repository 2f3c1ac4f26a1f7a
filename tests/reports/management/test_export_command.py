import pytest

from tests.actions import command, refusal
from tests.books import DAY


@pytest.mark.slow
def test_drafts_are_marked_in_their_names(statement, tmp_path, pango):
    command("export", "--date", DAY, "--out", tmp_path / "out")
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert f"DRAFT-test-bank-{DAY}-v1-capital.pdf" in names
    assert f"DRAFT-test-bank-{DAY}-v1-capital.xlsx" in names


def test_a_day_without_a_statement_is_refused(bank, tmp_path):
    assert "has no statement for 2018-12-27" in refusal("export", "--date", "2018-12-27", "--out", tmp_path)
