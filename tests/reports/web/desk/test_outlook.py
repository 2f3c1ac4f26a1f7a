from datetime import date

import pytest

from reports.services.loading import load_book
from reports.web.desk.outlook import Outlook
from tests import books
from tests.actions import close
from tests.books import DAY

pytestmark = pytest.mark.slow

FRIDAY = 4
SIX_EXCEPTIONS = books.history(250, hypothetical=[2, 3, 9, 30, 60, 100], actual=[5])


@pytest.fixture
def statement(bank):
    load_book(books.bank(history_csv=SIX_EXCEPTIONS, pnl_csv=None))
    return close(bank, DAY)


@pytest.fixture
def outlook(statement):
    return Outlook(statement.data, statement.entity.business_days)


def test_an_exception_stops_counting_after_250_business_days(outlook):
    days = [leaves for leaves, exception in outlook.leaving if exception["series"] == "hypothetical"]
    assert days[:2] == [date(2019, 1, 1), date(2019, 1, 2)]


def test_a_seventh_exception_costs_the_step_in_the_addend(statement, outlook):
    averages = statement.headline["var_average"] + statement.headline["stressed_var_average"]
    assert outlook.capital(0, 7) - outlook.capital(0, 6) == pytest.approx((0.65 - 0.5) * averages)


def test_it_is_what_a_later_statement_says_if_risk_stays(bank, statement, outlook):
    """The days in between are supplied with the statement's figures. Only the last is measured."""
    later = date(2019, 1, 15)
    now = statement.headline
    days = bank.business_days.between(DAY, later)[1:]
    quiet_days = "".join(f"{day},{now['var_1d']!r},{now['stressed_var_10d']!r},0,0\n" for day in days)
    load_book(books.bank(history_csv=SIX_EXCEPTIONS.decode() + quiet_days, pnl_csv=None))
    then = close(bank, later).headline

    assert outlook.count_on(DAY) == 6
    assert outlook.count_on(later) == then["exceptions_hypothetical"] == 3
    change_on_last_day = sum(then[name] - now[name] for name in ("var_10d", "stressed_var_10d"))
    assert dict(outlook.path())[later] + 3 * change_on_last_day / 60 == pytest.approx(then["own_funds"])


def test_a_weekly_stressed_var_enters_it_once_a_week(db):
    history = books.frame(books.history())
    is_other_day = [date.fromisoformat(day).weekday() != FRIDAY for day in history["date"]]
    history.loc[is_other_day, "stressed_var_10d"] = None
    weekly = f'{books.SETTINGS}stress_frequency = "weekly"\n'
    bank = load_book(books.bank(book_toml=weekly, history_csv=books.csv(history))).entity
    content = close(bank, DAY).data
    var = content["capital"]["var"]
    stressed = content["capital"]["stressed_var"]
    assert stressed["count"] == 12

    # In ten days, ten of sixty daily figures are replaced, and two of twelve weekly ones: a sixth of each.
    change = var["latest"] - books.EARLIER_VAR * 10**0.5 + stressed["latest"] - books.EARLIER_STRESSED_VAR
    requirements = [amount for _, amount in Outlook(content, bank.business_days).path()]
    assert requirements[10] - requirements[0] == pytest.approx(3 * change / 6)
