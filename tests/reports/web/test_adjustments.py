import pytest

from capital.runs.models import DataAdjustment
from tests.actions import sign
from tests.books import DAY

PAGE = "/entities/test-bank/adjustments/"
SPAN = {"first_day": DAY, "last_day": DAY, "reason": "It is <b>wrong</b>."}
POSTS = {
    f"amend_trade/?portfolio=Shares&trade=S1&first_day={DAY}": (
        {"term_quantity": "500", "term_underlying": "ACME"},
        [["Quantity", "20,000", "500"]],
    ),
    "add_trade/?type=cash": (
        {"portfolio": "Rates", "trade": "C2", "term_quantity": "1000", "term_currency": "usd"},
        [["Type", "", "cash"], ["Quantity", "", "1,000"], ["Currency", "", "USD"]],
    ),
    "exclude_trade/": ({"portfolio": "Rates", "trade": "C1"}, [["Trade C1", "cash, quantity 400,000", "Excluded"]]),
    "correct_pnl/": ({"portfolio": "Rates", "series": "actual", "value": -4}, [["Actual P&L", "3.00", "-4.00"]]),
}


@pytest.fixture
def preparer(client, people):
    client.force_login(people["preparer"])
    return client


@pytest.mark.parametrize("address", POSTS)
def test_a_form_drafts_its_adjustment_with_the_old_and_new_values(preparer, address):
    entered, changes = POSTS[address]
    assert preparer.get(PAGE + address).status_code == 200
    assert preparer.post(PAGE + address, entered | SPAN).status_code == 302
    adjustment = DataAdjustment.objects.get()
    assert (adjustment.shown, adjustment.approval.status) == (changes, "draft")


def test_a_trade_that_is_not_held_is_named_on_the_first_step(preparer):
    page = preparer.get(f"{PAGE}amend_trade/?portfolio=Shares&trade=S7&first_day={DAY}")
    assert page.status_code == 400
    assert "Shares holds no trade S7" in page.text


@pytest.mark.slow
def test_the_list_shows_a_reason_as_text_and_offers_to_cancel_what_is_in_force(preparer, people):
    preparer.post(f"{PAGE}override_quote/", {"factor": "ACME", "value": 99} | SPAN)
    assert "Cancel it" not in preparer.get(PAGE).text
    adjustment = sign(DataAdjustment.objects.get(), people)
    page = preparer.get(PAGE).text
    assert "Cancel it" in page
    assert "&lt;b&gt;wrong" in page
    preparer.post(f"{PAGE}{adjustment.pk}/cancel/", {"reason": "The quote was right."})
    assert adjustment.cancellations.count() == 1


def test_an_auditor_sees_the_list_and_cannot_adjust(client, people):
    client.force_login(people["auditor"])
    assert "Make an adjustment" not in client.get(PAGE).text
    assert client.get(f"{PAGE}exclude_trade/").status_code == 403
