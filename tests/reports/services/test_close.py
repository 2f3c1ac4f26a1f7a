from datetime import date

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.governance.models import AuditEntry, Blob, LegalEntity
from capital.runs import steps
from capital.runs.models import DayResult, ParameterSet, Run, StressWindow
from reports.models import Statement
from reports.services.close import create_close
from reports.services.loading import load_book
from tests import books
from tests.actions import close, sign
from tests.books import DAY, POSITIONS, SETTINGS

pytestmark = pytest.mark.django_db
LARGER = POSITIONS.replace("spot,20000", "spot,90000")
SEARCHING = SETTINGS.replace("stress_start = 2016-03-01\n", "")


def test_a_bad_book_stores_nothing():
    with pytest.raises(InputError):
        load_book(books.bank(pnl_csv="date,portfolio,actual\n2018-01-02,Ghost,1\n"))
    assert not LegalEntity.objects.exists() and not Blob.objects.exists()


def test_a_refusal_while_storing_takes_back_what_was_stored(bank):
    with pytest.raises(InputError, match="already stored as OIL"):
        load_book(
            {
                "book.toml": SETTINGS.encode(),
                "factors.csv": b"factor,kind,currency\nNEW,equity,EUR\noil,commodity,USD\n",
            }
        )
    assert not bank.factors.filter(name="NEW").exists()


def test_loading_again_changes_nothing(bank):
    before = AuditEntry.objects.count(), Blob.objects.count()
    assert not any(load_book(books.bank()).changes.values())
    assert (AuditEntry.objects.count(), Blob.objects.count()) == before


def test_a_correction_adds_a_version_with_just_that_quote(bank):
    load_book(books.bank(market_csv=books.set_quotes("ACME", DAY, DAY, 55)))
    assert bank.market_versions.values_list("number", "corrected", "first_day").first() == (2, 1, DAY)


def test_an_entitys_currency_cannot_change(bank):
    with pytest.raises(InputError, match="stored with EUR"):
        load_book(books.bank(book_toml=SETTINGS.replace('"EUR"', '"USD"')))


@pytest.mark.slow
def test_later_parameters_wait_for_approval_and_leave_closed_days_alone(statement, bank, people):
    loaded = load_book(books.bank(book_toml=SETTINGS + "window = 300\n"))
    assert [finding.code for finding in loaded.findings] == ["parameters_waiting"]
    assert not any(load_book(books.bank(book_toml=SETTINGS + "window = 300\n")).changes.values())
    assert close(bank, date(2018, 12, 31)).data["parameters"]["window"] == 250
    sign(ParameterSet.objects.latest("pk"), people)
    assert close(bank, date(2018, 12, 31)).data["parameters"]["window"] == 300
    assert close(bank, DAY) == statement


@pytest.mark.slow
def test_moving_a_portfolio_leaves_closed_days_in_the_old_tree(statement, bank):
    load_book(books.bank(portfolios_csv=books.PORTFOLIOS.replace("Rates,Treasury", "Rates,Markets")))
    assert close(bank, DAY) == statement
    assert ["Markets", "Rates"] in [node["path"] for node in close(bank, date(2018, 12, 31)).data["risk"]["nodes"]]


@pytest.mark.slow
def test_closing_again_changes_nothing_even_after_later_data_arrive(statement, bank):
    load_book({"book.toml": SETTINGS.encode(), "market/new.csv": b"date,ACME\n2019-02-01,99\n"})
    assert close(bank, DAY) == statement
    assert DayResult.objects.count() == 1


@pytest.mark.slow
def test_other_inputs_replace_a_draft(statement, bank):
    load_book(books.bank(positions_csv=LARGER))
    second = close(bank, DAY)
    assert (second.version, second.restates) == (2, None)
    assert Statement.objects.get(version=1).approval.status == "replaced"
    assert second.headline["var_1d"] > statement.headline["var_1d"]


@pytest.mark.slow
def test_other_inputs_restate_an_approved_statement_which_stays(statement, bank, people):
    sign(statement, people)
    load_book(books.bank(positions_csv=LARGER))
    assert close(bank, DAY).restates == statement
    original = Statement.objects.get(version=1)
    assert (original.approval.status, original.data) == ("approved", statement.data)


@pytest.mark.slow
def test_a_close_that_fails_on_a_later_day_stores_no_day():
    entity = load_book(
        books.bank(book_toml=SEARCHING, market_csv=books.set_quotes("VOL", "2018-12-20", DAY, np.nan))
    ).entity
    with pytest.raises(InputError, match=r"Close of 2018-12-27: VOL is stale"):
        close(entity, DAY, date(2018, 12, 3))
    assert not DayResult.objects.exists() and not Statement.objects.exists() and not StressWindow.objects.exists()


def test_a_holiday_starts_no_run(bank):
    with pytest.raises(InputError, match="2018-12-29 is not a business day"):
        close(bank, date(2018, 12, 29))
    assert not Run.objects.exists()


@pytest.mark.slow
def test_the_first_close_searches_and_the_window_is_kept():
    def crash(market):
        market.loc["2018-12-24":"2018-12-28", "ACME"] *= [0.7, 0.5, 0.35, 0.25, 0.17]

    entity = load_book(books.bank(book_toml=SEARCHING, market_csv=books.market(crash))).entity
    first = close(entity, date(2018, 12, 20)).data["risk"]["stress_window"]
    assert first["first"] < str(books.STORM[1]) < first["last"]
    assert close(entity, DAY).data["risk"]["stress_window"] == first
    assert StressWindow.objects.count() == 1


@pytest.mark.slow
def test_inputs_that_arrive_during_a_close_are_used(bank):
    run = create_close(entity=bank, day=DAY, user=None, queued=False)
    steps.execute(steps.ready_steps(run.pk)[0])
    load_book(books.bank(positions_csv=LARGER))
    steps.execute_here(run)
    assert close(bank, DAY).version == 1
    assert DayResult.objects.get().run == run
