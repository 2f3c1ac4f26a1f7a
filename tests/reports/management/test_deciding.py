import pytest

from reports.models import Acceptance
from tests.actions import PASSWORD, command, refusal
from tests.books import DAY

pytestmark = pytest.mark.slow

SUBMIT = ("submit", "--date", DAY, "--user", "preparer")
APPROVE = ("approve", "--date", DAY, "--user", "risk_officer")


@pytest.fixture
def submitted_hash(statement, monkeypatch):
    """Submits the statement, and gives the start of its hash."""
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert command(*SUBMIT)["status"] == "submitted"
    return statement.approval.content_id[:16]


def test_a_decision_needs_the_right_password(statement, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", "wrong")
    assert "password is wrong" in refusal(*SUBMIT)


def test_an_approval_needs_the_hash_that_was_read(submitted_hash):
    assert f"--hash {submitted_hash}" in refusal(*APPROVE)


def test_an_approval_needs_the_findings_acknowledged(submitted_hash):
    assert "Acknowledge each finding" in refusal(*APPROVE, "--hash", submitted_hash)
    assert command(*APPROVE, "--hash", submitted_hash, "--acknowledge")["status"] == "approved"


def test_an_approval_can_accept_a_warning_until_a_date(submitted_hash):
    approval = (*APPROVE, "--hash", submitted_hash, "--acknowledge", "--until", "2019-01-31", "--reason", "No trading")
    assert "It has carried_snapshot" in refusal(*approval, "--accept", "proxy")
    assert command(*approval, "--accept", "carried_snapshot")["status"] == "approved"
    assert str(Acceptance.objects.in_force().get()) == "Acceptance of carried_snapshot until 2019-01-31"
