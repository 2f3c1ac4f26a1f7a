from datetime import date

import pytest

from capital.runs.models import Run
from reports.selectors.readiness import inputs_of
from reports.services.close import create_close
from reports.services.loading import load_book
from reports.web.desk.checklist import latest_close_of
from tests import books
from tests.actions import close, sign
from tests.books import DAY
from tests.reports.web.visiting import BANK

LATER = date(2019, 2, 1)


def test_nothing_has_arrived_for_a_day_that_is_still_to_come(bank, statement):
    assert [check.state for check in inputs_of(bank, LATER)] == ["missing", "missing", "missing"]


@pytest.mark.slow
def test_it_names_what_is_missing_from_inputs_that_came_in_part(bank, statement):
    files = books.bank(
        positions_csv=f"{books.POSITIONS}{LATER},Rates,C1,cash,1,GBP,,,,,,\n",
        pnl_csv=f"date,portfolio,actual\n{LATER},Rates,1\n",
    )
    quotes = f"date,ACME,OIL,EURUSD,GBPUSD,EUR_1Y,EUR_10Y,USD_6M,USD_5Y\n{LATER},99,80,1.1,1.3,-0.3,1,150,250\n"
    load_book(files | {"market/late.csv": quotes.encode()})
    assert [check.text for check in inputs_of(bank, LATER)] == [
        "No quote for VOL.",
        "Carried from an earlier day: Options, Shares.",
        "None for Options, Shares.",
    ]


@pytest.mark.slow
def test_once_a_statement_is_approved_it_turns_to_the_next_day(bank, people, auditor):
    sign(close(bank, DAY), people)
    assert "The close of 2018-12-31" in auditor.get(f"{BANK}/").text


def test_a_days_run_is_the_close_that_ends_on_it_whatever_its_title(bank):
    day_before = date(2018, 12, 27)
    run = create_close(entity=bank, day=DAY, first=day_before, user=None, queued=True)
    Run.objects.update(title="Any words")
    assert latest_close_of(bank, DAY) == run
    assert latest_close_of(bank, day_before) is None


@pytest.mark.slow
def test_it_links_to_a_close_that_is_under_way(bank, statement, people, auditor):
    sign(statement, people)
    run = create_close(entity=bank, day=date(2018, 12, 31), user=None, queued=True)
    page = auditor.get(f"{BANK}/").text
    assert "It is running." in page
    assert f'href="{run.get_absolute_url()}"' in page
