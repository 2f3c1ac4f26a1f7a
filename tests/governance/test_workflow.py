from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, rights, workflow
from capital.governance.models import ApprovalStage, AuditEntry, Decision, Role, RoleGrant, User, Verb
from reports.models import Statement
from reports.selectors.inbox import waiting_for
from reports.services.loading import load_book
from tests import books
from tests.actions import close, decide, join, sign
from tests.books import DAY


@pytest.fixture
def submitted(statement, people):
    return decide(statement, Verb.SUBMIT, people["preparer"])


def set_stages(entity, *roles):
    for position, role in enumerate(roles):
        ApprovalStage.objects.create(entity=entity, scope="statements", position=position, role=role)


@pytest.mark.parametrize("as_superuser", [False, True])
@pytest.mark.parametrize("part", ["ran the close", "submitted"])
def test_nobody_approves_what_they_prepared(bank, people, part, as_superuser):
    officer, preparer = people["risk_officer"], people["preparer"]
    officer.is_superuser = as_superuser
    officer.save()
    statement = close(bank, DAY, user=officer if part == "ran the close" else preparer)
    decide(statement, Verb.SUBMIT, officer if part == "submitted" else preparer)
    with pytest.raises(PermissionDenied, match="because you prepared it"):
        decide(statement, Verb.APPROVE, officer)
    assert decide(statement, Verb.APPROVE, people["second_officer"]).approval.status == "approved"


def test_having_someone_else_resubmit_it_does_not_free_its_preparer(statement, people):
    for verb, name in [(Verb.SUBMIT, "risk_officer"), (Verb.WITHDRAW, "risk_officer"), (Verb.SUBMIT, "preparer")]:
        decide(statement, verb, people[name])
    with pytest.raises(PermissionDenied):
        decide(statement, Verb.APPROVE, people["risk_officer"])


def test_each_stage_needs_its_role_and_another_person(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    accounts.grant_at_once(people["risk_officer"], bank, [Role.SENIOR_APPROVER], "For a test.")
    decide(statement, Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied, match="needs the role risk officer"):
        decide(statement, Verb.APPROVE, people["senior_approver"])
    assert decide(statement, Verb.APPROVE, people["risk_officer"]).approval.status == "submitted"
    with pytest.raises(PermissionDenied, match="you approved an earlier stage"):
        decide(statement, Verb.APPROVE, people["risk_officer"])
    assert decide(statement, Verb.APPROVE, people["senior_approver"]).approval.status == "approved"


def test_removing_a_stage_does_not_shorten_a_submission_under_way(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    decide(statement, Verb.SUBMIT, people["preparer"])
    bank.stages.all().delete()
    assert decide(statement, Verb.APPROVE, people["risk_officer"]).approval.status == "submitted"


def test_a_rejection_needs_a_comment_and_starts_the_stages_again(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.RISK_OFFICER)
    sign(statement, people)
    with pytest.raises(InputError, match="Say in a comment"):
        decide(statement, Verb.REJECT, people["second_officer"], comment=" ")
    decide(statement, Verb.REJECT, people["second_officer"], comment="Check Rates.")
    assert decide(statement, Verb.SUBMIT, people["preparer"]).approval.stages_passed == 0


def test_a_decision_is_bound_to_the_hash_and_the_state_that_were_seen(submitted, people):
    for wrong in ({"seen": "0" * 64}, {"seen": ""}, {"revision": 1}):
        with pytest.raises(InputError, match="Look at it again"):
            decide(submitted, Verb.APPROVE, people["risk_officer"], **wrong)


def test_a_statement_that_was_replaced_meanwhile_cannot_be_approved(submitted, bank, people):
    load_book(books.bank(positions_csv=books.POSITIONS.replace("20000", "1")))
    close(bank, DAY)
    with pytest.raises(InputError, match="its status is 'replaced'"):
        decide(submitted, Verb.APPROVE, people["risk_officer"])


def test_every_finding_must_be_acknowledged(submitted, people):
    codes = [finding.code for finding in submitted.findings()]
    with pytest.raises(InputError, match=f"Still open: {codes[0]}"):
        decide(submitted, Verb.APPROVE, people["risk_officer"], acknowledged=range(1, len(codes)))
    assert sign(submitted, people).approval.decisions.last().acknowledged == codes


def test_a_provisional_statement_is_approved_and_not_filed(people):
    young = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Young"), history_csv=None)).entity
    with pytest.raises(InputError, match="provisional statement cannot be filed"):
        sign(close(join(young, people), DAY), people, file=True)


def test_an_approved_statement_takes_no_further_step_but_filing(statement, people):
    sign(statement, people)
    for verb in (Verb.SUBMIT, Verb.WITHDRAW, Verb.REJECT, Verb.APPROVE):
        with pytest.raises(InputError, match="its status is 'approved'"):
            decide(statement, verb, people["second_officer"], comment="No")


def test_a_role_counts_once_someone_other_than_its_holder_approves_it(bank, people):
    officer = people["risk_officer"]
    grant = workflow.propose(
        RoleGrant(entity=bank, user=officer, role=Role.SENIOR_APPROVER), user=people["administrator"]
    )
    assert rights.roles_of(officer, bank) == {"risk_officer"}
    with pytest.raises(PermissionDenied, match="in your favour"):
        decide(grant, Verb.APPROVE, officer)
    decide(grant, Verb.APPROVE, people["second_officer"])
    assert "senior_approver" in rights.roles_of(officer, bank)


@pytest.mark.parametrize("loss", ["revoked", "deactivated"])
def test_a_lost_role_cannot_approve(submitted, people, loss):
    officer = people["risk_officer"]
    if loss == "revoked":
        accounts.revoke(officer.grants.get(), user=None)
    else:
        User.objects.filter(pk=officer.pk).update(is_active=False)
    with pytest.raises(PermissionDenied):
        decide(submitted, Verb.APPROVE, officer)


@pytest.mark.parametrize("failing", ["the log entry", "the decision"])
def test_a_failure_between_decision_and_log_leaves_neither(submitted, people, monkeypatch, failing):
    before = AuditEntry.objects.count(), Decision.objects.count()
    with monkeypatch.context() as patch:
        patch.setattr(*((audit, "record") if failing == "the log entry" else (Decision, "save")), lambda *a, **k: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            decide(submitted, Verb.APPROVE, people["risk_officer"])
    assert (AuditEntry.objects.count(), Decision.objects.count()) == before
    assert Statement.objects.get().approval.status == "submitted"


def test_the_inbox_and_the_mail_reach_only_those_who_can_act(
    bank, people, mailoutbox, django_capture_on_commit_callbacks
):
    def waiting():
        return {name for name, user in people.items() if any("statement" in item.title for item in waiting_for(user))}

    statement = close(bank, DAY, user=people["second_officer"])
    assert waiting() == {"preparer", "risk_officer", "second_officer"}
    with django_capture_on_commit_callbacks(execute=True):
        decide(statement, Verb.SUBMIT, people["preparer"])
        assert waiting() == {"risk_officer"}
        due = statement.approval.due
        assert due == bank.business_days.shift(AuditEntry.objects.first().time.date(), 1) > date(2026, 1, 1)
        decide(statement, Verb.REJECT, people["risk_officer"], comment="Too high.")
    assert waiting() == {"preparer"}
    assert (mailoutbox[0].to, str(due) in mailoutbox[0].subject) == (["risk_officer@example.com"], True)
    assert {mail.to[0] for mail in mailoutbox[1:]} == {"preparer@example.com", "second_officer@example.com"}
    assert "Too high." in mailoutbox[1].body


def test_a_mail_server_that_is_down_does_not_undo_a_decision(
    statement, people, settings, django_capture_on_commit_callbacks
):
    settings.EMAIL_BACKEND = "no.such.Backend"
    with django_capture_on_commit_callbacks(execute=True):
        decide(statement, Verb.SUBMIT, people["preparer"])
    assert Statement.objects.get().approval.status == "submitted"
