from datetime import date, time

import pytest

from capital.governance.inspection import inspect
from capital.governance.models import LegalEntity
from capital.marketdata.checks import JUMP_CODES
from capital.portfolios.models import Limit
from reports.kinds.control_findings import control_findings
from reports.kinds.sections.controls import control_sections
from reports.models import CheckedQuote, Outdated, TakenChange
from reports.selectors.missed_days import missed_days
from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes, govern, sign
from tests.books import DAY
from tests.reports.services.correcting import (
    LOSS_DAY,
    NEXT_DAY,
    WITHOUT_THE_LOSS,
    bank_with_five_exceptions,
    load,
    warnings_with,
)
from tests.reports.web.visiting import BANK, signed_in

pytestmark = pytest.mark.slow


@pytest.fixture
def bank(db):
    return bank_with_five_exceptions()


def test_the_next_statement_warns_of_a_correction_until_one_that_lists_it_is_approved(bank, people, statement):
    sign(statement, people)
    loaded = load(bank, "history", WITHOUT_THE_LOSS, people["second_officer"], reason="Booked twice")
    assert "corrected_input" in [finding.code for finding in loaded.findings]

    following = close(bank, NEXT_DAY)
    (warning,) = warnings_with("corrected_input", following)
    # Five exceptions add 0.40 to the factor of 3, and four add nothing.
    for words in (f"({LOSS_DAY}) from -50,001 to 1,000", "second_officer", "Booked twice", "from 3.40 to 3.00"):
        assert words in warning.message
    assert [section.title for section in control_sections(following.data)] == ["Correction: Load of history.csv"]
    assert close(bank, NEXT_DAY) == following

    sign(following, people)
    assert not warnings_with("corrected_input", close(bank, date(2019, 1, 1)))
    assert inspect([]).problems == []


def test_later_changes_and_control_totals_do_not_restate_an_approved_day(bank, people, statement):
    sign(statement, people)
    govern(Limit(entity=bank, amount=1e9, effective=NEXT_DAY, reason="A new budget."), people)
    loaded = load(bank, "control_totals", f"date,portfolio,count\n{DAY},Shares,99\n")
    assert "control_total" in [finding.code for finding in loaded.findings]
    assert not Outdated.objects.exists()
    assert close(bank, DAY) == statement
    (change,) = close(bank, NEXT_DAY).data["controls"]["changes"]
    assert (change["reason"], change["approved_by"], change["is_correction"]) == (
        "A new budget.",
        "risk_officer",
        False,
    )


def test_control_totals_that_come_after_the_close_outdate_its_draft_if_they_differ(bank, statement):
    load(bank, "control_totals", f"date,portfolio,count\n{DAY},Rates,3\n")
    assert not Outdated.objects.exists()
    load(bank, "control_totals", f"date,portfolio,count\n{DAY},Shares,3\n")
    assert Outdated.objects.get().statement == statement
    renewed = close(bank, DAY)
    assert not hasattr(renewed, "outdated")
    (warning,) = warnings_with("control_total", renewed)
    assert warning.subject == "Shares"
    assert "2 trades against 3" in warning.message
    assert not TakenChange.objects.exists()


def test_a_close_by_hand_says_which_nights_it_passes_over(bank, people, statement):
    day = date(2019, 1, 2)
    assert control_findings({"missed": missed_days(bank, day)})[0].severity == "info"
    LegalEntity.objects.filter(pk=bank.pk).update(nightly_start=time(20), nightly_deadline=time(6))
    words = "2 missed nights, with no statement: 2018-12-31, 2019-01-01."
    assert words in signed_in(people["preparer"]).post(f"{BANK}/runs/", {"day": day}, follow=True).text
    (warning,) = warnings_with("missed_nights", close(bank, day))
    assert words in warning.message
    assert words in bank.runs.first().outcome


def test_a_checked_quote_is_no_warning_while_it_keeps_its_value_and_restates_nothing(bank, people):
    load_book(books.bank(market_csv=books.set_quotes("ACME", DAY, NEXT_DAY, 7)))
    signed = sign(close(bank, DAY), people)
    assert set(JUMP_CODES) & set(codes(signed))

    form = {"factor": bank.factors.get(name="ACME").pk, "day": DAY, "reason": "The exchange confirms it."}
    browser = signed_in(people["preparer"])
    assert "no quote" in browser.post(f"{BANK}/changes/checked-quote/", form | {"day": "2030-01-01"}).text
    assert "Quote of ACME, 7" in browser.post(f"{BANK}/changes/checked-quote/", form, follow=True).text
    sign(CheckedQuote.objects.get(), people)
    assert close(bank, DAY) == signed
    following = close(bank, NEXT_DAY)
    assert "checked_quote" in codes(following)
    assert not set(JUMP_CODES) & set(codes(following))

    load(bank, "market", f"date,ACME\n{DAY},6.9\n")
    assert "checked_quote" not in codes(close(bank, NEXT_DAY))
    assert inspect([]).problems == []
