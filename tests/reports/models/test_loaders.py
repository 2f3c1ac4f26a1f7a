"""Whoever loaded an input cannot approve a statement that uses it, until someone else has approved one that does."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from capital.governance import workflow
from capital.governance.models import Verb
from reports.models import Statement
from reports.models.loaders import unchecked_loaders
from reports.services.loading import load_table
from tests.actions import close, decide

WEDNESDAY = date(2018, 12, 26)
THURSDAY = date(2018, 12, 27)
FRIDAY = date(2018, 12, 28)
MONDAY = date(2018, 12, 31)


@pytest.fixture
def loader(people):
    return people["risk_officer"]


@pytest.fixture
def load_pnl(bank, loader):
    def load(*days):
        lines = "".join(f"{day},1\n" for day in days)
        load_table(entity=bank, table="pnl", files={"pnl.csv": f"date,actual\n{lines}".encode()}, user=loader)

    return load


@pytest.fixture
def draft(bank, monkeypatch):
    """Drafts a statement without figures: the bar goes by its day and by when it was drafted."""
    monkeypatch.setattr("reports.services.loading._mark_outdated", lambda *_: None)

    def draft_for(day, approved=False):
        statement = Statement(entity=bank, day=day, version=Statement.objects.count() + 1, headline={}, sources={})
        statement.data = {"date": str(day)}
        return workflow.adopt(statement, reason="For a test.") if approved else workflow.draft(statement, user=None)

    return draft_for


def test_the_approval_of_an_earlier_day_does_not_lift_the_bar(load_pnl, draft, loader):
    load_pnl(THURSDAY)
    draft(WEDNESDAY, approved=True)
    assert unchecked_loaders(draft(THURSDAY)) == [loader.pk]


def test_the_bar_holds_for_later_days_that_use_the_input(load_pnl, draft, loader):
    load_pnl(THURSDAY)
    assert unchecked_loaders(draft(MONDAY)) == [loader.pk]


def test_a_load_for_a_later_day_is_no_bar(load_pnl, draft):
    load_pnl(MONDAY)
    assert unchecked_loaders(draft(FRIDAY)) == []


def test_the_approval_of_a_statement_that_uses_the_input_frees_a_waiting_draft(load_pnl, draft):
    load_pnl(THURSDAY)
    waiting = draft(FRIDAY)
    draft(THURSDAY, approved=True)
    assert unchecked_loaders(waiting) == []


def test_a_load_of_several_days_is_checked_only_as_far_as_the_approved_day(load_pnl, draft, loader):
    load_pnl(WEDNESDAY, THURSDAY, MONDAY)
    draft(THURSDAY, approved=True)
    assert unchecked_loaders(draft(FRIDAY)) == []
    assert unchecked_loaders(draft(MONDAY)) == [loader.pk]


def test_a_statement_that_was_drafted_before_the_load_checked_nothing_of_it(load_pnl, draft, loader):
    draft(FRIDAY, approved=True)
    load_pnl(THURSDAY)
    assert unchecked_loaders(draft(MONDAY)) == [loader.pk]


def test_a_later_days_statement_checks_the_inputs_within_its_window(load_pnl, draft):
    load_pnl(THURSDAY)
    draft(MONDAY, approved=True)
    assert unchecked_loaders(draft(THURSDAY)) == []


def test_a_later_days_statement_does_not_check_an_input_from_before_its_window(load_pnl, draft, loader):
    long_ago = date(2017, 6, 1)
    load_pnl(long_ago)
    draft(MONDAY, approved=True)
    assert unchecked_loaders(draft(long_ago)) == [loader.pk]


def test_a_definition_has_no_date_and_bars_until_any_day_is_approved(bank, draft, loader):
    factors = {"factors.csv": b"factor,kind,currency\nNEW,equity,EUR\n"}
    load_table(entity=bank, table="factors", files=factors, user=loader)
    assert unchecked_loaders(draft(FRIDAY)) == [loader.pk]
    draft(WEDNESDAY, approved=True)
    assert unchecked_loaders(draft(MONDAY)) == []


@pytest.mark.slow
def test_the_loader_is_refused_although_another_day_was_approved_in_between(bank, people, load_pnl, loader):
    load_pnl(MONDAY)
    friday = decide(close(bank, FRIDAY), Verb.SUBMIT, people["preparer"])
    decide(friday, Verb.APPROVE, people["second_officer"])
    monday = decide(close(bank, MONDAY), Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied, match="you loaded inputs"):
        decide(monday, Verb.APPROVE, loader)
