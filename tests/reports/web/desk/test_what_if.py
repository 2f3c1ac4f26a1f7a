import re
from datetime import date

import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.explain.trades import Resize, after_trades, trade_of
from reports.selectors.statements import result_of
from reports.selectors.stored_day import Stored
from reports.services.loading import load_book
from reports.web.desk.outlook import Outlook
from reports.web.desk.what_if import what_if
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
    assert "estimate" not in answer.title


def tried_and_closed(model):
    """The what-if's figures, whether it calls them exact, and those of a close on the changed book."""
    settings = f"{books.SETTINGS}{model}\n"
    book = books.engine_book(book_toml=settings)
    changed = books.engine_book(book_toml=settings, positions_csv=books.POSITIONS + AFTER)
    risk, closed = measure_day(book, DAY), measure_day(changed, DAY).figures
    official = {"var": risk.figures.var_10d, "stressed_var": risk.figures.stressed_var_10d}
    after = after_trades(book, DAY, risk.vectors, official, RESIZES, [trade_of(changed, DAY, "Shares", "N1")])
    return *after, {"var": closed.var_10d, "stressed_var": closed.stressed_var_10d}


@pytest.mark.parametrize(
    "model",
    [
        *(
            f'method = "{name}"'
            for name in ("age_weighted", "student_t", "filtered", "variance_covariance", "monte_carlo")
        ),
        'scaling = "overlapping"',
        'time_passes = "yes"',
    ],
)
def test_every_method_gives_what_a_close_gives(model):
    after, is_exact, closed = tried_and_closed(model)
    assert is_exact and after == pytest.approx(closed, rel=1e-5)


def test_a_book_too_large_to_measure_again_gets_an_estimate(monkeypatch):
    monkeypatch.setattr("capital.engine.risk.explain.trades.MOST_PRICED_AGAIN", 0)
    after, is_exact, closed = tried_and_closed('method = "variance_covariance"')
    assert not is_exact and after == pytest.approx(closed, rel=0.02)


def test_between_weekly_runs_the_stressed_var_still_follows_the_trades(db, monkeypatch):
    thursday, weekly = date(2018, 12, 27), f'{books.SETTINGS}stress_frequency = "weekly"\n'
    statement = close(load_book(books.bank(book_toml=weekly)).entity, thursday, date(2018, 12, 26))
    stored, doubled = Stored(result_of(statement)), [Resize(name, "", 2) for name in ("Options", "Rates", "Shares")]
    assert stored.result.summary["stressed_var_10d"] is None
    var, stressed, that_day, held = (row.cells for row in what_if(statement, stored, doubled, "").blocks[0].rows)
    assert stressed[1] == pytest.approx(measure_day(stored.book, thursday).figures.stressed_var_10d)
    assert that_day[1] == pytest.approx(statement.headline["own_funds"])
    assert held[2] == pytest.approx(3 * 2 * (var[1] + stressed[1]))

    monkeypatch.setattr("capital.engine.risk.explain.trades.MOST_PRICED_AGAIN", 0)
    large = what_if(statement, stored, doubled, "")
    assert large.title.endswith("an estimate") and "positions of 2018-12-26" in large.blocks[1].text
    assert large.blocks[0].rows[1].cells[2] == pytest.approx(2 * statement.headline["stressed_var_10d"])


def test_a_weekly_stressed_var_enters_the_outlook_once_a_week(db):
    history = books.frame(books.history())
    history.loc[[date.fromisoformat(day).weekday() != 4 for day in history["date"]], "stressed_var_10d"] = None
    weekly = f'{books.SETTINGS}stress_frequency = "weekly"\n'
    bank = load_book(books.bank(book_toml=weekly, history_csv=books.csv(history))).entity
    statement = close(bank, DAY)
    var, stressed = (statement.data["capital"][name] for name in ("var", "stressed_var"))
    # In ten days, ten of sixty daily figures are replaced, and two of twelve weekly ones.
    change = var["latest"] - books.EARLIER_VAR * 10**0.5 + stressed["latest"] - books.EARLIER_STRESSED_VAR
    path = Outlook(statement.data, bank.business_days).path()
    assert stressed["count"] == 12 and path[10][1] - path[0][1] == pytest.approx(3 * change / 6)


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
