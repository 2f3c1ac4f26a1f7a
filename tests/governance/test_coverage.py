"""The audit log vouches for every row that decides a figure or a right."""

import pytest
from allauth.mfa.models import Authenticator
from django.apps import apps
from django.db import connection, models, transaction
from django.test.utils import CaptureQueriesContext, isolate_apps

from capital.governance import accounts, audit, coverage, row_states, tokens
from capital.governance.inspection import inspect
from capital.governance.models import ApprovalStage, AuditEntry, ChainHead, Event, LegalEntity, User
from capital.runs.models import InputRow
from reports.models import Outdated
from tests.actions import command, refusal
from tests.governance.tampering import drop_guards, run_sql

# The problem that each edit in the database must give.
EDITS = {
    "UPDATE marketdata_riskfactor SET shock = 'absolute' WHERE name = 'ACME'": "(ACME) of marketdata.riskfactor",
    "UPDATE governance_user SET is_superuser = true WHERE username = 'preparer'": "(preparer) of governance.user",
    "UPDATE governance_user SET password = 'known' WHERE username = 'auditor'": "(auditor) of governance.user",
    "UPDATE governance_approvalstage SET role = 'risk_officer'": "of governance.approvalstage",
    "DELETE FROM governance_approvalstage": "Removed outside AtRisk",
    "UPDATE governance_legalentity SET lei = 'AAAAAAAAAAAAAAAAAAAA'": "(Test Bank) of governance.legalentity",
    "UPDATE governance_apitoken SET last_day = NULL": "of governance.apitoken",
    "UPDATE portfolios_businessunit SET path = 'Other' WHERE path = 'Treasury'": "of portfolios.businessunit",
    "DELETE FROM mfa_authenticator": "of mfa.authenticator",
    "UPDATE socialaccount_socialaccount SET uid = 'someone else'": "of socialaccount.socialaccount",
    "INSERT INTO portfolios_portfolio (entity_id, name, description) SELECT id, 'X', '' FROM governance_legalentity": (
        "Added outside AtRisk"
    ),
}


def problems_after(statement):
    with transaction.atomic():
        run_sql(statement)
        problems = inspect([]).problems
        transaction.set_rollback(True)
    return problems


def test_every_model_is_covered_or_listed_as_harmless():
    assert coverage.uncovered(apps.get_models()) == []


def test_no_model_is_listed_as_harmless_that_is_watched():
    assert set(coverage.HARMLESS).isdisjoint(row_states.watched_labels())


@isolate_apps("reports")
def test_a_new_plain_model_is_reported_until_it_says_why_it_is_harmless():
    class Haircut(models.Model):  # noqa: DJ008
        class Meta:
            app_label = "reports"

    assert coverage.uncovered([Haircut]) == ["reports.haircut"]
    Haircut.HARMLESS_BECAUSE = "No figure reads it."
    assert coverage.uncovered([Haircut]) == []


@pytest.mark.slow
def test_each_edit_in_the_database_is_found_and_is_the_only_problem(bank, people):
    ApprovalStage.objects.create(entity=bank, scope="statements", position=1, role="senior_approver")
    tokens.issue(people["preparer"], "Nightly load")
    Authenticator.objects.create(user=people["risk_officer"], type="totp", data={"secret": "x"})
    accounts.link_identity(people["auditor"], "subject")
    assert inspect([]).problems == []
    for statement, expected in EDITS.items():
        (problem,) = problems_after(statement)
        assert expected in problem


@pytest.mark.slow
def test_a_deleted_mark_of_an_outdated_statement_is_found(statement):
    Outdated.objects.create(statement=statement, reason="A quote was corrected.")
    run_sql("DELETE FROM reports_outdated")
    assert "of reports.outdated" in refusal("audit")


def test_a_later_save_does_not_hide_an_edit_in_the_database(people):
    run_sql("UPDATE governance_user SET is_superuser = true WHERE username = 'preparer'")
    accounts.set_password(User.objects.get(username="preparer"), "another long password")
    assert "wrote over something that had been altered" in refusal("audit")


def test_migrating_again_does_not_hide_an_edit_in_the_database(bank):
    run_sql("UPDATE governance_legalentity SET lei = 'AAAAAAAAAAAAAAAAAAAA'")
    coverage.take_starting_point_after_migrating()
    assert "Changed outside AtRisk" in refusal("audit")


def test_a_role_that_was_revoked_in_the_database_is_found(people):
    assert "revoked outside AtRisk" in problems_after("UPDATE governance_rolegrant SET revoked = true")[0]


def test_every_way_of_writing_through_django_leaves_the_audit_intact(bank, people):
    rows = InputRow.objects.bulk_create(InputRow(entity=bank, table="obligors", values={"id": n}) for n in range(4))
    rows[0].values = {"id": 1e16, "pd": -0.0}
    InputRow.objects.bulk_update(rows[:1], ["values"])
    rows[1].delete()
    bank.input_rows.filter(pk=rows[2].pk).delete()
    LegalEntity.objects.update(notice="A test")
    Authenticator.objects.create(user=people["auditor"], type="totp", data={})
    accounts.reset_second_factor(people["auditor"])
    assert inspect([]).problems == []


def test_a_write_that_was_taken_back_is_not_logged(bank):
    with audit.audited():
        LegalEntity.objects.update(notice="Kept")
        with audit.audited():
            LegalEntity.objects.update(notice="Tried")
            bank.factors.update(simulated=True)
            transaction.set_rollback(True)
    assert AuditEntry.objects.first().summary == "Sealed changed rows: 1 of governance.legalentity"
    assert inspect([]).problems == []


@pytest.mark.slow
def test_a_load_of_many_rows_takes_one_entry_and_few_queries(bank):
    entries = AuditEntry.objects.count()
    with CaptureQueriesContext(connection) as queries:
        InputRow.objects.bulk_create(InputRow(entity=bank, table="obligors", values={"id": n}) for n in range(2000))
    assert AuditEntry.objects.count() == entries + 1
    assert len(queries) < 30


def test_a_database_that_was_not_watched_takes_its_present_rows_as_the_starting_point(db, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(row_states, "watched_labels", list)
        User.objects.create(username="old")
    run_sql("UPDATE governance_user SET first_name = 'Edited before the upgrade'")
    assert command("audit")["intact"]
    assert AuditEntry.objects.filter(event=Event.ROWS_ADOPTED).count() == 1
    run_sql("UPDATE governance_user SET is_superuser = true")
    assert "Changed outside AtRisk" in refusal("audit")


def test_a_new_database_takes_no_starting_point(db):
    coverage.take_starting_point()
    assert not ChainHead.objects.exists()


def test_a_column_that_is_newer_than_a_rows_seal_must_keep_its_default(bank, monkeypatch):
    user = User.objects.create(username="deputy")
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("capital.governance.models.RoleGrant.CHANGING_FIELDS", ("revoked", "last_day"))
        accounts.grant_at_once(user, bank, ["auditor"], "For a test.")
    assert inspect([]).problems == []
    drop_guards()
    assert (
        "of governance.rolegrant was changed"
        in problems_after("UPDATE governance_rolegrant SET last_day = '2020-01-01'")[0]
    )
