"""An entity's calendar: what release 0.1 stored, the firm's changes, and the packs that carry them."""

import json
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection

from capital.engine.core import calendars
from capital.engine.core.errors import InputError
from capital.governance.models import Change, LegalEntity
from capital.runs.models import CalendarSetting
from capital.runs.pinning import book_of, current_pin
from reports.services.loading import load_book
from tests import books, packs
from tests.actions import close, codes, command, govern, sign

pytestmark = pytest.mark.django_db
GOOD_FRIDAY = date(2018, 3, 30)
NEW_YEARS_EVE = date(2018, 12, 31)


def swiss_bank(calendar="CH", more="", **files):
    return books.bank(book_toml=books.SETTINGS.replace("weekdays", calendar) + more, **files)


def reloaded(entity):
    return LegalEntity.objects.get(pk=entity.pk)


def setting(entity, effective=NEW_YEARS_EVE, **fields):
    return CalendarSetting(entity=entity, effective=effective, reason="The office is closed.", **fields)


@pytest.mark.slow
def test_a_pin_of_the_first_release_gives_the_days_that_it_had():
    pin = current_pin(load_book(swiss_bank()).entity)
    assert not book_of(pin).calendar.is_business_day(GOOD_FRIDAY)
    assert book_of(pin | {"format": 1}).calendar.is_business_day(GOOD_FRIDAY)


@pytest.mark.slow
def test_a_stored_entity_keeps_its_days_by_name_and_its_folder_loads_with_a_warning():
    load_book(swiss_bank())
    migration = import_module("capital.runs.migrations.0003_keep_public_holidays")
    migration.name_the_days_in_use(apps, connection.schema_editor())
    loaded = load_book(swiss_bank())
    assert loaded.entity.calendar == "CH-PUBLIC"
    assert loaded.entity.business_days.is_business_day(GOOD_FRIDAY)
    assert "public_holiday_calendar" in [finding.code for finding in loaded.findings]


def test_a_folder_with_another_calendar_is_told_how_to_move(bank):
    with pytest.raises(InputError, match=r"stored with weekdays.*\[\[calendar\]\]"):
        load_book(swiss_bank())


@pytest.mark.slow
def test_a_new_entity_has_its_own_days_at_once():
    entity = load_book(swiss_bank(more="[[calendar]]\nholidays = [2018-12-31]\n")).entity
    assert not reloaded(entity).business_days.is_business_day(NEW_YEARS_EVE)


@pytest.mark.slow
def test_a_folders_later_change_waits_for_approval_and_is_proposed_once(bank, people):
    files = books.bank(book_toml=books.SETTINGS + "[[calendar]]\nholidays = [2018-12-31]\n")
    assert "parameters_waiting" in [finding.code for finding in load_book(files).findings]
    load_book(files)
    assert reloaded(bank).business_days.is_business_day(NEW_YEARS_EVE)
    sign(CalendarSetting.objects.get(), people)
    assert not reloaded(bank).business_days.is_business_day(NEW_YEARS_EVE)


@pytest.mark.parametrize(
    ("section", "problem"),
    [
        ('holidays = ["2018-12-31"]', "dates without quotes"),
        ("closed = [2018-12-31]", "'closed' is not a setting"),
        ('name = "Atlantis"', "is not a calendar"),
    ],
)
def test_a_faulty_change_in_a_folder_is_refused(section, problem):
    with pytest.raises(InputError, match=rf"\[\[calendar\]\]: .*{problem}"):
        load_book(swiss_bank(more=f"[[calendar]]\n{section}\n"))


def test_the_approver_sees_the_days_that_change(bank):
    changes = setting(bank, date(2019, 12, 1), calendar="TARGET", business_days="2019-12-26").changes()
    new_holidays = "2019-12-25, 2020-01-01, 2020-04-10, 2020-04-13, 2020-05-01"
    assert changes == [
        Change("Calendar", "weekdays", "TARGET"),
        Change("New holidays in the first year", "", new_holidays),
    ]


def test_a_closed_day_cannot_become_a_holiday(statement):
    with pytest.raises(ValidationError, match=f"has been closed stays a business day: {books.DAY}"):
        setting(statement.entity, books.DAY, holidays=str(books.DAY)).clean()


@pytest.mark.slow
def test_only_a_change_that_reaches_a_closed_day_outdates_its_statement(statement, people):
    govern(setting(statement.entity, date(2019, 1, 2), calendar="TARGET"), people)
    assert not hasattr(type(statement).objects.get(pk=statement.pk), "outdated")
    govern(setting(statement.entity, GOOD_FRIDAY, holidays=str(GOOD_FRIDAY)), people)
    assert hasattr(type(statement).objects.get(pk=statement.pk), "outdated")


@pytest.mark.slow
def test_a_pack_verifies_without_the_lists_of_holidays(plain_documents, saved, monkeypatch):
    factors = books.frame(books.FACTORS.encode()).assign(calendar="JP")
    positions = books.frame(books.POSITIONS.encode())
    positions.loc[positions["type"] == "bond", ["calendar", "business_day"]] = ["GB", "following"]
    change = '[[calendar]]\neffective = 2018-06-01\nname = "DE"\nholidays = [2018-12-27]\n'
    files = swiss_bank(more=change, factors_csv=books.csv(factors), positions_csv=books.csv(positions))
    statement = close(load_book(files).entity, books.DAY)
    assert statement.data["context"]["entity"]["calendar"] == "DE"
    parts = packs.parts_of(statement)
    assert {"DE", "GB", "JP"} <= {other["name"] for other in json.loads(parts["calendar.json"])["others"]}

    def unlisted(name):
        raise NotImplementedError(name)

    monkeypatch.setattr(calendars, "_listed_calendar", unlisted)
    assert command("verify", saved(parts))["report"] == "market_risk"


@pytest.mark.slow
def test_a_window_from_a_search_that_was_cut_short_is_still_named_once_a_proxy_is():
    def listed_late(table):
        table["NEWCO"] = table["ACME"].loc["2017-06-01":]

    def files(**newco):
        return books.bank(
            book_toml=books.SETTINGS.replace("stress_start = 2016-03-01", ""),
            factors_csv=books.factors_with({"factor": "NEWCO", "kind": "equity", "currency": "USD"} | newco),
            positions_csv=books.POSITIONS + "2017-06-01,Shares,S3,spot,1,,NEWCO,,,,,\n",
            market_csv=books.market(listed_late),
        )

    assert "stress_search_cut_short" in codes(close(load_book(files()).entity, books.DAY))
    with_proxy = codes(close(load_book(files(proxy="ACME")).entity, books.DAY))
    assert "stress_search_cut_short" not in with_proxy
    assert "stress_search_outgrown" in with_proxy
