import math
from statistics import fmean

import numpy as np
import pytest

from reports.web.desk.outlook import Outlook
from tests import books
from tests.actions import close, command, sign
from tests.books import DAY
from tests.packs import parts_of
from tests.reports.kinds.helpers import assert_documents_agree, assert_entity_pages_open, other_bank

pytestmark = pytest.mark.usefixtures("plain_documents")
CHARGES = "date,specific_debt,specific_advanced,de_minimis\n2018-12-03,500,9999,25\n"
# The advanced total is reported, and not added.
ADD_ONS = 525


@pytest.fixture
def history():
    """Six exceptions up to September, two after it, and losses of actual P&L, which the rule does not count."""
    table = books.frame(books.history(330, hypothetical=[*range(200, 206), 300, 301], actual=range(100, 120)))
    table["stressed_var_10d"] = np.where(table.index % 5 == 0, 1e6 + 1e3 * table.index, np.nan)
    return table


@pytest.fixture
def statement(history, people):
    settings = books.SETTINGS + 'regime = "us"\n'
    files = books.bank(book_toml=settings, history_csv=books.csv(history), charges_csv=CHARGES)
    return close(other_bank(files, people), DAY)


@pytest.mark.slow
def test_the_factor_is_the_last_quarters(statement):
    assert statement.kind == "us_market_risk"
    assert statement.headline["exceptions_hypothetical"] == 8
    assert statement.report.exceptions_behind_factor(statement.data) == 6
    assert statement.headline["multiplier_var"] == 3.5


@pytest.mark.slow
def test_the_measure_averages_stressed_var_over_twelve_weeks_and_has_the_add_ons(statement, history):
    figures = statement.headline
    earlier_weeks = history.query("date > '2018-10-05'")["stressed_var_10d"].dropna()
    stressed_average = fmean([*earlier_weeks, figures["stressed_var_10d"]])
    var_average = (59 * books.EARLIER_VAR * math.sqrt(10) + figures["var_10d"]) / 60
    assert figures["own_funds"] == pytest.approx(3.5 * (var_average + stressed_average) + ADD_ONS)


@pytest.mark.slow
def test_further_exceptions_cost_nothing_before_the_quarter_ends(statement):
    outlook = Outlook(statement.data, statement.entity.business_days)
    assert outlook.capital(0, 20) == pytest.approx(statement.headline["own_funds"])


@pytest.mark.slow
def test_the_count_at_the_quarters_end_sets_the_next_factor(statement):
    outlook = Outlook(statement.data, statement.entity.business_days)
    assert (outlook.capital(1, 8) - ADD_ONS) / (outlook.capital(1, 7) - ADD_ONS) == pytest.approx(3.75 / 3.65)


@pytest.mark.slow
def test_a_filed_statement_is_verified_from_its_pack(statement, people, saved):
    sign(statement, people, file=True)
    assert command("verify", saved(parts_of(statement)))["own_funds"] == statement.headline["own_funds"]


@pytest.mark.slow
def test_its_documents_agree(statement, people, client, program, pango, tmp_path):
    sign(statement, people, file=True)
    client.force_login(people["risk_officer"])
    assert_documents_agree(statement, client, program("soffice"), tmp_path)


@pytest.mark.slow
def test_the_entitys_pages_open(statement, people, client):
    sign(statement, people, file=True)
    client.force_login(people["risk_officer"])
    assert_entity_pages_open(statement.entity, client)
