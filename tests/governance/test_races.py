"""Real threads on real commits. SQLite lets one writer in at a time, so only PostgreSQL can show these races."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.db import connection
from django.test import Client

from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.inspection import inspect
from capital.governance.models import Decision, Verb
from capital.runs.models import DayResult
from reports.models import Adjustment, Statement
from tests.actions import close
from tests.books import DAY

pytestmark = [pytest.mark.slow, pytest.mark.postgresql, pytest.mark.usefixtures("committing_db")]

RACES = 10


def at_once(*actions):
    """Starts the actions together, each in a thread. Returns the result or the refusal of each."""
    barrier = Barrier(len(actions))

    def run(action):
        barrier.wait()
        try:
            return action()
        except InputError as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


@pytest.mark.parametrize("second_verb", [Verb.APPROVE, Verb.REJECT])
def test_of_two_simultaneous_decisions_exactly_one_stands(bank, people, second_verb):
    for amount in range(RACES):
        adjustment = Adjustment(entity=bank, amount=amount, first_day=DAY, last_day=DAY, reason="A race")
        approval = workflow.propose(adjustment, user=people["preparer"]).approval
        decide = partial(workflow.decide, approval, seen=approval.content_id, comment="So")
        outcomes = at_once(
            partial(decide, Verb.APPROVE, user=people["risk_officer"]),
            partial(decide, second_verb, user=people["second_officer"]),
        )
        refusals = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
        assert len(refusals) == 1
        assert approval.decisions.count() == 3
    assert inspect([]).problems == []


def test_a_double_click_approves_once_and_shows_no_error(submitted, people):
    approval = submitted.approval
    form = {"verb": "approve", "seen": approval.content_id, "revision": approval.revision, "acknowledged": range(20)}
    clicks = []
    for client in (Client(), Client()):
        client.force_login(people["risk_officer"])
        clicks.append(partial(client.post, submitted.get_absolute_url(), form))
    responses = at_once(*clicks)
    assert [response.status_code for response in responses] == [302, 302]
    assert Decision.objects.filter(verb=Verb.APPROVE).count() == 1
    assert inspect([]).problems == []


def test_two_closes_of_one_day_at_once_give_one_result_and_one_statement(bank):
    first, second = at_once(lambda: close(bank, DAY), lambda: close(bank, DAY))
    assert first == second == Statement.objects.get()
    assert DayResult.objects.count() == 1
