import re
from datetime import date
from typing import NamedTuple

import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.explain.trades import Resize, after_trades, trade_of
from reports.selectors.statements import result_of
from reports.selectors.stored_day import StoredDay
from reports.services.loading import load_book
from reports.web.desk.what_if import what_if
from tests import books
from tests.actions import close
from tests.books import DAY
from tests.reports.web.visiting import BANK

HEADER = "type,quantity,currency,maturity,coupon,frequency\n"
RESIZES = [Resize("Options", "", 0.5), Resize("Options", "O2", 0), Resize("Shares", "S1", 2)]
NEW_BOND = f"{HEADER}bond,-9000000,USD,2024-01-15,2,2\n"
CHANGED_POSITIONS = f"""{books.POSITIONS}\
{DAY},Shares,S1,spot,40000,,ACME,,,,,
{DAY},Shares,S2,spot,-3000,,OIL,,,,,
{DAY},Shares,N1,bond,-9000000,USD,,2024-01-15,,2,2,
{DAY},Options,O1,call,4000,,ACME,2020-06-19,105,,,VOL
"""
ALL_DOUBLED = [Resize(portfolio, "", 2) for portfolio in ("Options", "Rates", "Shares")]
THURSDAY = date(2018, 12, 27)


class Line(NamedTuple):
    label: str
    now: float
    after: float
    change: float


def answer_to(statement, resizes, new_trades=""):
    return what_if(statement, StoredDay(result_of(statement)), resizes, new_trades)


def lines_of(answer):
    return [Line(*row.cells) for row in answer.blocks[0].rows]


@pytest.fixture
def too_large_to_measure_again(monkeypatch):
    monkeypatch.setattr("capital.engine.risk.explain.trades.MOST_PRICED_AGAIN", 0)


@pytest.fixture
def between_weekly_runs(db):
    weekly = f'{books.SETTINGS}stress_frequency = "weekly"\n'
    statement = close(load_book(books.bank(book_toml=weekly)).entity, THURSDAY, date(2018, 12, 26))
    assert not result_of(statement).figures.has_stressed_var
    return statement


@pytest.mark.slow
def test_it_gives_what_a_close_on_the_changed_book_gives(bank, statement):
    answer = answer_to(statement, RESIZES, NEW_BOND)
    load_book(books.bank(positions_csv=CHANGED_POSITIONS))
    closed = close(bank, DAY).headline
    var, stressed, that_day, held = lines_of(answer)
    assert var.after == pytest.approx(closed["var_10d"])
    assert stressed.after == pytest.approx(closed["stressed_var_10d"])
    assert that_day.after == pytest.approx(closed["own_funds"])
    assert held.after == pytest.approx(3 * (closed["var_10d"] + closed["stressed_var_10d"]))
    assert "estimate" not in answer.title


def ten_day_figures(risk):
    return {"var": risk.figures.var_10d, "stressed_var": risk.figures.stressed_var_10d}


def tried_and_closed(model):
    """The what-if's figures, whether it calls them exact, and those of a close on the changed book."""
    settings = f"{books.SETTINGS}{model}\n"
    book = books.engine_book(book_toml=settings)
    changed = books.engine_book(book_toml=settings, positions_csv=CHANGED_POSITIONS)
    risk = measure_day(book, DAY)
    added = [trade_of(changed, DAY, "Shares", "N1")]
    after, is_exact = after_trades(book, DAY, risk.vectors, ten_day_figures(risk), RESIZES, added)
    return after, is_exact, ten_day_figures(measure_day(changed, DAY))


@pytest.mark.parametrize(
    "model",
    [
        'method = "age_weighted"',
        'method = "student_t"',
        'method = "filtered"',
        'method = "variance_covariance"',
        pytest.param('method = "monte_carlo"', marks=pytest.mark.slow),
        'scaling = "overlapping"',
        'time_passes = "yes"',
    ],
)
def test_every_method_gives_what_a_close_gives(model):
    after, is_exact, closed = tried_and_closed(model)
    assert is_exact
    assert after == pytest.approx(closed, rel=1e-5)


def test_a_book_too_large_to_measure_again_gets_an_estimate(too_large_to_measure_again):
    after, is_exact, closed = tried_and_closed('method = "variance_covariance"')
    assert not is_exact
    assert after == pytest.approx(closed, rel=0.02)


@pytest.mark.slow
def test_between_weekly_runs_the_stressed_var_is_measured_for_the_day(between_weekly_runs):
    statement = between_weekly_runs
    var, stressed, that_day, held = lines_of(answer_to(statement, ALL_DOUBLED))
    book = StoredDay(result_of(statement)).book
    assert stressed.now == pytest.approx(measure_day(book, THURSDAY).figures.stressed_var_10d)
    assert that_day.now == pytest.approx(statement.headline["own_funds"])
    assert held.after == pytest.approx(3 * 2 * (var.now + stressed.now))


@pytest.mark.slow
def test_between_weekly_runs_a_large_book_starts_from_the_last_one(between_weekly_runs, too_large_to_measure_again):
    answer = answer_to(between_weekly_runs, ALL_DOUBLED)
    assert answer.title.endswith("an estimate")
    assert "positions of 2018-12-26" in answer.blocks[1].text
    stressed = lines_of(answer)[1]
    assert stressed.after == pytest.approx(2 * between_weekly_runs.headline["stressed_var_10d"])


@pytest.mark.parametrize(
    ("resizes", "trades", "message"),
    [
        ([Resize("Shares", "S9", 0)], "", "Shares has no trade 'S9'"),
        ([Resize("Shares", "", 0), Resize("Shares", "", 2)], "", "changed twice"),
        ([], f"{HEADER}bond,100,CHF,2024-01-15,2,2", "no CHF curve"),
        ([], "type,quantity,currency,size\ncash,1,EUR,7", "size"),
    ],
)
def test_a_change_that_cannot_be_made_is_named(statement, resizes, trades, message):
    with pytest.raises(InputError, match=message):
        answer_to(statement, resizes, trades)


def halve(client, trade):
    form = {
        "form-TOTAL_FORMS": 2,
        "form-INITIAL_FORMS": 0,
        "form-0-portfolio": "Shares",
        "form-0-trade": trade,
        "form-0-size": 50,
        "trades": "type\tquantity\tcurrency\ncash\t5\tGBP",
    }
    return client.post(f"{BANK}/what-if/", form).text


@pytest.mark.slow
def test_the_page_keeps_what_was_typed_when_it_refuses(statement, auditor):
    page = halve(auditor, "S9")
    assert "no trade &#x27;S9&#x27;" in page
    assert 'value="S9"' in page
    assert "cash\t5" in page


@pytest.mark.parametrize(("trade", "is_answered"), [("S1", True), ("S9", False)])
def test_the_page_stores_nothing(statement, auditor, django_assert_max_num_queries, trade, is_answered):
    with django_assert_max_num_queries(40) as queries:
        page = halve(auditor, trade)
    assert ("After these changes" in page) == is_answered
    assert not [query for query in queries if re.match("INSERT|DELETE|UPDATE (?!.django_session)", query["sql"])]
