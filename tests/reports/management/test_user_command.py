from tests.actions import PASSWORD, command, refusal


def test_a_weak_password_is_refused(db, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", "short")
    assert "too short" in refusal("user", "newcomer")


def test_a_role_is_granted_and_revoked(bank, monkeypatch):
    monkeypatch.setenv("ATRISK_PASSWORD", PASSWORD)
    assert command("user", "newcomer", "--role", "auditor")["roles"] == ["test-bank: auditor"]
    assert command("user", "newcomer", "--revoke", "auditor")["roles"] == []
