"""Late corrections, and the changes that need a second person."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from backtesting.models import Exclusion
from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.models import Verb
from capital.runs.models import ParameterSet, StressWindow
from capital.runs.steps import execute_here
from reports.models import Adjustment, Outdated
from reports.selectors.inbox import waiting_for
from reports.services.loading import load_book, load_table
from reports.services.stress_review import create_review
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


@pytest.mark.slow
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_correction_marks_exactly_the_statements_that_depend_on_it(signed, correction):
    files, expected = CORRECTIONS[correction]
    load_book(books.bank(**files))
    assert outdated_days() == expected


@pytest.mark.slow
def test_an_outdated_statement_cannot_be_filed_until_the_correction_is_undone(signed, people):
    load_book(books.bank(**CORRECTIONS["a quote in the VaR window"][0]))
    with pytest.raises(InputError, match=r"outdated\. The market data behind the close of 2018-12-26"):
        decide(signed[2], Verb.FILE, people["senior_approver"])
    load_book(books.bank())
    assert decide(signed[2], Verb.FILE, people["senior_approver"]).approval.status == "filed"


@pytest.mark.slow
def test_a_restatement_recomputes_its_corrected_history_and_compares_itself(signed, bank, people, client):
    load_book(books.bank(positions_csv=books.POSITIONS.replace("spot,20000", "spot,90000")))
    restated = close(bank, DAY)
    assert restated.restates == signed[2] and outdated_days() == DAYS
    assert restated.data["days"][-3]["var_1d"] > signed[1].headline["var_1d"]
    client.force_login(people["auditor"])
    page = client.get(restated.get_absolute_url()).text
    assert "Comparison with the original" in page
    assert f"{restated.headline['own_funds'] - signed[2].headline['own_funds']:,.0f}" in page


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_excluded_exception_stays_listed_and_can_be_put_back(bank, people):
    load_book(books.bank(history_csv=books.history(hypothetical=range(245, 250))))
    assert close(bank, DAY).headline["zone"] == "yellow"
    govern(Exclusion(entity=bank, day=date(2018, 12, 27), series="hypothetical", reason="Permitted"), people)
    statement = close(bank, DAY)
    assert (statement.headline["zone"], len(statement.data["backtest"]["exceptions"])) == ("green", 5)
    assert "excluded_exception" in codes(statement)
    govern(Exclusion(entity=bank, day=date(2018, 12, 27), series="none", reason="Withdrawn"), people)
    assert close(bank, DAY).headline["zone"] == "yellow"


@pytest.mark.slow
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


NOTE = {"cause": "intraday", "commentary": "A block trade went wrong."}


@pytest.fixture
def duty(bank, people, client):
    """The preparer's task after a day whose actual loss exceeded the VaR."""
    losses = f"date,portfolio,actual\n{DAY},Shares,-70000\n{DAY},Options,4000\n{DAY},Rates,-9000\n"
    load_book(books.bank(pnl_csv=losses))
    assert "new_exception" in codes(close(bank, DAY))
    client.force_login(people["preparer"])
    return next(item for item in waiting_for(people["preparer"]) if "exception" in item.title)


@pytest.mark.slow
def test_an_exception_must_be_notified_within_five_business_days(duty):
    assert (duty.due, duty.is_overdue) == (date(2019, 1, 4), True)


@pytest.mark.slow
def test_a_notice_before_the_exception_is_refused_and_its_text_is_kept(duty, client):
    refused = client.post(duty.link, NOTE | {"notified": "2018-01-01"})
    assert "between the day of the exception and today" in refused.text
    assert NOTE["commentary"] in refused.text


@pytest.mark.slow
def test_a_notified_exception_leaves_the_inbox_and_reaches_the_statement(duty, bank, people, client):
    client.post(duty.link, NOTE | {"notified": "2019-01-02"})
    assert duty not in waiting_for(people["preparer"])
    assert close(bank, DAY).data["context"]["explanations"][0]["cause"] == "Intraday trading"


@pytest.mark.slow
def test_the_letter_has_the_excess_the_desks_the_explanation_and_the_deadline(duty, client, pango):
    client.post(duty.link, NOTE | {"notified": "2019-01-02"})
    letter = pdf_text(client.get(f"{duty.link}letter.pdf").getvalue())
    for text in ("25,000", "Shares \N{MINUS SIGN}70,000; Rates", "A block trade", "2019-01-04"):
        assert text in letter


@pytest.mark.slow
def test_an_approved_statement_is_marked_while_a_later_draft_waits(statement, bank, people):
    sign(statement, people)
    load_book(
        books.bank(book_toml=books.SETTINGS.replace('name = "Test Bank"', 'code = "test-bank"\nname = "Renamed"'))
    )
    bank.refresh_from_db()
    assert close(bank, DAY).version == 2
    load_book(books.bank(charges_csv="date,irc\n2018-12-27,5\n"))
    assert outdated_days() == [DAY, DAY]


@pytest.mark.slow
def test_a_supplied_figure_can_be_withdrawn(signed, bank):
    load_book(books.bank(pnl_csv="date,portfolio,hypothetical\n2017-07-03,Rates,1\n"))
    assert outdated_days() == DAYS[2:]
    load_book(books.bank(pnl_csv="date,portfolio,hypothetical\n2017-07-03,Rates,None\n"))
    assert outdated_days() == []


def test_pnl_for_the_whole_entity_cannot_hide_that_of_its_portfolios(bank):
    with pytest.raises(InputError, match="both by portfolio and"):
        load_book(books.bank(pnl_csv=f"date,portfolio,actual\n{DAY},,1\n"))


@pytest.mark.slow
def test_a_change_of_other_parameters_leaves_a_reviewed_window_alone(statement, bank, people):
    def approved(settings):
        load_book(books.bank(book_toml=settings))
        sign(ParameterSet.objects.latest("pk"), people)

    govern(StressWindow(entity=bank, effective=date(2018, 12, 31), start=date(2017, 1, 2), reason="A review"), people)
    approved(books.SETTINGS + "base_multiplier_var = 3.2\neffective = 2019-01-02\n")
    assert close(bank, date(2019, 1, 2)).data["parameters"]["stress_start"] == "2017-01-02"
    approved(books.SETTINGS.replace("2016-03-01", "2016-05-02"))
    assert close(bank, date(2019, 1, 3)).data["parameters"]["stress_start"] == "2016-05-02"


@pytest.mark.slow
def test_a_corrected_effective_date_replaces_the_waiting_change(statement):
    for day in ("2019-01-02", "2019-01-03", "2019-01-03"):
        load_book(books.bank(book_toml=f"{books.SETTINGS}window = 300\neffective = {day}\n"))
    assert [each.approval.status for each in ParameterSet.objects.order_by("pk")] == ["approved", "replaced", "draft"]


IMPOSSIBLE = {
    "would not have ended": ("stress-window", {"start": "2018-07-02", "effective": "2018-12-31"}),
    "before any market data": ("stress-window", {"start": "0208-07-01", "effective": "2018-12-31"}),
    "requirement negative": ("adjustment", {"target": "own_funds", "amount": -1e9, "first_day": DAY, "last_day": DAY}),
    "less than or equal to": (
        "adjustment",
        {"target": "own_funds", "amount": 1e308, "first_day": DAY, "last_day": DAY},
    ),
    "excluded in advance": ("exclusion", {"day": "2030-01-02", "series": "both"}),
}


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_a_change_that_no_close_could_use_is_refused_on_the_form(statement, people, client, message):
    kind, form = IMPOSSIBLE[message]
    client.force_login(people["preparer"])
    assert message in client.post(f"/entities/test-bank/changes/{kind}/", form | {"reason": "R"}).text


@pytest.mark.slow
def test_whoever_loaded_the_inputs_cannot_approve_the_statement(bank, people):
    load_table(entity=bank, table="pnl", files={"pnl.csv": b"date,actual\n2018-12-27,1\n"}, user=people["risk_officer"])
    statement = decide(close(bank, DAY), Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied, match="you loaded inputs"):
        sign(statement, people)
    decide(statement, Verb.APPROVE, people["second_officer"])
    assert sign(close(bank, date(2018, 12, 31)), people).approval.in_force
