"""Warnings from reading are stored with the data, and reach the statements that use them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from capital.engine.core.findings import Finding
from capital.marketdata.reading_warnings import store_reading_warnings, stored_readings
from capital.readers.book import read_book
from capital.readers.tables.parts import Part, warnings_on
from reports.demo.book import demo_files
from reports.demo.insurer import insurer_files
from reports.services.input_review import findings_on_load
from reports.services.loading import load_book
from tests import books, year_books
from tests.actions import close, codes, command, simulate
from tests.books import DAY
from tests.packs import parts_of

DOUBT = (Finding("unscaled_amounts", "warning", "The amounts are in thousands."),)
BARRIER_LEFT_OUT = books.SETTINGS + '[files."positions.csv"]\ncolumns = { barrier = "" }\n'


def with_barrier(files, **changed):
    positions = books.frame(files["positions.csv"])
    positions["barrier"] = np.where(positions.type == "call", "120", "")
    return files | {"positions.csv": books.csv(positions)} | changed


@pytest.mark.slow
def test_an_unread_column_is_on_the_statement_until_it_is_left_out(bank):
    loaded = load_book(with_barrier(books.bank()))
    assert loaded.changes["position_snapshots"] == 0
    assert codes(close(bank, DAY)).count("unread_column") == 1
    assert not any(load_book(with_barrier(books.bank())).changes.values())

    load_book(with_barrier(books.bank(book_toml=BARRIER_LEFT_OUT)))
    assert "unread_column" not in codes(close(bank, DAY))
    assert command("audit")["intact"]


@pytest.mark.slow
def test_a_draft_that_lacks_a_new_warning_is_outdated(bank):
    close(bank, DAY)
    findings = load_book(with_barrier(books.bank())).findings
    assert "statements_outdated" in [finding.code for finding in findings]


@pytest.mark.slow
@pytest.mark.usefixtures("plain_documents")
def test_a_pack_with_pence_sides_and_compounding_verifies(db, saved):
    factors = books.frame(books.FACTORS.replace("ACME,equity,USD", "ACME,equity,USX").encode())
    factors["compounding"] = np.where(factors.kind == "zero_rate", "annual", "")
    positions = books.frame(books.POSITIONS.encode()).assign(Side="Short", Multiplier=2)
    entity = load_book(books.bank(factors_csv=books.csv(factors), positions_csv=books.csv(positions))).entity
    statement = close(entity, DAY)
    assert command("verify", saved(parts_of(statement)))["own_funds"] == statement.main_amount


@pytest.mark.slow
def test_the_warnings_of_every_table_that_a_close_uses_reach_its_statement(db):
    files = books.bank(
        factors_csv=books.FACTORS.replace("\n", ",scale\n"),
        market_csv=b"Prices in thousands\n\n" + books.bank()["market/all.csv"],
        pnl_csv=f"date,portfolio,actual,fees\n{DAY},Shares,100,1\n{DAY},Options,20,1\n{DAY},Rates,3,1\n",
        positions_csv=books.POSITIONS.replace(",1.5,", ",0.015,"),
    )
    messages = " ".join(finding.message for finding in close(load_book(files).entity, DAY).findings())
    for words in ("scale", "thousands", "fees", "B1 of Rates (0.015%)"):
        assert words in messages


@pytest.mark.slow
def test_an_unread_column_reaches_a_one_year_statement(db):
    entity = load_book(with_barrier(year_books.bank_with_other_risks())).entity
    assert "unread_column" in codes(simulate(entity, "economic_capital", DAY))


@pytest.mark.slow
def test_pnl_in_thousands_is_a_warning_although_no_one_file_shows_it(db):
    history = books.frame(books.history()).drop(columns="actual")
    pnl = history[["date"]].assign(actual=np.random.default_rng(1).normal(0, 20, len(history)))
    loaded = load_book(books.bank(history_csv=books.csv(history), pnl_csv=books.csv(pnl)))
    assert loaded.findings == []
    assert "implausible_scale" in codes(close(loaded.entity, DAY))


@pytest.mark.slow
def test_measure_gives_the_warnings_of_reading_and_of_terms(tmp_path):
    files = with_barrier(books.bank(positions_csv=books.POSITIONS.replace(",1.5,", ",0.015,")))
    findings = command("measure", books.write(tmp_path, files), "--date", DAY)["findings"]
    assert {"unread_column", "implausible_term"} <= {finding["code"] for finding in findings}


def test_a_later_reading_ends_a_warning_only_for_its_own_days(bank):
    year = Part("market", "ACME", DOUBT, date(2018, 1, 1), date(2018, 12, 31))
    store_reading_warnings(entity=bank, parts=[year])
    store_reading_warnings(entity=bank, parts=[replace(year, warnings=(), first_day=date(2018, 7, 1))])
    readings = stored_readings(bank)["market", "ACME"]
    assert warnings_on(date(2018, 6, 30), readings) == DOUBT
    assert warnings_on(date(2018, 7, 1), readings) == ()


def test_two_files_that_overlap_keep_the_warning_and_are_stored_once(bank):
    doubtful = Part("market", "ACME", DOUBT, date(2018, 1, 1), date(2018, 12, 31))
    sound = Part("market", "ACME", (), date(2018, 7, 1), date(2019, 6, 30))
    store_reading_warnings(entity=bank, parts=[doubtful, sound])
    assert warnings_on(DAY, stored_readings(bank)["market", "ACME"]) == DOUBT
    assert store_reading_warnings(entity=bank, parts=[doubtful, sound]) == []


def test_giving_a_stored_factor_the_wrong_unit_warns_whoever_loads_it(bank):
    factors = books.FACTORS.replace("6M,bp", "6M,decimal")
    findings = load_book(books.bank(factors_csv=factors, market_csv=None)).findings
    assert "implausible_level" in [finding.code for finding in findings]


@pytest.mark.slow
@pytest.mark.parametrize("make_files", [demo_files, insurer_files])
def test_the_demo_has_no_warning_of_its_units_or_columns(make_files):
    settings, tables = read_book(make_files())
    findings = tables.findings + findings_on_load(None, settings.entity, tables)
    # Twenty years of real quotes have their shocks, closures and pegs.
    deserved = {"outlier", "quote_gap", "flat_run"}
    assert {finding.code for finding in findings if finding.severity == "warning"} <= deserved
