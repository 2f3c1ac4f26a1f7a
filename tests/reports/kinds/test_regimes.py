"""Statements under the FRTB and the US rule, alone and in parallel."""

import math
from dataclasses import replace
from datetime import date
from statistics import fmean

import numpy as np
import pandas as pd
import pytest

from capital.engine.book.supplied import SuppliedKey
from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import hypothetical_pnl, measure_day
from capital.engine.risk.holdings import Holdings
from capital.governance.models import Verb
from capital.runs.models import ParameterSet, StressWindow
from capital.runs.steps import execute_here
from reports.documents.formatting import shown
from reports.kinds import FRTB_KIND, US_MARKET_RISK
from reports.kinds.registry import REPORTS
from reports.models import Outdated
from reports.selectors.exception_records import records_of
from reports.selectors.statement_inputs import statement_inputs
from reports.selectors.statements import latest_versions, statements_of
from reports.services.files import StatementFiles
from reports.services.loading import load_book, load_table
from reports.services.stress_review import create_review
from reports.web.desk.outlook import Outlook
from reports.web.documents.letter import notice_letter
from tests import books, frtb_books
from tests.actions import close, codes, command, decide, govern, join, sign
from tests.books import DAY, DAYS
from tests.packs import parts_of
from tests.pdfs import pdf_text
from tests.spreadsheets import assert_recalculates, named, opened, recalculated

pytestmark = pytest.mark.usefixtures("plain_documents")
YEAR_END = date(2018, 12, 31)
YEAR = DAYS[DAYS <= YEAR_END][-251:]
CHARGES = "date,drc,sa_model_desks,sa_all_desks\n2018-11-02,3000,,\n2018-12-28,1000,9e6,9.5e6\n"
STRESS_LOSSES = "date,factor,other\n2018-09-28,VOL,100\n2018-12-31,VOL,700\n"


def entity_of(files, people):
    settings = files["book.toml"].replace(b"Test Bank", b"Other Bank")
    return join(load_book(files | {"book.toml": settings}).entity, people)


def desk_pnl():
    """The model's own P&L for two desks, and for Options a noisier one that is amber."""
    book, random, rows = books.engine_book(), np.random.default_rng(3), []
    for before in YEAR[:-1]:
        for desk, pnl in hypothetical_pnl(Holdings(book, before)).items():
            rows.append({"date": book.calendar.shift(before, 1), "portfolio": desk, "risk_theoretical": pnl})
    table = pd.DataFrame(rows)
    noise = table.groupby("portfolio")["risk_theoretical"].transform("std") * random.standard_normal(len(table))
    own = 0.8 * (table["risk_theoretical"] + 0.8 * noise * (table["portfolio"] == "Options"))
    return books.csv(table.assign(hypothetical=own, actual=own).drop(columns="risk_theoretical"))


def assert_documents_agree(statement, client, soffice, folder):
    contents = [StatementFiles(statement).content(f"{slug}.xlsx") for slug in statement.report.documents]
    results = recalculated(soffice, folder, [opened(content) for content in contents])
    for content, result in zip(contents, results, strict=True):
        assert_recalculates(content, result)
    own_funds = statement.headline["own_funds"]
    assert named(results[0], "own_funds").value == pytest.approx(own_funds)
    assert shown(own_funds) in pdf_text(StatementFiles(statement).content("capital.pdf"))
    pages = [client.get(f"/statements/{statement.pk}/{slug}/") for slug in statement.report.documents]
    assert shown(own_funds) in pages[0].text and {page.status_code for page in pages} == {200}


def assert_doubtful_figures_stop_the_filing(basis):
    def with_supplied(table, item, amount, owner="", day=DAY):
        others = {
            key: each for key, each in basis.supplied.items() if (key[:2], key.portfolio) != ((table, item), owner)
        }
        return REPORTS["frtb"].build(replace(basis, supplied=others | {SuppliedKey(table, item, day, owner): amount}))

    for words, *figure in (
        ("cannot be zero", "charges", "sa_all_desks", 0),
        ("cannot be below sa_model_desks", "charges", "sa_all_desks", 9500),
        ("No desks are outside", "charges", "sa_other_desks", 1),
        ("charge of zero: Options", "desk_charges", "standardised", 0, "Options"),
        ("quarter old: the desk Rates", "desk_charges", "standardised", 1, "Rates", date(2018, 9, 3)),
        ("last supplied for 2018-09-03", "stress_losses", "other", 1, "VOL", date(2018, 9, 3)),
        ("VOL in two groups", "stress_losses", "idiosyncratic_equity", 1, "VOL", YEAR_END),
    ):
        content = with_supplied(*figure)
        assert content["provisional"] and words in str(content["findings"]), words
    assert "in use: VOLL" in str(with_supplied("stress_losses", "other", 1, "VOLL", YEAR_END)["findings"])


def test_a_year_of_closes_gives_an_frtb_statement_that_is_filed_and_verified(
    people, client, saved, program, pango, tmp_path
):
    first = books.SETTINGS.replace("[model]", "[[model]]")
    settings = first + frtb_books.settings().split("\n\n", 1)[1].replace("[model]", "[[model]]\neffective = 2018-10-09")
    files = frtb_books.files(
        book_toml=settings,
        history_csv=None,
        pnl_csv=desk_pnl(),
        charges_csv=CHARGES,
        frtb_factors_csv=frtb_books.FACTORS + "VOL,,,,no,\n",
        stress_losses_csv=STRESS_LOSSES,
        desk_charges_csv="date,portfolio,standardised\n"
        + "".join(f"2018-12-28,{desk},{amount}\n" for desk, amount in (("Options", 1), ("Rates", 1), ("Shares", 2))),
    )
    statement = close(entity_of(files, people), YEAR_END, YEAR[0], people["preparer"])
    figures, frtb = statement.headline, statement.data["frtb"]
    assert statement.kind == FRTB_KIND and not statement.data["provisional"]
    statuses = {name: desk["tests"][-1]["status"] for name, desk in frtb["desks"].items()}
    assert statuses == {"Options": "amber", "Rates": "green", "Shares": "green"} and "amber_desk" in codes(statement)
    assert len(frtb["days"]) == 60 and (figures["ses"], figures["drc"], figures["multiplier"]) == (700, 2000, 1.5)
    internal = 1.5 * fmean(day["imcc"] for day in frtb["days"]) + (59 * 100 + 700) / 60 + 2000
    assert figures["own_funds"] == pytest.approx(internal + 0.5 * 0.25 * (9e6 - internal))

    assert_doubtful_figures_stop_the_filing(statement_inputs(statement.entity, FRTB_KIND, YEAR_END, statement.sources))

    sign(statement, people, file=True)
    assert command("verify", saved(parts_of(statement)))["own_funds"] == figures["own_funds"]
    client.force_login(people["regulator"])
    assert_documents_agree(statement, client, program("soffice"), tmp_path)
    client.force_login(people["risk_officer"])
    for page in ("", "statements/", "explain/", "outlook/", "what-if/", "risk/", "regimes/"):
        assert client.get(f"/entities/{statement.entity.code}/{page}").status_code == 200, page


def test_what_an_frtb_statement_lacks_is_named_and_stops_its_filing(people):
    files = frtb_books.files(frtb_factors_csv=frtb_books.FACTORS + "VOL,,,,no,\n")
    statement = sign(close(entity_of(files, people), DAY), people)
    reasons = " ".join(finding.message for finding in statement.findings())
    for lack in ("1 of the 60", "lacked 250 days", "stress loss on one of the averaged days: VOL", "default risk"):
        assert lack in reasons
    assert "sa_model_desks" in reasons
    with pytest.raises(InputError, match="provisional"):
        decide(statement, Verb.FILE, people["senior_approver"])


def test_a_parallel_run_changes_nothing_official_and_says_what_it_is(statement, people, client, pango):
    files = frtb_books.files('parallel_regime = "frtb"', "crr")
    entity = entity_of(files, people)
    official, parallel = close(entity, DAY), statements_of(entity, FRTB_KIND).get()
    assert official.headline == statement.headline and parallel.is_parallel
    assert "parallel run" in pdf_text(StatementFiles(parallel).content("capital.pdf")).lower()
    client.force_login(people["auditor"])
    page = client.get(f"/entities/{entity.code}/regimes/").text
    assert shown(parallel.headline["own_funds"] - official.headline["own_funds"]) in page


def test_a_changed_horizon_outdates_the_frtb_statement_alone(people):
    files = frtb_books.files('parallel_regime = "frtb"', "crr")
    entity = entity_of(files, people)
    official, parallel = sign(close(entity, DAY), people), sign(statements_of(entity, FRTB_KIND).get(), people)
    changed = frtb_books.FACTORS.replace("small_cap", "large_cap").encode()
    loaded = load_table(entity=entity, table="frtb_factors", files={"f.csv": changed}, user=None)
    assert "statements_outdated" in str(loaded.findings)
    assert Outdated.objects.get().statement == parallel
    assert close(entity, DAY) == official
    assert statements_of(entity, FRTB_KIND).first().restates == parallel


def test_the_stress_window_is_searched_once_and_reviewed_with_four_eyes(people, saved):
    entity = entity_of(frtb_books.files(book_toml=frtb_books.settings(start="search")), people)
    statement = close(entity, DAY, date(2018, 12, 27))
    found = StressWindow.objects.get(entity=entity, is_frtb=True)
    assert statement.data["frtb"]["windows"]["stress"][0] == str(found.start) < str(books.STORM[1])
    assert command("verify", saved(parts_of(statement)), "--deep")["recomputed_days"] == 2
    execute_here(create_review(entity=entity, user=people["preparer"], queued=False, is_frtb=True))
    assert StressWindow.objects.filter(entity=entity, is_frtb=True, approval__status="submitted").count() == 1


def test_a_pack_holds_the_supplied_runs(people, saved):
    own, positions = frtb_books.book(), books.frame(books.POSITIONS.encode())
    files = frtb_books.files(
        positions_csv=books.csv(positions[positions["portfolio"] != "Options"]),
        vectors_csv=books.csv(books.vectors_of(measure_day(own, DAY), ["Options"])),
        frtb_vectors_csv=books.csv(frtb_books.vectors_of(own, "Options")),
    )
    statement = close(entity_of(files, people), DAY)
    assert statement.headline["imcc"] == pytest.approx(measure_day(own, DAY).figures.of_regimes["frtb"]["imcc"])
    assert command("verify", saved(parts_of(statement)))["own_funds"] == statement.headline["own_funds"]


def test_the_us_factor_is_the_last_quarters_and_stressed_var_averages_twelve_weeks(
    people, client, saved, program, pango, tmp_path
):
    # Six exceptions up to September, two after it, and losses of actual P&L, which the rule does not count.
    history = books.frame(books.history(330, hypothetical=[*range(200, 206), 300, 301], actual=range(100, 120)))
    history["stressed_var_10d"] = np.where(history.index % 5 == 0, 1e6 + 1e3 * history.index, np.nan)
    charges = "date,specific_debt,specific_advanced,de_minimis\n2018-12-03,500,9999,25\n"
    files = books.bank(
        book_toml=books.SETTINGS + 'regime = "us"\n', history_csv=books.csv(history), charges_csv=charges
    )
    statement = close(entity_of(files, people), DAY)
    figures = statement.headline
    assert (statement.kind, figures["exceptions_hypothetical"], figures["multiplier_var"]) == (US_MARKET_RISK, 8, 3.5)
    weekly = [*history.query("date > '2018-10-05'")["stressed_var_10d"].dropna(), figures["stressed_var_10d"]]
    var = fmean([*[books.EARLIER_VAR * math.sqrt(10)] * 59, figures["var_10d"]])
    assert figures["own_funds"] == pytest.approx(3.5 * (var + fmean(weekly)) + 525)

    outlook = Outlook(statement.data, statement.entity.business_days)
    assert outlook.capital(0, 20) == pytest.approx(figures["own_funds"])
    assert (outlook.capital(1, 8) - 525) / (outlook.capital(1, 7) - 525) == pytest.approx(3.75 / 3.65)
    sign(statement, people, file=True)
    assert command("verify", saved(parts_of(statement)))["own_funds"] == figures["own_funds"]
    client.force_login(people["risk_officer"])
    assert_documents_agree(statement, client, program("soffice"), tmp_path)
    for page in ("", "statements/", "explain/", "outlook/", "what-if/", "risk/", "regimes/"):
        assert client.get(f"/entities/{statement.entity.code}/{page}").status_code == 200, page


@pytest.mark.parametrize("start", [frtb_books.STRESS_START, "search"])
def test_a_fault_in_the_parallel_run_leaves_the_official_statement(people, saved, start):
    factors = frtb_books.FACTORS + "VOL,,energy_volatility,,,\n"
    settings = frtb_books.settings("crr", 'parallel_regime = "frtb"', start)
    entity = entity_of(frtb_books.files(book_toml=settings, frtb_factors_csv=factors), people)
    official = sign(close(entity, DAY), people)
    assert "The parallel run has no statement: VOL is of equity" in entity.runs.get().outcome
    assert command("verify", saved(parts_of(official)))["verified"]
    load_table(entity=entity, table="frtb_factors", files={"f.csv": frtb_books.FACTORS.encode()}, user=None)
    assert close(entity, DAY) == official and statements_of(entity, FRTB_KIND).get().headline["imcc"] > 0


def test_a_desk_that_leaves_the_model_needs_a_charge_and_no_pnl(people):
    first, later = (frtb_books.settings(more=more) for more in ("", 'standardised_desks = "Shares"'))
    settings = first.replace("[model]", "[[model]]") + "[[model]]\neffective = 2018-12-27" + later.split("[model]")[1]
    pnl = f"date,portfolio,actual\n2018-12-27,Shares,1\n{DAY},Options,20\n{DAY},Rates,3\n"
    charges = "date,sa_model_desks,sa_other_desks,sa_all_desks\n2018-12-20,9e6,0,9e6\n"
    entity = entity_of(frtb_books.files(book_toml=settings, history_csv=None, pnl_csv=pnl, charges_csv=charges), people)
    statement = close(entity, DAY, date(2018, 12, 27))
    assert statement.headline["exceptions_actual"] == 0 and statement.data["days"][-1]["actual"] == 23
    assert all(words in str(statement.findings()) for words in ("Some desks are outside", "before the model's desks"))


def test_runs_of_a_desk_without_vectors_are_refused_until_they_are_withdrawn(people):
    runs = frtb_books.vectors_of(frtb_books.book(), "Options")
    positions = books.frame(books.POSITIONS.encode()).query("portfolio != 'Options'")
    entity = entity_of(frtb_books.files(positions_csv=books.csv(positions), frtb_vectors_csv=books.csv(runs)), people)
    with pytest.raises(InputError, match="Options needs both"):
        close(entity, DAY)
    none = f"date,portfolio,set,category,horizon,scenario,pnl\n{DAY},Options,none,,,,\n".encode()
    load_table(entity=entity, table="frtb_vectors", files={"f.csv": none}, user=None)
    assert "Options" not in close(entity, DAY).data["frtb"]["desks"]


@pytest.mark.parametrize("is_approved", [False, True])
def test_a_change_of_regime_can_be_taken_back(statement, people, is_approved):
    entity, values = sign(statement, people).entity, ParameterSet.objects.get().values
    for regime in ("frtb", "crr"):
        govern(ParameterSet(entity=entity, effective=DAY, values=values | {"regime": regime}, reason="R"), people)
        if (latest := close(entity, DAY)).approval.status == "draft" and is_approved:
            sign(latest, people)
    assert list(latest_versions(entity)) == [statement]


@pytest.mark.parametrize(("regime", "words"), [("frtb", "a multiplier of 1.50"), ("us", "set on 2018-09-28")])
def test_the_letter_gives_the_regimes_own_factor(people, regime, words):
    statement = close(entity_of(frtb_books.files("", regime, history_csv=books.history(hypothetical=[9])), people), DAY)
    assert words in str(notice_letter(records_of(statement)[0]))
