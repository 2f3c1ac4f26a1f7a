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
    parts = [Work("Part", give_part, {"part": "a"}), Work("Part", give_part, {"part": "b"})]
    return Outcome(then=[parts, [Work("Join", join_parts, {})]])


@action
def give_part(step):
    return Outcome(output=step.arguments["part"].encode())


@action
def join_parts(step):
    return Outcome(message=b"".join(steps.outputs(step.run, give_part)).decode())


@action
def crash(step):
    raise ZeroDivisionError("by a bug")


def start(bank, first_action):
    first = Work("First", first_action, {})
    return steps.create_run(entity=bank, title="Test", first=first, user=None, queued=False)


def let_the_leases_lapse():
    Step.objects.update(touched=timezone.now() - timedelta(hours=1))


def test_a_step_does_not_start_before_its_stage(bank):
    run = start(bank, fan_out)
    steps.execute(run.steps.get().pk)
    assert steps.execute(run.steps.get(title="Join").pk) == []
    assert run.steps.get(title="Join").attempts == 0


def test_the_last_step_of_a_stage_opens_the_next_whatever_their_order(bank):
    run = start(bank, fan_out)
    first, second = steps.execute(run.steps.get().pk)
    assert steps.execute(second) == []
    (join,) = steps.execute(first)
    steps.execute(join)
    run.refresh_from_db()
    assert run.progress == "done"
    assert run.outcome == "ab"


def test_a_step_that_is_delivered_twice_runs_once(bank):
    run = start(bank, fan_out)
    part, _other_part = steps.execute(run.steps.get().pk)
    steps.execute(part)
    assert steps.execute(part) == []
    steps.execute_here(run)
    assert list(run.steps.values_list("attempts", flat=True)) == [1, 1, 1, 1]


def test_a_run_drops_its_steps_outputs_when_it_ends(bank):
    run = steps.execute_here(start(bank, fan_out))
    assert list(run.steps.values_list("output", flat=True)) == [None, None, None, None]


def test_a_bug_fails_the_run_with_its_cause(bank):
    with pytest.raises(InputError, match="ZeroDivisionError: by a bug"):
        steps.execute_here(start(bank, crash))


def test_a_step_that_keeps_killing_its_worker_is_given_up(bank):
    run = start(bank, fan_out)
    Step.objects.update(progress="running", attempts=steps.MOST_ATTEMPTS)
    let_the_leases_lapse()
    with pytest.raises(InputError, match="stopped its worker 3 times"):
        steps.execute_here(run)


def test_a_step_is_claimed_again_only_once_its_lease_has_lapsed(bank):
    step = start(bank, fan_out).steps.get()
    Step.objects.update(progress="running", attempts=1)
    assert steps.execute(step.pk) == []
    let_the_leases_lapse()
    assert len(steps.execute(step.pk)) == 2


def test_an_auditor_cannot_cancel_someone_elses_run(bank, people):
    run = create_close(entity=bank, day=DAY, user=people["preparer"], queued=False)
    with pytest.raises(PermissionDenied):
        steps.cancel(run, people["auditor"])


def test_a_run_that_is_cancelled_while_it_drafts_stores_nothing(bank, people, monkeypatch):
    run = create_close(entity=bank, day=DAY, user=people["preparer"], queued=False)
    publish = steps._ACTIONS["publish_close"]

    def cancel_then_publish(step):
        steps.cancel(run, people["risk_officer"])
        return publish(step)

    monkeypatch.setitem(steps._ACTIONS, "publish_close", cancel_then_publish)
    with pytest.raises(InputError, match="cancelled by risk_officer"):
        steps.execute_here(run)
    assert not Statement.objects.exists()
    assert not bank.results.exists()
    assert not run.steps.exclude(output=None).exists()


@pytest.fixture
def run_that_has_stored(bank):
    """A close that has stored its statement, and has not ended yet."""
    run = create_close(entity=bank, day=DAY, user=None, queued=False)
    while not Statement.objects.exists():
        steps.execute(steps.ready_steps(run.pk)[0])
    return run


@pytest.mark.slow
def test_a_run_that_has_stored_its_work_cannot_be_cancelled(run_that_has_stored, people):
    with pytest.raises(InputError, match="too late"):
        steps.cancel(run_that_has_stored, people["preparer"])


@pytest.mark.slow
def test_a_run_that_has_stored_its_work_does_not_stand_for_a_new_request(run_that_has_stored, bank):
    assert create_close(entity=bank, day=DAY, user=None, queued=False) != run_that_has_stored
