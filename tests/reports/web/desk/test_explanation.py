"""What the pages say of why risk, capital and P&L moved."""

from datetime import date
from typing import NamedTuple

import pytest

from capital.engine.regimes.daily import measure_day
from capital.engine.risk.explain.change import Close, var_bridge
from capital.engine.risk.explain.pnl import split_pnl
from capital.engine.risk.explain.scenario import factor_moves
from capital.engine.risk.holdings import Holdings
from capital.governance import blobs
from capital.runs.models import ParameterSet, PnlSplit
from capital.runs.steps import execute_here
from reports.kinds.crr.pillar3 import flow_column
from reports.kinds.daily.bridges import parts_of, risk_change
from reports.models import Analysis
from reports.services.analyses.explanation import create_explanation
from reports.services.loading import load_book
from tests import books, packs
from tests.actions import close, command, govern, sign
from tests.books import DAY
from tests.reports.web.visiting import BANK

DAY_BEFORE = date(2018, 12, 27)
WITH_STORM = date(2017, 6, 1)
WITHOUT_STORM = date(2017, 9, 15)


class Explained(NamedTuple):
    start: float
    parts: dict[str, float]
    why_unsplit: str


def tripled_on(day):
    """A row of positions that leaves the portfolio Shares with only its first holding, three times as large."""
    return f"{day},Shares,S1,spot,60000,,ACME,,,,,\n"


def explained(book, first, last, stressed=False):
    name = "stressed_var_10d" if stressed else "var_10d"
    start = getattr(measure_day(book, first).figures, name)
    end = getattr(measure_day(book, last).figures, name)
    change = risk_change(start, end, var_bridge(Close(book, first), Close(book, last), stressed=stressed))
    parts = parts_of(change["path"])
    assert sum(parts.values()) == pytest.approx(end - start)
    return Explained(start, parts, change["why"])


@pytest.mark.parametrize("stressed", [False, True])
def test_for_one_foreign_share_each_cause_has_its_closed_form(stressed):
    """VaR is proportional to the quantity, to the price and to the exchange rate."""
    rows = f"2018-06-01,Shares,S1,spot,20000,,ACME,,,,,\n{tripled_on(DAY)}"
    book = books.engine_book(positions_csv=books.POSITION_HEADER + rows)
    first = date(2018, 9, 3)
    moved = books.market().loc[str(DAY)] / books.market().loc[str(first)]
    start, parts, _ = explained(book, first, DAY, stressed)
    # The stress window stays where it is, while the VaR window rolls on.
    assert ("scenarios" in parts) != stressed
    level = start + parts.get("scenarios", 0)
    for cause, factor in (("exchange_rates", 1 / moved["EURUSD"]), ("levels", moved["ACME"]), ("positions", 3)):
        assert parts[cause] == pytest.approx(level * (factor - 1)), cause
        level *= factor


def test_a_storm_leaving_the_window_is_put_down_to_scenarios():
    start, parts, _ = explained(books.engine_book(), WITH_STORM, WITHOUT_STORM)
    assert parts["scenarios"] < -0.5 * start
    assert set(parts) == {"scenarios", "exchange_rates", "levels"}


def test_what_cannot_be_priced_again_stays_unsplit_and_says_why():
    book = books.engine_book(
        positions_csv=books.POSITIONS + tripled_on("2018-11-01"),
        market_csv=books.set_quotes("OIL", "2018-11-05", "2019", None),
    )
    change = explained(book, date(2018, 10, 1), DAY)
    assert set(change.parts) == {"unsplit"}
    assert "OIL is stale" in change.why_unsplit


@pytest.mark.slow
def test_supplied_vectors_are_split_into_scenarios_and_positions():
    files = {}
    for day in (WITH_STORM, WITHOUT_STORM):
        vectors = books.vectors_of(measure_day(books.engine_book(), day))
        files[f"vectors/{day}_csv"] = books.csv(vectors.drop_duplicates(["portfolio", "scenario"]))
    start, parts, _ = explained(books.engine_book(positions_csv=None, **files), WITH_STORM, WITHOUT_STORM)
    assert parts["scenarios"] < -0.4 * start
    assert parts["levels"] == parts["exchange_rates"] == 0
    assert parts["positions"] != 0


@pytest.fixture
def two_days(bank):
    """Two statements. Overnight the oldest of five exceptions leaves the window, and a position triples."""
    history = books.history(250, hypothetical=[1, 50, 100, 150, 200], last=DAY_BEFORE)
    load_book(books.bank(history_csv=history, pnl_csv=None, positions_csv=books.POSITIONS + tripled_on(DAY)))
    return close(bank, DAY_BEFORE), close(bank, DAY)


@pytest.mark.slow
def test_the_bridge_leads_from_the_previous_days_capital_to_the_statements_own(two_days):
    before, after = two_days
    levels = [level for _cause, level in after.data["explanation"]["previous"]["capital"]]
    assert levels[0] == pytest.approx(before.main_amount)
    assert levels[-1] == pytest.approx(after.main_amount)


@pytest.mark.slow
def test_an_exception_that_leaves_is_put_down_to_the_multiplier(two_days):
    before, after = two_days
    assert after.headline["multiplier_var"] - before.headline["multiplier_var"] == pytest.approx(-0.4)
    terms = [after.data["capital"][measure] for measure in ("var", "stressed_var")]
    expected = sum(term["requirement"] - max(term["latest"], 3.4 * term["average"]) for term in terms)
    parts = parts_of(after.data["explanation"]["previous"]["capital"])
    assert parts["multiplier"] == pytest.approx(expected)
    assert expected < 0 < parts["positions"]


@pytest.mark.slow
def test_a_statement_with_a_bridge_verifies(two_days, saved, plain_documents):
    _, after = two_days
    assert command("verify", saved(packs.parts_of(after)))["verified"]


@pytest.mark.slow
def test_closing_both_days_again_drafts_nothing_new(bank, two_days):
    assert (close(bank, DAY_BEFORE), close(bank, DAY)) == two_days


@pytest.mark.slow
def test_mr2b_takes_parameters_and_exchange_rates_from_the_quarters_explanation(bank, people):
    sign(close(bank, date(2018, 9, 28)), people)
    longer_window = {"stress_start": "2016-03-01", "stress_days": "year", "window": 500}
    govern(ParameterSet(entity=bank, effective=date(2018, 11, 1), reason="R", values=longer_window), people)
    content = close(bank, date(2018, 12, 31)).data
    parts = parts_of(content["explanation"]["quarter"]["var"]["path"])
    rows = flow_column(content, "var")
    assert rows["2"] == pytest.approx(12.5 * (parts["scenarios"] + parts["levels"]))
    assert rows["3"] == 12.5 * parts["parameters"] != 0
    assert rows["6"] == 12.5 * parts["exchange_rates"] != 0


@pytest.mark.slow
def test_two_runs_of_one_day_differ_by_their_correction(bank, people, auditor):
    first = close(bank, DAY).headline
    load_book(books.bank(positions_csv=books.POSITIONS + tripled_on(DAY)))
    second = close(bank, DAY).headline
    later, earlier = bank.results.all()
    # They are given the wrong way round, which must make no difference.
    run = execute_here(create_explanation(before=later, after=earlier, user=people["auditor"], queued=False))
    change = blobs.read_json(Analysis.objects.get().content_id)["change"]
    assert parts_of(change["var"]["path"]) == {"positions": second["var_10d"] - first["var_10d"]}
    assert change["capital"][-1][1] == pytest.approx(second["own_funds"])
    assert f"{second['var_10d']:,.0f}" in auditor.get(run.link).text


@pytest.mark.slow
def test_an_exceptions_pnl_is_split_by_class_and_position(bank, auditor):
    crashed = 0.8 * books.market().loc[str(DAY_BEFORE), "ACME"]
    load_book(books.bank(market_csv=books.set_quotes("ACME", DAY, DAY, crashed)))
    statement = close(bank, DAY, DAY_BEFORE)
    split = blobs.read_json(PnlSplit.objects.get(result__day=DAY).content_id)
    assert split["total"] == pytest.approx(statement.data["days"][-1]["hypothetical"])
    assert split["classes"]["equity"] == pytest.approx(split["total"], rel=0.05)
    worst = split["positions"][0]
    assert worst["id"] == "S1"
    assert f"{-worst['pnl']:,.0f}" in auditor.get(f"{BANK}/exceptions/{DAY}/").text


def test_a_split_adds_up_over_positions():
    book = books.engine_book()
    by_position = [position["pnl"] for position in split_pnl(book, DAY)["positions"]]
    by_portfolio = Holdings(book, DAY_BEFORE).next_day_pnl()
    assert sum(by_position) == pytest.approx(sum(by_portfolio.values()))


def test_the_factors_effects_account_for_a_scenarios_pnl_with_the_largest_first():
    book = books.engine_book()
    risk = measure_day(book, DAY, by_position=True)
    pnl = risk.vectors["window_pnl"].sum(axis=0)
    worst_day = risk.vectors["window_days"][pnl.argmin()].item()
    effects = [move["effect"] for move in factor_moves(book, worst_day, risk.vectors, risk.positions.factors)]
    assert sum(effects) == pytest.approx(pnl.min(), rel=0.02)
    assert abs(effects[0]) == max(abs(effect) for effect in effects)
