"""What users do, in a line each."""

import io
import json

import pytest
from django.core.management import call_command

from capital.governance import accounts, workflow
from capital.governance.models import Verb
from capital.runs.steps import execute_here
from reports.selectors.statements import statements_of
from reports.services.close import create_close
from reports.services.simulating import create_simulation

PASSWORD = "a long test password"


def close(entity, day, first=None, user=None):
    execute_here(create_close(entity=entity, day=day, first=first, user=user, queued=False))
    return statements_of(entity).filter(day=day).first()


def simulate(entity, kind, day, user=None):
    execute_here(create_simulation(entity=entity, kind=kind, day=day, user=user, queued=False))
    return statements_of(entity, kind).filter(day=day).first()


def decide(record, verb, user, **more):
    given = {"seen": record.approval.content_id, "acknowledged": range(len(record.findings()))} | more
    record.approval = workflow.decide(record.approval, verb, user=user, **given)
    return record


def sign(record, people, file=False):
    if record.approval.status == "draft":
        decide(record, Verb.SUBMIT, people["preparer"])
    decide(record, Verb.APPROVE, people["risk_officer"])
    return decide(record, Verb.FILE, people["senior_approver"]) if file else record


def govern(record, people):
    """Proposes a change and has it approved."""
    return sign(workflow.propose(record, user=people["preparer"]), people)


def join(entity, people):
    """Gives the people their roles in a further entity too."""
    for user in people.values():
        accounts.grant_at_once(user, entity, [user.grants.first().role], "For a test.")
    return entity


def codes(statement):
    return [finding.code for finding in statement.findings()]


def printed(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def command(*arguments):
    return json.loads(printed(*arguments, "--json"))


def refusal(*arguments):
    errors = io.StringIO()
    with pytest.raises(SystemExit) as exit_info:
        call_command(*map(str, arguments), stdout=io.StringIO(), stderr=errors)
    assert exit_info.value.code == 1
    return errors.getvalue()
