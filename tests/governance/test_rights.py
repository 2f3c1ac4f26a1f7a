"""Roles with a first and a last day."""

from datetime import timedelta

import pytest
from django.utils import timezone

from capital.governance import rights
from capital.governance.models import RoleGrant
from tests.actions import command, refusal, sign

ADD_ROLE = "/admin/governance/rolegrant/add/"


def in_days(count):
    return timezone.now().date() + timedelta(days=count)


@pytest.fixture
def cover(bank, people):
    """The form by which the auditor stands in as a senior approver, from tomorrow for two days."""
    user = people["auditor"].pk
    return {"entity": bank.pk, "user": user, "role": "senior_approver", "first_day": in_days(1), "last_day": in_days(2)}


def test_a_deputy_has_the_role_from_the_first_day_to_the_last(administrator, people, bank, cover, monkeypatch):
    administrator.post(ADD_ROLE, cover)
    sign(RoleGrant.objects.latest("pk"), people)
    held = []
    for moment in [timezone.now() + timedelta(days=days) for days in range(4)]:
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
        held.append("senior_approver" in rights.roles_of(people["auditor"], bank))
    assert held == [False, True, True, False]


def test_the_approver_of_a_role_sees_its_days(administrator, cover):
    administrator.post(ADD_ROLE, cover)
    (change,) = RoleGrant.objects.latest("pk").changes()
    assert change.new == f"Senior approver from {in_days(1)} until {in_days(2)}"


def test_a_role_cannot_end_before_it_begins(administrator, cover):
    assert "cannot be before the first" in administrator.post(ADD_ROLE, cover | {"first_day": in_days(3)}).text


def test_the_operator_revokes_a_role_that_has_not_begun(people):
    roles = command("user", "auditor", "--role", "preparer", "--first-day", in_days(5))["roles"]
    assert f"test-bank: preparer from {in_days(5)}" in roles
    assert command("user", "auditor", "--revoke", "preparer")["roles"] == ["test-bank: auditor"]


def test_a_last_day_does_not_seem_to_limit_a_role_that_has_no_end(people):
    assert "revoke it first" in refusal("user", "auditor", "--role", "auditor", "--last-day", in_days(5))
