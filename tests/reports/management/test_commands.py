import numpy as np
import pandas as pd
import pytest

from tests import books
from tests.actions import PASSWORD, command, printed, refusal
from tests.books import DAY

CLOSE_KEYS = (
    "schema date currency var_1d var_10d var_average stressed_var_10d stressed_var_average observations "
    "exceptions_hypothetical exceptions_actual zone multiplier_var multiplier_stressed_var own_funds rwa "
    "provisional findings"
)


@pytest.fixture
def folder(tmp_path):
    return books.write(tmp_path / "book", books.bank())


def test_close_gives_the_public_keys_and_agrees_with_measure(db, folder):
    command("load", folder)
    closed, measured = command("close", "--date", DAY), command("measure", folder, "--date", DAY, "--horizon", 10)
    assert set(CLOSE_KEYS.split()) <= closed.keys()
    assert (closed["var_10d"], closed["stressed_var_10d"]) == (measured["var"], measured["stressed_var"])
    assert f"{closed['own_funds']:,.0f}" in printed("close", "--date", DAY)


def test_flags_override_the_books_parameters(folder):
    measured = command("measure", folder, "--date", DAY, "--stress-start", "2017-01-01", "--stress-days", 100)
    assert (measured["stress_start"], measured["stress_end"]) == ("2017-01-02", "2017-05-19")
    assert "window cannot be 'long'" in refusal("measure", folder, "--date", DAY, "--window", "long")


def test_a_table_is_measured_by_column_and_in_total(tmp_path):
    losses = np.arange(1.0, 251)
    (tmp_path / "t.csv").write_bytes(books.csv(pd.DataFrame({"scenario": losses, "[b]a": losses, "b": losses[::-1]})))
    measured = command("measure", tmp_path / "t.csv", "--losses")
    assert (measured["var"], measured["portfolios"]["[b]a"]["var"]) == pytest.approx((251, 248.49))
    assert "[b]a" in printed("measure", tmp_path / "t.csv")


def test_several_entities_must_be_told_apart(bank, tmp_path):
    command("load", books.write(tmp_path, books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))))
    assert "--entity: other-bank, test-bank" in refusal("close", "--date", DAY)
    assert command("close", "--date", DAY, "--entity", "other-bank")["entity"] == "other-bank"


def test_the_workflow_needs_a_password_and_the_hash_that_was_read(statement, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", "wrong")
    assert "password is wrong" in refusal("submit", "--date", DAY, "--user", "preparer")
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert command("submit", "--date", DAY, "--user", "preparer")["status"] == "submitted"
    approve, digest = ("approve", "--date", DAY, "--user", "risk_officer"), statement.approval.content_id[:16]
    assert f"--hash {digest}" in refusal(*approve)
    assert "Acknowledge each finding" in refusal(*approve, "--hash", digest)
    assert command(*approve, "--hash", digest, "--acknowledge")["status"] == "approved"


def test_export_marks_drafts(statement, tmp_path, pango):
    command("export", "--date", DAY, "--out", tmp_path / "out")
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert {f"DRAFT-test-bank-{DAY}-v1-capital.{suffix}" for suffix in ("pdf", "xlsx")} <= names
    assert "has no statement for 2018-12-27" in refusal("export", "--date", "2018-12-27", "--out", tmp_path)


def test_accounts_and_roles_from_the_command_line(bank, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", "short")
    assert "too short" in refusal("user", "newcomer")
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert command("user", "newcomer", "--role", "auditor")["roles"] == ["test-bank: auditor"]
    assert command("user", "newcomer", "--revoke", "auditor")["roles"] == []
