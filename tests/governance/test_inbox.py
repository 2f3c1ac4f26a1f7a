import pytest

from capital.governance.models import Verb
from reports.selectors.inbox import waiting_for
from tests.actions import close, decide
from tests.books import DAY

pytestmark = pytest.mark.slow


def who_has_a_statement_waiting(people):
    names = set()
    for name, user in people.items():
        if any("statement" in item.title for item in waiting_for(user)):
            names.add(name)
    return names


def test_a_draft_waits_for_everyone_who_may_submit_it(statement, people):
    assert who_has_a_statement_waiting(people) == {"preparer", "risk_officer", "second_officer"}


def test_a_submission_waits_only_for_those_who_may_approve_it(bank, people):
    statement = close(bank, DAY, user=people["second_officer"])
    decide(statement, Verb.SUBMIT, people["preparer"])
    assert who_has_a_statement_waiting(people) == {"risk_officer"}


def test_a_rejection_waits_only_for_whoever_submitted_it(bank, people):
    statement = close(bank, DAY, user=people["second_officer"])
    decide(statement, Verb.SUBMIT, people["preparer"])
    decide(statement, Verb.REJECT, people["risk_officer"], comment="Too high.")
    assert who_has_a_statement_waiting(people) == {"preparer"}
