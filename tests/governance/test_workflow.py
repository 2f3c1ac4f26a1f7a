import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, rights, workflow
from capital.governance.models import ApprovalStage, AuditEntry, Decision, Role, RoleGrant, User, Verb
from reports.models import Statement
from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes, decide, join, sign
from tests.books import DAY


def set_stages(entity, *roles):
    for position, role in enumerate(roles):
        ApprovalStage.objects.create(entity=entity, scope="statements", position=position, role=role)


@pytest.mark.slow
@pytest.mark.parametrize("as_superuser", [False, True])
@pytest.mark.parametrize("part", ["ran the close", "submitted"])
def test_nobody_approves_what_they_prepared(bank, people, part, as_superuser):
    officer = people["risk_officer"]
    preparer = people["preparer"]
    officer.is_superuser = as_superuser
    officer.save()
    statement = close(bank, DAY, user=officer if part == "ran the close" else preparer)
    decide(statement, Verb.SUBMIT, officer if part == "submitted" else preparer)
    with pytest.raises(PermissionDenied, match="because you prepared it"):
        decide(statement, Verb.APPROVE, officer)
    assert decide(statement, Verb.APPROVE, people["second_officer"]).approval.status == "approved"


def test_having_someone_else_resubmit_it_does_not_free_its_preparer(statement, people):
    decide(statement, Verb.SUBMIT, people["risk_officer"])
    decide(statement, Verb.WITHDRAW, people["risk_officer"])
    decide(statement, Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied):
        decide(statement, Verb.APPROVE, people["risk_officer"])


def test_each_stage_needs_its_role(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    decide(statement, Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied, match="needs the role risk officer"):
        decide(statement, Verb.APPROVE, people["senior_approver"])


def test_each_stage_needs_another_person(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    accounts.grant_at_once(people["risk_officer"], bank, [Role.SENIOR_APPROVER], "For a test.")
    decide(statement, Verb.SUBMIT, people["preparer"])
    assert decide(statement, Verb.APPROVE, people["risk_officer"]).approval.status == "submitted"
    with pytest.raises(PermissionDenied, match="you approved an earlier stage"):
        decide(statement, Verb.APPROVE, people["risk_officer"])
    assert decide(statement, Verb.APPROVE, people["senior_approver"]).approval.status == "approved"


def test_removing_a_stage_does_not_shorten_a_submission_under_way(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    decide(statement, Verb.SUBMIT, people["preparer"])
    bank.stages.all().delete()
    assert decide(statement, Verb.APPROVE, people["risk_officer"]).approval.status == "submitted"


def test_a_submission_is_due_one_business_day_after_it_was_made(submitted, bank):
    submitted_on = AuditEntry.objects.first().time.date()
    assert submitted.approval.due == bank.business_days.shift(submitted_on, 1)


def test_a_rejection_needs_a_comment(submitted, people):
    with pytest.raises(InputError, match="Say in a comment"):
        decide(submitted, Verb.REJECT, people["risk_officer"], comment=" ")


def test_a_rejection_starts_the_stages_again(statement, bank, people):
    set_stages(bank, Role.RISK_OFFICER, Role.RISK_OFFICER)
    sign(statement, people)
    decide(statement, Verb.REJECT, people["second_officer"], comment="Check Rates.")
    assert decide(statement, Verb.SUBMIT, people["preparer"]).approval.stages_passed == 0


def test_a_decision_is_bound_to_the_hash_and_the_state_that_were_seen(submitted, people):
    for wrong in ({"seen": "0" * 64}, {"seen": ""}, {"revision": 1}):
        with pytest.raises(InputError, match="Look at it again"):
            decide(submitted, Verb.APPROVE, people["risk_officer"], **wrong)


@pytest.mark.slow
def test_a_statement_that_was_replaced_meanwhile_cannot_be_approved(submitted, bank, people):
    load_book(books.bank(positions_csv=books.POSITIONS.replace("20000", "1")))
    close(bank, DAY)
    with pytest.raises(InputError, match="its status is 'replaced'"):
        decide(submitted, Verb.APPROVE, people["risk_officer"])


def test_every_finding_must_be_acknowledged(submitted, people):
    first, *others = codes(submitted)
    with pytest.raises(InputError, match=f"Still open: {first}"):
        decide(submitted, Verb.APPROVE, people["risk_officer"], acknowledged=range(1, 1 + len(others)))


def test_an_approval_records_the_findings_that_were_acknowledged(submitted, people):
    sign(submitted, people)
    assert submitted.approval.decisions.last().acknowledged == codes(submitted)


@pytest.mark.slow
def test_a_provisional_statement_is_approved_and_not_filed(people):
    young = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Young"), history_csv=None)).entity
    statement = sign(close(join(young, people), DAY), people)
    with pytest.raises(InputError, match="provisional statement cannot be filed"):
        decide(statement, Verb.FILE, people["senior_approver"])


def test_an_approved_statement_takes_no_further_step_but_filing(statement, people):
    sign(statement, people)
    for verb in (Verb.SUBMIT, Verb.WITHDRAW, Verb.REJECT, Verb.APPROVE):
        with pytest.raises(InputError, match="its status is 'approved'"):
            decide(statement, verb, people["second_officer"], comment="No")


@pytest.fixture
def promotion(bank, people):
    """A proposal to make the risk officer a senior approver too."""
    grant = RoleGrant(entity=bank, user=people["risk_officer"], role=Role.SENIOR_APPROVER)
    return workflow.propose(grant, user=people["administrator"])


def test_a_role_counts_only_once_it_is_approved(promotion, bank, people):
    assert rights.roles_of(people["risk_officer"], bank) == {"risk_officer"}
    decide(promotion, Verb.APPROVE, people["second_officer"])
    assert rights.roles_of(people["risk_officer"], bank) == {"risk_officer", "senior_approver"}


def test_nobody_approves_their_own_role(promotion, people):
    with pytest.raises(PermissionDenied, match="in your favour"):
        decide(promotion, Verb.APPROVE, people["risk_officer"])


def test_a_revoked_role_cannot_approve(submitted, people):
    officer = people["risk_officer"]
    accounts.revoke(officer.grants.get(), user=None)
    with pytest.raises(PermissionDenied):
        decide(submitted, Verb.APPROVE, officer)


def test_a_deactivated_user_cannot_approve(submitted, people):
    officer = people["risk_officer"]
    User.objects.filter(pk=officer.pk).update(is_active=False)
    with pytest.raises(PermissionDenied):
        decide(submitted, Verb.APPROVE, officer)


@pytest.mark.parametrize(("owner", "name"), [(audit, "record"), (Decision, "save")], ids=["log entry", "decision"])
def test_a_failure_between_decision_and_log_leaves_neither(submitted, people, monkeypatch, owner, name):
    def fail(*args, **kwargs):
        raise RuntimeError("The disk is full")

    entries_before = AuditEntry.objects.count()
    decisions_before = Decision.objects.count()
    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(RuntimeError, match="The disk is full"):
        decide(submitted, Verb.APPROVE, people["risk_officer"])
    assert AuditEntry.objects.count() == entries_before
    assert Decision.objects.count() == decisions_before
    assert Statement.objects.get().approval.status == "submitted"
