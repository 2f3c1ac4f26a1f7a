import re
from datetime import date

import pytest

from capital.engine.basel.daily import measure_day
from capital.engine.errors import InputError
from capital.engine.explain.trades import Resize, after_trades
from reports.desk.outlook import Outlook
from reports.desk.stored import Stored
from reports.desk.what_if import what_if
from reports.loading import load_book
from reports.selectors import result_of
from tests import books
from tests.actions import close
from tests.books import DAY

HEADER = "type,quantity,currency,maturity,coupon,frequency\n"
RESIZES = [Resize("Options", "", 0.5), Resize("Options", "O2", 0), Resize("Shares", "S1", 2)]
AFTER = f"""\
{DAY},Shares,S1,spot,40000,,ACME,,,,,
{DAY},Shares,S2,spot,-3000,,OIL,,,,,
{DAY},Shares,N1,bond,-9000000,USD,,2024-01-15,,2,2,
{DAY},Options,O1,call,4000,,ACME,2020-06-19,105,,,VOL
"""


def test_it_gives_what_a_close_on_the_changed_book_gives(bank, statement):
    answer = what_if(statement, Stored(result_of(statement)), RESIZES, f"{HEADER}bond,-9000000,USD,2024-01-15,2,2\n")
    load_book(books.bank(positions_csv=books.POSITIONS + AFTER))
    figures, rows = close(bank, DAY).headline, answer.blocks[0].rows
    assert [row.cells[2] for row in rows[:3]] == pytest.approx(
        [figures[n] for n in ("var_10d", "stressed_var_10d", "own_funds")]
    )
    assert rows[3].cells[2] == pytest.approx(3 * (figures["var_10d"] + figures["stressed_var_10d"]))
    assert "estimates" not in answer.blocks[1].text


@pytest.mark.parametrize(("method", "is_exact"), [("age_weighted", True), ("student_t", True), ("filtered", False)])
def test_it_says_when_it_only_estimates(method, is_exact):
    book = books.engine_book(book_toml=f'{books.SETTINGS}method = "{method}"\n')
    risk = measure_day(book, DAY)
    official = {"var": risk.figures.var_10d, "stressed_var": risk.figures.stressed_var_10d}
    doubled = [Resize(name, "", 2) for name in ("Options", "Rates", "Shares")]
    after, exact = after_trades(book, DAY, risk.vectors, official, doubled, [])
    assert exact == is_exact and after == pytest.approx(
        {name: 2 * figure for name, figure in official.items()}, rel=1e-4
    )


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
        what_if(statement, Stored(result_of(statement)), resizes, trades)


def test_the_page_keeps_what_was_typed_and_stores_nothing(statement, people, client, django_assert_max_num_queries):
    client.force_login(people["auditor"])
    form = {
        "form-TOTAL_FORMS": 2,
        "form-INITIAL_FORMS": 0,
        "form-0-portfolio": "Shares",
        "form-0-trade": "S9",
        "form-0-size": 50,
        "trades": "type\tquantity\tcurrency\ncash\t5\tGBP",
    }
    with django_assert_max_num_queries(40) as queries:
        page = client.post("/entities/test-bank/what-if/", form).text
    assert "no trade &#x27;S9&#x27;" in page and 'value="S9"' in page and "cash\t5" in page
    assert not [query for query in queries if re.match("INSERT|DELETE|UPDATE (?!.django_session)", query["sql"])]
    assert "After these changes" in client.post("/entities/test-bank/what-if/", form | {"form-0-trade": "S1"}).text


def test_the_outlook_is_what_later_statements_say_if_risk_stays(bank):
    """The days after DAY are supplied with DAY's figures, up to one that is closed on a market that stood still."""
    history = books.frame(books.history(250, hypothetical=[2, 3, 9, 30, 60, 100], actual=[5]))
    load_book(books.bank(history_csv=books.csv(history), pnl_csv=None))
    statement, later = close(bank, DAY), date(2019, 1, 15)
    outlook, figures = Outlook(statement.data, bank.business_days), statement.headline
    assert [leaves for leaves, each in outlook.leaving if each["series"] == "hypothetical"][:2] == [
        date(2019, 1, 1),
        date(2019, 1, 2),
    ]

    days = bank.business_days.between(DAY, later)[1:]
    quiet = "".join(f"{day},{figures['var_1d']!r},{figures['stressed_var_10d']!r},0,0\n" for day in days)
    load_book(books.bank(history_csv=books.csv(history).decode() + quiet, pnl_csv=None))
    then = close(bank, later).headline
    assert (outlook.count_on(DAY), outlook.count_on(later)) == (6, then["exceptions_hypothetical"]) == (6, 3)
    its_own_day = 3 * sum(then[name] - figures[name] for name in ("var_10d", "stressed_var_10d")) / 60
    assert dict(outlook.path())[later] + its_own_day == pytest.approx(then["own_funds"])
    assert outlook.capital(0, 7) - outlook.capital(0, 6) == pytest.approx(
        0.15 * (figures["var_average"] + figures["stressed_var_average"])
    )
