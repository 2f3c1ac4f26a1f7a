from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.runs import steps
from capital.runs.models import Step
from capital.runs.steps import Outcome, Work, action
from reports.models import Statement
from reports.services.close import create_close
from tests.books import DAY


@action
def fan_out(step):
    return Outcome(then=[[Work("Part", give_part, {"part": part}) for part in "ab"], [Work("Join", join_parts, {})]])


@action
def give_part(step):
    return Outcome(output=step.arguments["part"].encode())


@action
def join_parts(step):
    return Outcome(message=b"".join(each.output for each in step.run.steps.exclude(output=None)).decode())


@action
def crash(step):
    raise ZeroDivisionError("by a bug")


def start(bank, first):
    return steps.create_run(entity=bank, title="Test", first=Work("First", first, {}), user=None, queued=False)


def test_the_last_step_of_a_stage_opens_the_next_whatever_the_order_and_repeats(bank):
    run = start(bank, fan_out)
    first, second = steps.execute(run.steps.get().pk)
    assert steps.execute(run.steps.get(title="Join").pk) == []
    assert steps.execute(second) == steps.execute(second) == []
    (join,) = steps.execute(first)
    steps.execute(join)
    run.refresh_from_db()
    assert (run.progress, run.outcome) == ("done", "ab")
    assert list(run.steps.values_list("attempts", "output")) == [(1, None)] * 4


def test_a_bug_fails_the_run_with_its_cause(bank):
    with pytest.raises(InputError, match="ZeroDivisionError: by a bug"):
        steps.execute_here(start(bank, crash))


def test_a_step_that_keeps_killing_its_worker_is_given_up(bank):
    run = start(bank, fan_out)
    Step.objects.update(progress="running", attempts=steps.MOST_ATTEMPTS, touched=timezone.now() - timedelta(hours=1))
    with pytest.raises(InputError, match="stopped its worker 3 times"):
        steps.execute_here(run)


def test_a_step_is_claimed_again_only_once_its_lease_has_lapsed(bank):
    step = start(bank, fan_out).steps.get()
    Step.objects.update(progress="running", attempts=1)
    assert steps.execute(step.pk) == []
    Step.objects.update(touched=timezone.now() - timedelta(hours=1))
    assert len(steps.execute(step.pk)) == 2


def test_a_run_that_is_cancelled_while_it_drafts_stores_nothing(bank, people, monkeypatch):
    run = create_close(entity=bank, day=DAY, user=people["preparer"], queued=False)
    with pytest.raises(PermissionDenied):
        steps.cancel(run, people["auditor"])
    publish = steps._ACTIONS["publish_close"]
    monkeypatch.setitem(
        steps._ACTIONS, "publish_close", lambda step: steps.cancel(run, people["risk_officer"]) or publish(step)
    )
    with pytest.raises(InputError, match="cancelled by risk_officer"):
        steps.execute_here(run)
    assert not (Statement.objects.exists() or bank.results.exists() or run.steps.exclude(output=None).exists())


def test_a_run_that_has_stored_its_work_cannot_be_cancelled(bank, people):
    run = create_close(entity=bank, day=DAY, user=None, queued=False)
    while not Statement.objects.exists():
        steps.execute(steps.ready_steps(run.pk)[0])
    with pytest.raises(InputError, match="too late"):
        steps.cancel(run, people["preparer"])
    assert create_close(entity=bank, day=DAY, user=None, queued=False) != run
