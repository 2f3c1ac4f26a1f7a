import pytest

from capital.governance.models import Verb
from reports.models import Statement
from tests.actions import close, decide
from tests.books import DAY


@pytest.fixture
def officers_draft(bank, people):
    """A draft of the second risk officer, who therefore cannot approve it."""
    return close(bank, DAY, user=people["second_officer"])


@pytest.mark.slow
def test_a_submission_is_mailed_only_to_those_who_may_approve_it(
    officers_draft, people, mailoutbox, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        decide(officers_draft, Verb.SUBMIT, people["preparer"])
    (mail,) = mailoutbox
    assert mail.to == ["risk_officer@example.com"]
    assert str(officers_draft.approval.due) in mail.subject


@pytest.mark.slow
def test_a_rejection_is_mailed_to_the_preparers_with_its_comment(
    officers_draft, people, mailoutbox, django_capture_on_commit_callbacks
):
    decide(officers_draft, Verb.SUBMIT, people["preparer"])
    with django_capture_on_commit_callbacks(execute=True):
        decide(officers_draft, Verb.REJECT, people["risk_officer"], comment="Too high.")
    assert sorted(mail.to for mail in mailoutbox) == [["preparer@example.com"], ["second_officer@example.com"]]
    assert "Too high." in mailoutbox[0].body


def test_a_mail_server_that_is_down_does_not_undo_a_decision(
    statement, people, settings, django_capture_on_commit_callbacks
):
    settings.EMAIL_BACKEND = "no.such.Backend"
    with django_capture_on_commit_callbacks(execute=True):
        decide(statement, Verb.SUBMIT, people["preparer"])
    assert Statement.objects.get().approval.status == "submitted"
