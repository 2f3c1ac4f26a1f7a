"""A statement that can be filed takes a year of closes. That is slow, so one test takes it through every step."""

from dataclasses import replace
from datetime import date
from statistics import fmean

import numpy as np
import pandas as pd
import pytest

from capital.engine.book.supplied import SuppliedKey
from capital.engine.risk.daily import hypothetical_pnl
from capital.engine.risk.holdings import Holdings
from reports.kinds.frtb.report import FRTB_REPORT
from reports.selectors.statement_inputs import statement_inputs
from tests import books, frtb_books
from tests.actions import close, codes, command, sign
from tests.books import DAY, DAYS
from tests.packs import parts_of
from tests.reports.kinds.helpers import assert_documents_agree, assert_entity_pages_open, other_bank

YEAR_END = date(2018, 12, 31)
LONG_AGO = date(2018, 9, 3)
YEAR = DAYS[DAYS <= YEAR_END][-251:]
CHARGES = "date,drc,sa_model_desks,sa_all_desks\n2018-11-02,3000,,\n2018-12-28,1000,9e6,9.5e6\n"
DESK_CHARGES = "date,portfolio,standardised\n2018-12-28,Options,1\n2018-12-28,Rates,1\n2018-12-28,Shares,2\n"
STRESS_LOSSES = "date,factor,other\n2018-09-28,VOL,100\n2018-12-31,VOL,700\n"
# The words of a reason for being provisional, and a supplied figure that gives it.
DOUBTFUL_FIGURES = {
    "cannot be zero": (SuppliedKey("charges", "sa_all_desks", DAY), 0),
    "cannot be below sa_model_desks": (SuppliedKey("charges", "sa_all_desks", DAY), 9500),
    "No desks are outside": (SuppliedKey("charges", "sa_other_desks", DAY), 1),
    "charge of zero: Options": (SuppliedKey("desk_charges", "standardised", DAY, "Options"), 0),
    "quarter old: the desk Rates": (SuppliedKey("desk_charges", "standardised", LONG_AGO, "Rates"), 1),
    "last supplied for 2018-09-03": (SuppliedKey("stress_losses", "other", LONG_AGO, "VOL"), 1),
    "VOL in two groups": (SuppliedKey("stress_losses", "idiosyncratic_equity", YEAR_END, "VOL"), 1),
}


def desk_pnl():
    """The bank's P&L: it follows the model's for two desks, and for Options is noisy enough to be amber."""
    book = books.engine_book()
    rows = []
    for before in YEAR[:-1]:
        for desk, pnl in hypothetical_pnl(Holdings(book, before)).items():
            rows.append({"date": book.calendar.shift(before, 1), "portfolio": desk, "modelled": pnl})
    table = pd.DataFrame(rows)
    draws = np.random.default_rng(3).standard_normal(len(table))
    noise = table.groupby("portfolio")["modelled"].transform("std") * draws
    pnl = 0.8 * (table["modelled"] + 0.8 * noise.where(table["portfolio"] == "Options", 0))
    return books.csv(table.assign(hypothetical=pnl, actual=pnl).drop(columns="modelled"))


def book_files():
    """A bank under the CRR that moves to the FRTB sixty business days before the year's end."""
    under_crr = books.SETTINGS.replace("[model]", "[[model]]")
    _, frtb_model = frtb_books.settings().split("\n\n", 1)
    return frtb_books.files(
        book_toml=under_crr + frtb_model.replace("[model]", "[[model]]\neffective = 2018-10-09"),
        history_csv=None,
        pnl_csv=desk_pnl(),
        charges_csv=CHARGES,
        frtb_factors_csv=frtb_books.FACTORS + "VOL,,,,no,\n",
        stress_losses_csv=STRESS_LOSSES,
        desk_charges_csv=DESK_CHARGES,
    )


def assert_the_noisy_desk_is_amber(statement):
    statuses = {name: desk["tests"][-1]["status"] for name, desk in statement.data["frtb"]["desks"].items()}
    assert statuses == {"Options": "amber", "Rates": "green", "Shares": "green"}
    assert "amber_desk" in codes(statement)


def assert_the_requirement_follows_article_325ba(statement):
    figures = statement.headline
    days = statement.data["frtb"]["days"]
    assert len(days) == 60
    assert (figures["ses"], figures["drc"], figures["multiplier"]) == (700, 2000, 1.5)
    internal = 1.5 * fmean(day["imcc"] for day in days) + (59 * 100 + 700) / 60 + 2000
    assert figures["own_funds"] == pytest.approx(internal + 0.5 * 0.25 * (9e6 - internal))


def assert_doubtful_figures_stop_the_filing(statement):
    inputs = statement_inputs(statement.entity, statement.kind, YEAR_END, statement.sources)
    for words, (doubtful, amount) in DOUBTFUL_FIGURES.items():
        # The doubtful figure replaces its whole series.
        others = {key: value for key, value in inputs.supplied.items() if key._replace(day=doubtful.day) != doubtful}
        content = FRTB_REPORT.build(replace(inputs, supplied=others | {doubtful: amount}))
        assert content["provisional"], words
        assert words in str(content["findings"])


@pytest.mark.slow
@pytest.mark.usefixtures("plain_documents", "pango")
def test_a_year_of_closes_gives_a_statement_that_is_filed_and_verified(people, client, saved, program, tmp_path):
    statement = close(other_bank(book_files(), people), YEAR_END, YEAR[0], people["preparer"])
    assert statement.kind == "frtb"
    assert not statement.data["provisional"]
    assert_the_noisy_desk_is_amber(statement)
    assert_the_requirement_follows_article_325ba(statement)
    assert_doubtful_figures_stop_the_filing(statement)

    sign(statement, people, file=True)
    assert command("verify", saved(parts_of(statement)))["own_funds"] == statement.headline["own_funds"]
    client.force_login(people["regulator"])
    assert_documents_agree(statement, client, program("soffice"), tmp_path)
    client.force_login(people["risk_officer"])
    assert_entity_pages_open(statement.entity, client)
