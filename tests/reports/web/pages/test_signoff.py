"""Ticking and accepting warnings on a statement's page, and what the page of a change shows."""

import re
from datetime import date

import pytest

from capital.governance import workflow
from capital.governance.inspection import inspect
from capital.governance.models import ApprovalStage, Status, Verb
from capital.portfolios.models import Limit
from reports.models import Acceptance, Statement
from tests.actions import close, decide, govern, sign
from tests.books import DAY
from tests.reports.web.visiting import BANK, signed_in

pytestmark = pytest.mark.slow
NEXT_DAY = date(2018, 12, 31)
DAY_AFTER = date(2019, 1, 1)


def limit_of(bank, amount):
    return Limit(entity=bank, amount=amount, effective=DAY, reason="The board's appetite")


@pytest.fixture
def breached(bank, people):
    """A submitted statement of a day on which the limit on VaR is breached, as it is on the days after."""
    govern(limit_of(bank, 3_000), people)
    return decide(close(bank, DAY), Verb.SUBMIT, people["preparer"])


def index_of(statement, code):
    return [finding.code for finding in statement.findings()].index(code)


def boxes(statement, user):
    """The codes of the findings that the page asks the user to tick."""
    page = signed_in(user).get(statement.get_absolute_url()).text
    return [statement.findings()[int(index)].code for index in re.findall(r'"acknowledged" value="(\d+)"', page)]


def approve(statement, user, accept="", until="", reason="Agreed with the board"):
    approval = Statement.objects.get(pk=statement.pk).approval
    form = {"verb": "approve", "seen": approval.content_id, "revision": approval.revision}
    form["acknowledged"] = statement.findings_to_acknowledge()
    if accept:
        form[f"accept_until_{index_of(statement, accept)}"] = until
        form[f"accept_reason_{index_of(statement, accept)}"] = reason
    return signed_in(user).post(statement.get_absolute_url(), form)


def submitted(bank, day, people):
    return decide(close(bank, day), Verb.SUBMIT, people["preparer"])


def test_a_limit_breach_is_a_warning_on_the_statement(breached, people):
    breach = breached.findings()[index_of(breached, "limit_breach")]
    assert f"is {breached.headline['var_1d']:,.0f}" in breach.message
    assert "its limit of 3,000 EUR" in breach.message
    assert "limit_breach" in boxes(breached, people["risk_officer"])


def test_information_has_no_box(breached, people):
    assert index_of(breached, "supplied_history")
    assert "supplied_history" not in boxes(breached, people["risk_officer"])


def test_a_warning_whose_figures_moved_is_ticked_again(breached, bank, people):
    approve(breached, people["risk_officer"])
    assert "limit_breach" in boxes(submitted(bank, NEXT_DAY, people), people["risk_officer"])


def test_an_accepted_warning_is_listed_and_not_ticked_until_its_last_day(breached, bank, people):
    assert approve(breached, people["risk_officer"], "carried_snapshot", NEXT_DAY).status_code == 302
    following = submitted(bank, NEXT_DAY, people)
    assert "carried_snapshot" not in boxes(following, people["risk_officer"])
    page = signed_in(people["auditor"]).get(following.get_absolute_url()).text
    assert "Accepted until 2018-12-31 by risk_officer: Agreed with the board" in page
    assert approve(following, people["risk_officer"]).status_code == 302
    assert "carried_snapshot" in boxes(submitted(bank, DAY_AFTER, people), people["risk_officer"])
    assert not inspect([]).problems


def test_a_bad_acceptance_approves_nothing(breached, people):
    refusals = {
        "Give both a last day and a reason": (NEXT_DAY, " "),
        "cannot be accepted until 2999-01-01": ("2999-01-01", "For good"),
        "Enter a valid date": ("soon", "Why not"),
    }
    for refusal, (until, reason) in refusals.items():
        assert refusal in approve(breached, people["risk_officer"], "limit_breach", until, reason).text
    assert Statement.objects.get().approval.status == Status.SUBMITTED
    assert not Acceptance.objects.exists()


def test_an_acceptance_falls_with_a_rejection_at_a_later_stage(bank, people):
    for position, role in enumerate(("risk_officer", "senior_approver")):
        ApprovalStage.objects.create(entity=bank, scope="statements", position=position, role=role)
    statement = submitted(bank, DAY, people)
    approve(statement, people["risk_officer"], "carried_snapshot", NEXT_DAY)
    assert "carried_snapshot" in boxes(statement, people["senior_approver"])
    for verb, role in (
        (Verb.REJECT, "senior_approver"),
        (Verb.SUBMIT, "preparer"),
        (Verb.APPROVE, "risk_officer"),
        (Verb.APPROVE, "senior_approver"),
    ):
        decide(statement, verb, people[role], comment="Once more")
    assert Acceptance.objects.exists()
    assert not Acceptance.objects.in_force().exists()


def test_later_approvals_do_not_alter_what_an_approver_had_to_tick(bank, people):
    earlier = close(bank, DAY)
    later = sign(close(bank, NEXT_DAY), people)
    before = later.standings()
    decide(earlier, Verb.SUBMIT, people["preparer"])
    assert approve(earlier, people["risk_officer"], "carried_snapshot", DAY_AFTER).status_code == 302
    assert Statement.objects.get(pk=later.pk).standings() == before


def test_today_counts_the_new_warnings(breached, people):
    assert "2 warnings are new or changed" in signed_in(people["risk_officer"]).get(f"{BANK}/").text


def test_the_page_of_a_change_shows_its_old_and_new_value_and_its_reason(bank, people):
    govern(limit_of(bank, 3_000), people)
    raised = workflow.propose(limit_of(bank, 4_500), user=people["preparer"])
    page = signed_in(people["risk_officer"]).get(raised.get_absolute_url()).text
    assert re.search(r"Old value.*New value.*3,000 EUR.*4,500 EUR.*The board", page, re.DOTALL)
