from datetime import date, time

import pytest

from capital.governance.inspection import inspect
from capital.governance.models import LegalEntity
from capital.portfolios.models import Limit
from reports.kinds.control_findings import control_findings
from reports.kinds.sections.controls import control_sections
from reports.models import TakenChange
from reports.selectors.missed_days import missed_days
from tests.actions import close, govern, sign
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
    load(bank, "control_totals", f"date,portfolio,count\n{DAY},Shares,99\n")
    assert close(bank, DAY) == statement
    (change,) = close(bank, NEXT_DAY).data["controls"]["changes"]
    assert (change["reason"], change["approved_by"], change["is_correction"]) == (
        "A new budget.",
        "risk_officer",
        False,
    )


def test_control_totals_that_come_after_the_close_renew_its_draft(bank, statement):
    load(bank, "control_totals", f"date,portfolio,count\n{DAY},Shares,3\n{DAY},Rates,3\n")
    (warning,) = warnings_with("control_total", close(bank, DAY))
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
