from datetime import date

import pytest

from capital.engine.regimes.daily import measure_day
from capital.engine.risk.explain.change import Close, waypoints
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
from tests import books
from tests.actions import close, command, govern, sign
from tests.books import DAY
from tests.packs import parts_of as files_of

BEFORE, TRADE = date(2018, 12, 27), "{day},Shares,S1,spot,60000,,ACME,,,,,\n"


def explained(book, first, last, stressed=False):
    name = "stressed_var_10d" if stressed else "var_10d"
    start, end = (getattr(measure_day(book, day).figures, name) for day in (first, last))
    change = risk_change(start, end, waypoints(Close(book, first), Close(book, last), stressed=stressed))
    assert sum(parts_of(change["path"]).values()) == pytest.approx(end - start)
    return parts_of(change["path"]), start, change["why"]


def test_for_one_foreign_share_each_cause_has_its_closed_form():
    """VaR is proportional to the quantity, to the price and to the exchange rate."""
    rows = f"2018-06-01,Shares,S1,spot,20000,,ACME,,,,,\n{TRADE.format(day=DAY)}"
    first, market = date(2018, 9, 3), books.market()
    book = books.engine_book(positions_csv=books.POSITION_HEADER + rows)
    moved = market.loc[str(DAY)] / market.loc[str(first)]
    for stressed in (False, True):
        parts, level, _ = explained(book, first, DAY, stressed)
        assert ("scenarios" in parts) != stressed
        level += parts.get("scenarios", 0)
        for cause, factor in (("exchange_rates", 1 / moved["EURUSD"]), ("levels", moved["ACME"]), ("positions", 3)):
            assert parts[cause] == pytest.approx(level * (factor - 1)), cause
            level *= factor


def test_a_storm_leaving_the_window_is_put_down_to_scenarios():
    parts, start, _ = explained(books.engine_book(), date(2017, 6, 1), date(2017, 9, 15))
    assert parts["scenarios"] < -0.5 * start and set(parts) == {"scenarios", "exchange_rates", "levels"}


def test_what_cannot_be_priced_again_stays_unsplit_and_says_why():
    book = books.engine_book(
        positions_csv=books.POSITIONS + TRADE.format(day="2018-11-01"),
        market_csv=books.set_quotes("OIL", "2018-11-05", "2019", None),
    )
    parts, _, why = explained(book, date(2018, 10, 1), DAY)
    assert set(parts) == {"unsplit"} and "OIL is stale" in why


def test_supplied_vectors_are_split_into_scenarios_and_positions():
    priced, days = books.engine_book(), (date(2017, 6, 1), date(2017, 9, 15))
    files = {
        f"vectors/{day}.csv": books.csv(
            books.vectors_of(measure_day(priced, day)).drop_duplicates(["portfolio", "scenario"])
        )
        for day in days
    }
    settings, tables = books.read_book(books.bank(positions_csv=None) | files)
    book = books.as_book(settings, tables)
    parts, start, _ = explained(book, *days)
    assert parts["scenarios"] < -0.4 * start and parts["levels"] == parts["exchange_rates"] == 0 != parts["positions"]


def test_the_statement_walks_from_the_previous_days_capital_to_its_own(bank, people, saved, plain_documents):
    """The oldest of five exceptions leaves the window overnight, and a position triples."""
    history = books.history(250, hypothetical=[1, 50, 100, 150, 200], last=BEFORE)
    load_book(books.bank(history_csv=history, pnl_csv=None, positions_csv=books.POSITIONS + TRADE.format(day=DAY)))
    before, after = close(bank, BEFORE), close(bank, DAY)
    path = after.data["explanation"]["previous"]["capital"]
    assert [path[0][1], path[-1][1]] == pytest.approx([before.headline["own_funds"], after.headline["own_funds"]])
    terms = [after.data["capital"][name] for name in ("var", "stressed_var")]
    change = after.headline["multiplier_var"] - before.headline["multiplier_var"]
    assert change == pytest.approx(-0.4)
    expected = sum(term["requirement"] - max(term["latest"], 3.4 * term["average"]) for term in terms)
    assert parts_of(path)["multiplier"] == pytest.approx(expected) and expected < 0 < parts_of(path)["positions"]
    assert command("verify", saved(files_of(after)))["verified"]
    assert close(bank, BEFORE) == before and close(bank, DAY) == after


def test_mr2b_takes_parameters_and_exchange_rates_from_the_quarters_explanation(bank, people):
    sign(close(bank, date(2018, 9, 28)), people)
    govern(
        ParameterSet(
            entity=bank,
            effective=date(2018, 11, 1),
            reason="R",
            values={"stress_start": "2016-03-01", "stress_days": "year", "window": 500},
        ),
        people,
    )
    content = close(bank, date(2018, 12, 31)).data
    parts, rows = parts_of(content["explanation"]["quarter"]["var"]["path"]), flow_column(content, "var")
    assert (
        (rows["3"], rows["6"]) == (12.5 * parts["parameters"], 12.5 * parts["exchange_rates"])
        and rows["3"]
        and rows["6"]
    )
    assert rows["2"] == pytest.approx(12.5 * (parts["scenarios"] + parts["levels"]))


def test_two_runs_of_one_day_differ_by_their_correction(bank, people, client):
    first = close(bank, DAY)
    load_book(books.bank(positions_csv=books.POSITIONS + TRADE.format(day=DAY)))
    second = close(bank, DAY)
    after, before = bank.results.all()
    run = execute_here(create_explanation(before=after, after=before, user=people["auditor"], queued=False))
    change = blobs.read_json(Analysis.objects.get().content_id)["change"]
    assert parts_of(change["var"]["path"]) == {"positions": second.headline["var_10d"] - first.headline["var_10d"]}
    assert change["capital"][-1][1] == pytest.approx(second.headline["own_funds"])
    client.force_login(people["auditor"])
    assert f"{second.headline['var_10d']:,.0f}" in client.get(run.link).text


def test_an_exceptions_pnl_is_split_by_class_and_position(bank, people, client):
    load_book(books.bank(market_csv=books.set_quotes("ACME", DAY, DAY, 0.8 * books.market().loc[str(BEFORE), "ACME"])))
    statement = close(bank, DAY, BEFORE)
    split = blobs.read_json(PnlSplit.objects.get(result__day=DAY).content_id)
    assert split["total"] == pytest.approx(statement.data["days"][-1]["hypothetical"])
    assert split["positions"][0]["id"] == "S1" and split["classes"]["equity"] == pytest.approx(split["total"], rel=0.05)
    client.force_login(people["auditor"])
    assert f"{-split['positions'][0]['pnl']:,.0f}" in client.get(f"/entities/test-bank/exceptions/{DAY}/").text


def test_a_split_adds_up_over_positions():
    split, holdings = split_pnl(book := books.engine_book(), DAY), Holdings(book, BEFORE)
    assert sum(each["pnl"] for each in split["positions"]) == pytest.approx(sum(holdings.next_day_pnl().values()))


def test_the_factors_effects_account_for_a_scenarios_pnl():
    risk = measure_day(book := books.engine_book(), DAY, by_position=True)
    pnl = risk.vectors["window_pnl"].sum(axis=0)
    moves = factor_moves(book, risk.vectors["window_days"][pnl.argmin()].item(), risk.vectors, risk.positions.factors)
    assert sum(each["effect"] for each in moves) == pytest.approx(pnl.min(), rel=0.02)
    assert abs(moves[0]["effect"]) == max(abs(each["effect"]) for each in moves)
