import pytest

from capital.governance import workflow
from capital.portfolios.models import Limit
from capital.runs.models import ParameterSet, YearModel
from capital.runs.selectors import parameters_in_force
from capital.runs.steps import execute_here
from reports.models import Adjustment
from reports.selectors.effects import effect_of
from reports.services.effects import request_effect
from reports.services.loading import load_book
from tests import year_books
from tests.actions import close, sign, simulate
from tests.books import DAY
from tests.reports.services.correcting import NEXT_DAY, headline_moves, load, measured_effect, moves
from tests.reports.web.visiting import BANK, signed_in

pytestmark = pytest.mark.slow


def longer_window(bank, people, effective):
    values = {**ParameterSet.objects.get().values, "window": 500}
    record = ParameterSet(entity=bank, effective=effective, values=values, reason="Two years.")
    return workflow.propose(record, user=people["preparer"])


def test_the_effect_shown_before_approval_is_what_the_next_close_gives(bank, people, statement):
    record = longer_window(bank, people, DAY)
    effect = measured_effect(record)
    assert parameters_in_force(bank).window == 250
    assert request_effect(record.approval) is None
    sign(record, people)
    renewed = close(bank, DAY)
    assert renewed.headline["var_10d"] != statement.headline["var_10d"]
    assert moves(effect) == headline_moves(statement, renewed)


def test_a_previewed_change_for_a_later_day_is_shown_as_if_it_applied_already(bank, people, statement):
    browser = signed_in(people["preparer"])
    form = {"target": "own_funds", "amount": 1234, "first_day": NEXT_DAY, "last_day": NEXT_DAY, "reason": "Why not."}
    browser.post(f"{BANK}/changes/adjustment/", form | {"preview": ""})
    approval = Adjustment.objects.get().approval
    assert approval.status == "draft"
    waiting = browser.get(approval.get_absolute_url()).text
    assert "django_htmx/htmx" in waiting
    assert f'hx-get="/approvals/{approval.pk}/effect/"' in waiting
    execute_here(request_effect(approval, queued=False))
    assert (statement.main_amount, pytest.approx(statement.main_amount + 1234)) in moves(effect_of(approval))
    card = browser.get(f"/approvals/{approval.pk}/effect/").text
    assert "1,234" in card
    assert f"as if it applied on {DAY}" in card


def test_a_record_that_cannot_move_a_figure_starts_no_run(bank, people, statement):
    limit = workflow.propose(Limit(entity=bank, amount=1, effective=DAY, reason="Tight."), user=people["preparer"])
    assert request_effect(limit.approval) is None


def test_a_change_to_the_one_year_model_shows_its_effect_on_the_one_year_report(people):
    bank = load_book(year_books.bank_with_other_risks()).entity
    before = simulate(bank, "economic_capital", DAY)
    load(bank, "year_settings", year_books.YEAR_SETTINGS.replace("0.99", "0.95"), people["preparer"])
    model = YearModel.objects.latest("pk")
    effect = measured_effect(model)
    sign(model, people)
    after = simulate(bank, "economic_capital", DAY)
    assert after.main_amount < before.main_amount
    assert moves(effect) == headline_moves(before, after)
    assert after.data["controls"]["changes"][0]["effect"] == effect
