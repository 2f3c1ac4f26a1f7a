"""The evening's adjustments: each gives the figures of inputs that were right from the start."""

import json
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.governance.models import Verb
from reports.models import Adjustment, Outdated
from reports.services import adjusting
from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes, command, decide, govern, refusal, sign
from tests.books import DAY, POSITIONS
from tests.packs import parts_of, with_hashes_redone

pytestmark = pytest.mark.usefixtures("plain_documents")
NEXT_DAY = date(2018, 12, 31)
S1 = "2017-06-01,Shares,S1,spot,20000,,ACME,,,,,\n"


@pytest.fixture
def asked(bank, people):
    return adjusting.Request(entity=bank, user=people["preparer"], first_day=DAY, last_day=DAY, reason="It is wrong.")


def var_of(day=DAY, **files):
    return measure_day(books.engine_book(**files), day).figures.var_1d


def before_and_after(statement, label):
    figure = next(figure for figure in statement.data["adjusted"]["figures"] if figure["label"] == label)
    return figure["before"], figure["after"]


ADJUSTMENTS = {
    "amend": (
        lambda asked: adjusting.amend_trade(asked, portfolio="Shares", trade="S1", terms={"quantity": "500"}),
        {"positions_csv": POSITIONS.replace("spot,20000", "spot,500")},
    ),
    "exclude": (
        lambda asked: adjusting.exclude_trade(asked, portfolio="Shares", trade="S1"),
        {"positions_csv": POSITIONS.replace(S1, "")},
    ),
    "add": (
        lambda asked: adjusting.add_trade(
            asked, portfolio="Shares", trade="S9", terms={"type": "spot", "quantity": "7000", "underlying": "OIL"}
        ),
        {"positions_csv": POSITIONS + "2017-06-01,Shares,S9,spot,7000,,OIL,,,,,\n"},
    ),
    "quote": (
        lambda asked: adjusting.override_quote(asked, factor="ACME", value=50.0),
        {"market_csv": books.set_quotes("ACME", DAY, DAY, 50)},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ADJUSTMENTS)
def test_the_statement_and_its_pack_have_the_figures_before_and_after(asked, bank, people, saved, kind):
    adjust, right_files = ADJUSTMENTS[kind]
    sign(adjust(asked), people)
    statement = close(bank, DAY)
    assert before_and_after(statement, "VaR, 1 day") == pytest.approx((var_of(), var_of(**right_files)), rel=1e-12)
    assert "input_adjustment" in codes(statement)
    verified = command("verify", saved(parts_of(statement)))
    assert "before and after" in " ".join(verified["checked"])


@pytest.mark.slow
def test_it_counts_only_once_approved_and_then_outdates_the_statement(asked, statement, bank, people):
    adjustment = decide(ADJUSTMENTS["amend"][0](asked), Verb.SUBMIT, people["preparer"])
    assert close(bank, DAY) == statement
    sign(adjustment, people)
    assert Outdated.objects.get().statement == statement


def test_whoever_made_it_cannot_approve_it(bank, people):
    officer = people["risk_officer"]
    asked = adjusting.Request(entity=bank, user=officer, first_day=DAY, last_day=DAY, reason="It is wrong.")
    adjustment = decide(ADJUSTMENTS["exclude"][0](asked), Verb.SUBMIT, officer)
    with pytest.raises(PermissionDenied):
        decide(adjustment, Verb.APPROVE, officer)


@pytest.mark.slow
def test_after_its_last_day_the_trade_is_as_it_was_loaded(asked, bank, people):
    sign(ADJUSTMENTS["exclude"][0](asked), people)
    book = adjusting.current_book(bank)
    assert measure_day(book, NEXT_DAY).figures.var_1d == var_of(NEXT_DAY)


@pytest.mark.slow
def test_an_added_trade_does_not_count_twice_once_it_is_delivered(asked, bank, people):
    adjust, right_files = ADJUSTMENTS["add"]
    sign(adjust(asked), people)
    load_book(books.bank(**right_files))
    assert measure_day(adjusting.current_book(bank), DAY).figures.var_1d == var_of(**right_files)


@pytest.mark.slow
def test_a_cancelled_adjustment_no_longer_applies(asked, bank, people):
    adjustment = sign(ADJUSTMENTS["amend"][0](asked), people)
    sign(adjusting.cancel(adjustment, user=people["preparer"], reason="The booking was right."), people)
    assert measure_day(adjusting.current_book(bank), DAY).figures.var_1d == var_of()


@pytest.mark.slow
def test_a_corrected_pnl_takes_an_exception_away_in_plain_sight(asked, bank, people, saved):
    load_book(books.bank(pnl_csv=f"date,portfolio,actual\n{DAY},Shares,-90000\n"))
    sign(adjusting.correct_pnl(asked, portfolio="Shares", series="actual", value=-900.0), people)
    statement = close(bank, DAY)
    assert before_and_after(statement, "Exceptions, actual P&L") == (1, 0)
    assert statement.data["adjusted"]["adjustments"][0]["changes"] == [["Actual P&L", "-90,000.00", "-900.00"]]
    assert command("verify", saved(parts_of(statement)))["exceptions_actual"] == 0


@pytest.mark.slow
def test_verify_finds_a_false_figure_before_and_a_hidden_adjustment(asked, bank, people, saved):
    sign(ADJUSTMENTS["amend"][0](asked), people)
    parts = parts_of(close(bank, DAY))

    def refusal_of(content):
        return refusal("verify", saved(with_hashes_redone(parts | {"statement.json": encode_json(content)})))

    content = json.loads(parts["statement.json"])
    content["adjusted"]["figures"][0]["before"] *= 0.5
    assert "adjusted/0/before is stated as" in refusal_of(content)
    del content["adjusted"]
    assert "does not list the 1 adjustment" in refusal_of(content)


@pytest.mark.slow
def test_inputs_that_cannot_be_measured_as_loaded_are_said_to_be_so(asked, bank, people, saved):
    load_book(books.bank(market_csv=books.set_quotes("ACME", DAY, DAY, 1e-9).replace(b",1e-09,", b",0,")))
    sign(adjusting.override_quote(asked, factor="ACME", value=100.0), people)
    statement = close(bank, DAY)
    assert statement.data["adjusted"]["figures"] == []
    assert "ACME" in statement.data["adjusted"]["why"]
    assert command("verify", saved(parts_of(statement)))["verified"]


@pytest.mark.slow
def test_an_add_on_for_risks_not_in_var_adds_to_own_funds(statement, bank, people):
    add_on = Adjustment(entity=bank, target="risks_not_in_var", amount=5e4, first_day=DAY, last_day=DAY, reason="Basis")
    govern(add_on, people)
    capital = close(bank, DAY).data["capital"]
    assert (capital["modelled"], capital["adjustments"]) == (statement.headline["own_funds"], 5e4)


REFUSALS = {
    "holds no trade S7": lambda asked: adjusting.exclude_trade(asked, portfolio="Shares", trade="S7"),
    "already holds a trade S1": lambda asked: adjusting.add_trade(asked, portfolio="Shares", trade="S1", terms={}),
    "already has": lambda asked: adjusting.amend_trade(
        asked, portfolio="Shares", trade="S1", terms={"quantity": "2e4"}
    ),
    "GHOST": lambda asked: adjusting.amend_trade(asked, portfolio="Shares", trade="S1", terms={"underlying": "GHOST"}),
    "above zero": lambda asked: adjusting.override_quote(asked, factor="ACME", value=-1.0),
    "none to correct": lambda asked: adjusting.correct_pnl(asked, portfolio="Rates", series="hypothetical", value=1.0),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_an_adjustment_that_cannot_be_right_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        REFUSALS[message](asked)
