"""P&L vectors from the bank's own pricing system."""

from datetime import date

import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from reports.services.files import EVIDENCE, StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, command
from tests.books import DAY, csv, vectors_of

DAY_BEFORE = date(2018, 12, 27)
NO_PRICING = {"positions_csv": None, "factors_csv": None, "market_csv": None}


@pytest.fixture(scope="module")
def priced():
    return {day: measure_day(books.engine_book(), day) for day in (DAY_BEFORE, DAY)}


@pytest.mark.slow
def test_a_supplied_portfolio_aggregates_with_priced_ones(priced):
    others = "".join(row for row in books.POSITIONS.splitlines(keepends=True) if ",Options," not in row)
    trades = vectors_of(priced[DAY], ["Options"], risk_class="equity")
    halves = pd.concat([trades.assign(id=name, pnl=trades["pnl"] / 2) for name in "AB"])
    wide = halves.pivot(index=["date", "portfolio", "id", "risk_class"], columns="scenario", values="pnl").reset_index()
    risk = measure_day(books.engine_book(positions_csv=others, vectors_csv=csv(wide)), DAY, by_position=True)
    for name in ("var_1d", "es_10d", "stressed_var_10d", "var_contribution"):
        assert [node[name] for node in risk.details["nodes"]] == pytest.approx(
            [node[name] for node in priced[DAY].details["nodes"]]
        )
    assert risk.positions.positions["var"].sum() == pytest.approx(risk.figures.var_10d)
    assert risk.positions.positions["id"][-2:].tolist() == ["A", "B"]
    assert risk.details["nodes"][0]["value"] is None
    assert "equity" in risk.figures.classes and "general" not in risk.figures.classes


@pytest.mark.slow
@pytest.mark.parametrize("method", ["historical", "filtered", "monte_carlo"])
def test_the_whole_close_runs_on_vectors_alone_and_verifies(db, priced, plain_documents, tmp_path, method):
    files = {f"vectors/{day}_csv": csv(vectors_of(risk)) for day, risk in priced.items()}
    hypothetical = "".join(f"{DAY},{name},{pnl},1\n" for name, pnl in priced[DAY].figures.hypothetical.items())
    settings = books.SETTINGS + f'method = "{method}"\nscenarios = 1000\n'
    entity = load_book(
        books.bank(
            **NO_PRICING, **files, book_toml=settings, pnl_csv=f"date,portfolio,hypothetical,actual\n{hypothetical}"
        )
    ).entity
    statement = close(entity, DAY, DAY_BEFORE)
    assert statement.headline["var_10d"] == pytest.approx(
        priced[DAY].figures.var_10d, rel=1e-12 if method == "historical" else 0.3
    )
    assert (statement.headline["exceptions_hypothetical"], statement.headline["provisional"]) == (0, False)
    assert StatementFiles(statement).content("corep.xlsx")
    (tmp_path / "pack.zip").write_bytes(StatementFiles(statement).content(EVIDENCE))
    assert "P&L vectors" in " ".join(command("verify", tmp_path / "pack.zip", "--deep")["taken_on_trust"])


@pytest.mark.slow
def test_vectors_give_no_hypothetical_pnl_so_it_is_missing_and_not_zero(db, priced):
    both_days = csv(pd.concat(map(vectors_of, priced.values())))
    statement = close(load_book(books.bank(**NO_PRICING, vectors_csv=both_days)).entity, DAY, DAY_BEFORE)
    assert statement.data["days"][-1]["hypothetical"] is None and statement.headline["exceptions_hypothetical"] == 1


def test_the_stress_search_chooses_among_the_windows_that_were_supplied(priced, tmp_path):
    folder = books.write(tmp_path, books.bank(**NO_PRICING, vectors_csv=csv(vectors_of(priced[DAY]))))
    assert command("measure", folder, "--date", DAY, "--stress-start", "search")["stress_start"] == "2016-03-01"


FAULTS = {
    "Rates for 2018-12-28 lack 1 scenario: 2018-07-04": lambda v: v[
        (v["scenario"] != date(2018, 7, 4)) | (v["portfolio"] != "Rates")
    ],
    "lack scenarios for trade 'B': 2018-01-15": lambda v: pd.concat([v, v[1:250].assign(id="B")]),
    "misaligned: 2018-07-07 are not weekdays": lambda v: pd.concat([v, v[:1].assign(scenario="2018-07-07")]),
    "none dated after that day": lambda v: pd.concat([v, v[:1].assign(scenario="2018-12-31")]),
    "the scenario 2018-01-15 appears twice": lambda v: pd.concat([v, v[:1]]),
    r"missing: Options \(last for 2018-12-27\)": lambda v: v[v["scenario"] < DAY].assign(date=DAY_BEFORE),
}


@pytest.mark.parametrize("message", FAULTS)
def test_missing_or_misaligned_scenarios_are_refused_by_name(priced, message):
    with pytest.raises(InputError, match=message):
        measure_day(books.engine_book(**NO_PRICING, vectors_csv=csv(FAULTS[message](vectors_of(priced[DAY])))), DAY)
