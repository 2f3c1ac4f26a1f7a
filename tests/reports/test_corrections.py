"""Late corrections, and the changes that need a second person."""

from datetime import date

import pytest

from backtesting.models import Exclusion
from capital.engine.errors import InputError
from capital.governance import workflow
from capital.governance.models import Verb
from capital.runs.models import StressWindow
from capital.runs.steps import execute_here
from reports.inbox import waiting_for
from reports.loading import load_book
from reports.models import Adjustment, Outdated
from reports.stress_review import create_review
from tests import books
from tests.actions import close, codes, decide, govern, sign
from tests.books import DAY
from tests.pdfs import pdf_text

DAYS = [date(2018, 12, day) for day in (24, 26, 28)]


def outdated_days():
    return sorted(Outdated.objects.values_list("statement__day", flat=True))


@pytest.fixture
def signed(bank, people):
    load_book(books.bank(history_csv=books.history(260)))
    return [sign(close(bank, day), people) for day in DAYS]


CORRECTIONS = {
    "a quote in the VaR window": ({"market_csv": books.set_quotes("ACME", "2018-12-26", "2018-12-26", 70)}, DAYS[1:]),
    "a quote in the stress window": ({"market_csv": books.set_quotes("OIL", "2016-07-01", "2016-07-01", 70)}, DAYS),
    "a quote between the windows": ({"market_csv": books.set_quotes("OIL", "2017-07-03", "2017-07-03", 70)}, []),
    "a later quote": ({"market_csv": books.set_quotes("ACME", "2018-12-31", "2018-12-31", 70)}, []),
    "a P&L that has left the last window": ({"pnl_csv": "date,actual\n2018-01-12,5\n"}, DAYS[:2]),
    "an earlier day's positions": (
        {
            "positions_csv": f"{books.POSITIONS}2018-12-26,Shares,,none,,,,,,,,\n"
            "2018-12-27,Shares,S1,spot,20000,,ACME,,,,,\n2018-12-27,Shares,S2,spot,-3000,,OIL,,,,,\n"
        },
        DAYS[1:],
    ),
    "a supplied charge": ({"charges_csv": "date,irc\n2018-12-27,5\n"}, DAYS[2:]),
    "a factor's shock": ({"factors_csv": books.FACTORS.replace("absolute", "relative")}, DAYS),
}


@pytest.mark.parametrize("what", CORRECTIONS)
def test_a_correction_marks_exactly_the_statements_that_depend_on_it(signed, what):
    files, expected = CORRECTIONS[what]
    load_book(books.bank(**files))
    assert outdated_days() == expected


def test_an_outdated_statement_cannot_be_filed_until_the_correction_is_undone(signed, people):
    load_book(books.bank(**CORRECTIONS["a quote in the VaR window"][0]))
    with pytest.raises(InputError, match=r"outdated\. The market data behind the close of 2018-12-26"):
        decide(signed[2], Verb.FILE, people["senior_approver"])
    load_book(books.bank())
    assert decide(signed[2], Verb.FILE, people["senior_approver"]).approval.status == "filed"


def test_a_restatement_recomputes_its_corrected_history_and_compares_itself(signed, bank, people, client):
    load_book(books.bank(positions_csv=books.POSITIONS.replace("spot,20000", "spot,90000")))
    restated = close(bank, DAY)
    assert restated.restates == signed[2] and outdated_days() == DAYS
    assert restated.data["days"][-3]["var_1d"] > signed[1].headline["var_1d"]
    client.force_login(people["auditor"])
    page = client.get(restated.get_absolute_url()).text
    assert "Comparison with the original" in page
    assert f"{restated.headline['own_funds'] - signed[2].headline['own_funds']:,.0f}" in page


def test_an_adjustment_counts_once_approved_and_is_shown_apart(statement, bank, people):
    adjustment = workflow.propose(
        Adjustment(entity=bank, amount=1000.0, first_day=DAY, last_day=DAY, reason="R"), user=people["preparer"]
    )
    assert close(bank, DAY) == statement
    sign(adjustment, people)
    assert outdated_days() == [DAY]
    capital, before = close(bank, DAY).data["capital"], statement.headline["own_funds"]
    assert (capital["modelled"], capital["adjustments"], capital["own_funds"]) == (before, 1000, before + 1000)
    assert close(bank, date(2018, 12, 31)).data["capital"]["adjustments"] == 0


def test_an_excluded_exception_stays_listed_and_can_be_put_back(bank, people):
    load_book(books.bank(history_csv=books.history(hypothetical=range(245, 250))))
    assert close(bank, DAY).headline["zone"] == "yellow"
    govern(Exclusion(entity=bank, day=date(2018, 12, 27), series="hypothetical", reason="Permitted"), people)
    statement = close(bank, DAY)
    assert (statement.headline["zone"], len(statement.data["backtest"]["exceptions"])) == ("green", 5)
    assert "excluded_exception" in codes(statement)
    govern(Exclusion(entity=bank, day=date(2018, 12, 27), series="none", reason="Withdrawn"), people)
    assert close(bank, DAY).headline["zone"] == "yellow"


def test_the_yearly_review_falls_due_and_its_window_waits_for_approval(bank, people):
    def review_is_due():
        return any("Yearly review" in item.title for item in waiting_for(people["preparer"]))

    close(bank, date(2017, 12, 27))
    assert "stress_review_due" not in codes(close(bank, date(2018, 12, 27)))
    assert "stress_review_due" in codes(close(bank, DAY)) and review_is_due()
    for _ in range(2):
        execute_here(create_review(entity=bank, user=people["preparer"], queued=False))
    window = StressWindow.objects.get()
    assert (window.effective, window.approval.status, review_is_due()) == (date(2018, 12, 31), "submitted", False)
    sign(window, people)
    following = close(bank, date(2018, 12, 31))
    assert following.data["risk"]["stress_window"]["first"] == str(window.start) != "2016-03-01"
    assert "stress_review_due" not in codes(following) and outdated_days() == []


def test_an_exception_is_recorded_explained_and_notified(bank, people, client, pango):
    losses = f"date,portfolio,actual\n{DAY},Shares,-70000\n{DAY},Options,4000\n{DAY},Rates,-9000\n"
    load_book(books.bank(pnl_csv=losses))
    assert "new_exception" in codes(close(bank, DAY))
    duty = next(item for item in waiting_for(people["preparer"]) if "exception" in item.title)
    assert (duty.due, duty.is_overdue) == (date(2019, 1, 4), True)
    client.force_login(people["preparer"])
    note = {"cause": "intraday", "commentary": "A block trade went wrong."}
    refused = client.post(duty.link, note | {"notified": "2018-01-01"})
    assert "between the day of the exception and today" in refused.text and note["commentary"] in refused.text
    client.post(duty.link, note | {"notified": "2019-01-02"})
    assert duty not in waiting_for(people["preparer"])
    letter = pdf_text(client.get(f"{duty.link}letter.pdf").getvalue())
    assert all(
        text in letter for text in ("25,000", "Shares \N{MINUS SIGN}70,000; Rates", "A block trade", "2019-01-04")
    )
    assert close(bank, DAY).data["context"]["explanations"][0]["cause"] == "Intraday trading"
