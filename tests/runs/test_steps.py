import pytest

from capital.engine.errors import InputError
from capital.runs import steps
from capital.runs.models import Step
from capital.runs.steps import Outcome, Work, action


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
    Step.objects.update(progress="running", attempts=steps.MOST_ATTEMPTS)
    with pytest.raises(InputError, match="stopped its worker 3 times"):
        steps.execute_here(run)
