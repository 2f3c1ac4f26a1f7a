import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from capital.engine.core.errors import InputError
from capital.governance.inspection import inspect
from capital.governance.models import Verb
from capital.runs.steps import execute_here
from reports.models import HeldLoad, Outdated, RememberedReading, Route, Upload
from reports.services.loading import load_book
from tests import books
from tests.actions import close, decide, sign
from tests.books import DAY, POSITION_HEADER
from tests.reports.services.correcting import NEXT_DAY, headline_moves, load, measured_effect, moves, warnings_with
from tests.reports.web.visiting import API, BANK, caller, signed_in

pytestmark = pytest.mark.slow

FEWER_SHARES = f"{POSITION_HEADER}{DAY},Shares,S1,spot,2000,,ACME,,,,,\n"


@pytest.fixture
def signed(statement, people):
    return sign(statement, people)


def test_a_correction_on_the_page_needs_a_reason_and_a_second_person(bank, people, signed):
    browser = signed_in(people["second_officer"])
    file = SimpleUploadedFile("shares.csv", FEWER_SHARES.encode())
    page = browser.post("/upload/", {"entity": bank.pk, "table": "positions", "file": file}).url
    preview = browser.get(page).text
    assert "Quantity of trade S1 in Shares" in preview
    assert "Shares moved by more than its tolerance" in preview
    assert "Give a reason" in browser.post(page, {"store": ""}).text

    browser.post(page, {"store": "", "reason": "A nought too many."})
    run = execute_here(Upload.objects.get().run)
    held = HeldLoad.objects.get()
    assert run.link == held.get_absolute_url()
    effect = measured_effect(held)
    assert not Outdated.objects.exists()
    with pytest.raises(PermissionDenied):
        decide(held, Verb.APPROVE, people["second_officer"])

    sign(held, people)
    restatement = close(bank, DAY)
    assert moves(effect) == headline_moves(signed, restatement)
    (warning,) = warnings_with("corrected_input", restatement)
    for words in ("from 20000 to 2000", "A nought too many.", "approved by risk_officer"):
        assert words in warning.message
    assert people["second_officer"].pk in restatement.interested_parties()
    assert inspect([]).problems == []


def test_each_sort_of_input_is_a_correction_only_behind_an_approved_day(bank, signed):
    def corrected(table, text):
        values = load(bank, table, text, trial=True).corrections
        return [(value["what"], value["old"], value["new"]) for value in values]

    quote = books.market().loc[str(DAY), "ACME"]
    assert corrected("market", f"date,ACME\n{DAY},99\n") == [("Quote of ACME", str(quote), "99")]
    assert corrected("market", f"date,ACME\n{NEXT_DAY},99\n") == []
    assert corrected("pnl", f"date,portfolio,actual\n{DAY},Shares,none\n") == [("Actual P&L of Shares", "100", "")]
    redefined = corrected("factors", "factor,kind,currency\nACME,equity,EUR\nUNUSED,equity,EUR\n")
    assert redefined == [("Currency of the factor ACME", "USD", "EUR")]
    moved = corrected("portfolios", f"portfolio,business_unit,date\nRates,Markets,{DAY}\n")
    assert moved == [("Business unit of Rates", "Treasury", "Markets")]


def test_an_entity_can_make_programs_corrections_wait(bank, people, signed):
    bank.loads_need_approval = True
    bank.save()
    file = SimpleUploadedFile("shares.csv", FEWER_SHARES.encode())
    answer = caller(people["preparer"]).post(f"{API}{BANK}/tables/positions", {"file": file}).json()
    assert (answer["stored"], answer["approval"]) == (False, HeldLoad.objects.get().approval_id)

    folder = books.bank(pnl_csv=f"date,portfolio,actual\n{DAY},Shares,7\n")
    held = load_book(folder).held
    assert load_book(folder).held == held
    assert bank.supplied.first().amount != 7
    sign(held, people)
    assert bank.supplied.first().amount == 7


def test_a_held_load_cannot_be_approved_once_its_old_values_are_no_longer_true(bank, people, signed):
    pnl = f"date,portfolio,actual\n{DAY},Shares,"
    held = load(bank, "pnl", pnl + "7", people["preparer"], route=Route.PAGE, reason="Late fees.").held
    load(bank, "pnl", pnl + "8")
    with pytest.raises(InputError, match="load the files again"):
        sign(held, people)
    assert bank.supplied.first().amount == 8


def test_on_the_page_a_factor_is_not_redefined_by_one_person_even_under_a_draft(bank, people, statement):
    factors = "factor,kind,currency\nACME,equity,EUR\n"
    held = load(bank, "factors", factors, people["preparer"], route=Route.PAGE, reason="It moved to Paris.").held
    assert any(before != after for before, after in moves(measured_effect(held)))
    assert bank.factors.get(name="ACME").currency == "USD"
    assert inspect([]).problems == []
    sign(held, people)
    assert bank.factors.get(name="ACME").currency == "EUR"


def test_the_reading_of_a_held_upload_is_remembered_only_once_it_is_approved(bank, people, signed):
    browser = signed_in(people["preparer"])
    file = SimpleUploadedFile("pnl.csv", f"date,actual\n{DAY},7\n".encode())
    page = browser.post("/upload/", {"entity": bank.pk, "table": "pnl", "file": file}).url
    form = {"set": "portfolio=Shares"}
    browser.post(page, form)
    browser.post(page, form | {"store": "", "reason": "Late fees."})
    execute_here(Upload.objects.get().run)
    assert not RememberedReading.objects.exists()
    sign(HeldLoad.objects.get(), people)
    assert RememberedReading.objects.get().reading == {"set": {"portfolio": "Shares"}}
