"""The FRTB's figures, against worked values and a plain twin."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from capital.engine.measures.empirical import expected_shortfall
from capital.engine.regimes.daily import measure_day
from capital.engine.regimes.frtb import formulas
from capital.engine.regimes.frtb.daily import measure_frtb
from capital.engine.regimes.frtb.runs import PartialRuns
from capital.engine.risk.daily import day_measurement
from capital.engine.risk.holdings import Holdings
from tests import books, frtb_books
from tests.books import DAY

LINEAR = "".join(line + "\n" for line in books.POSITIONS.splitlines() if line.split(",")[2] in ("id", "S1", "S2", "C1"))
# Category, horizon, and whether it is in the reduced set.
CLASSES = {"ACME": ("equity", 20, 1), "OIL": ("commodity", 60, 1), "EURUSD": ("fx", 10, 1), "GBPUSD": ("fx", 40, 0)}


def measured(book):
    holdings = Holdings(book, DAY)
    figures, details = measure_frtb(day_measurement(holdings))
    return figures | details


def plain_cascade(first, category, *, reduced):
    """Article 325bc for the linear book, one scenario at a time."""
    market = books.market()
    today, start, rows = market.loc[str(DAY)].to_dict(), market.index.get_loc(str(first)), market.to_dict("records")

    def value(levels):
        return (20000 * levels["ACME"] - 3000 * levels["OIL"] + 400000 * levels["GBPUSD"]) / levels["EURUSD"]

    total = 0
    for shorter, horizon in [(0, 10), (10, 20), (20, 40), (40, 60), (60, 120)]:
        losses = []
        for end in range(start, start + 250):
            levels = dict(today)
            for name, (own, liquidity, is_reduced) in CLASSES.items():
                if category in ("all", own) and liquidity >= horizon and (is_reduced or not reduced):
                    now, then = rows[end][name], rows[end - 10][name]
                    levels[name] = today[name] + now - then if name == "OIL" else today[name] * now / then
            losses.append(value(today) - value(levels))
        worst = sorted(losses, reverse=True)
        total += ((sum(worst[:6]) + 0.25 * worst[6]) / 6.25) ** 2 * (horizon - shorter) / 10
    return math.sqrt(total)


def test_the_worked_values():
    assert formulas.cascade(np.array([100.0, 80, 60, 40, 20])) == pytest.approx(170.8801, abs=5e-5)
    assert expected_shortfall(-np.arange(1.0, 251), 0.975) == pytest.approx(247.36)
    assert formulas.stress_scenario_measure([6, 8], [12], [10, 20]) == pytest.approx(47.3772, abs=5e-5)


@pytest.mark.parametrize(
    ("internal", "amber_share", "surcharge", "total"),
    [(60, 0, 0, 80), (60, 0.5, 10, 90), (90, 1, 5, 110), (100, 1, 0, 110), (130, 1, 0, 140)],
)
def test_the_surcharge_the_cap_and_the_excess_over_the_standardised_charge(internal, amber_share, surcharge, total):
    charges = formulas.Standardised(model_desks=100, other_desks=20, all_desks=110, amber_share=amber_share)
    assert formulas.own_funds(internal, charges) == {"surcharge": surcharge, "modelled": total}


def test_the_ratio_of_the_full_to_the_reduced_set_is_at_least_one():
    assert formulas.scaled_to_full_set(*np.array([[12.0, 8], [10, 10], [50, 50]])).tolist() == [60, 50]


def test_every_cascade_and_the_imcc_equal_the_plain_twin():
    found, current = measured(frtb_books.book(positions_csv=LINEAR)), books.DAYS[books.DAYS <= DAY][-250]
    scaled = {}
    for each in (each for each in found["categories"] if each["category"] in ("all", "equity", "fx", "commodity")):
        full, reduced = (plain_cascade(current, each["category"], reduced=which) for which in (False, True))
        stress = plain_cascade(frtb_books.STRESS_START, each["category"], reduced=True)
        cascades = [each[name]["cascade"] for name in ("full_current", "reduced_current", "reduced_stress")]
        assert cascades == pytest.approx([full, reduced, stress], rel=1e-10)
        scaled[each["category"]] = stress * max(full / reduced, 1)
    assert found["imcc"] == pytest.approx(0.5 * scaled.pop("all") + 0.5 * sum(scaled.values()), rel=1e-10)


@pytest.mark.slow
def test_the_search_finds_the_window_that_trying_each_one_finds():
    book = frtb_books.book(positions_csv=LINEAR, book_toml=frtb_books.settings(start="search"))
    tried = {day: plain_cascade(day, "all", reduced=True) for day in books.DAYS[10:180:4]}
    found = PartialRuns(Holdings(book, DAY)).worst_stress_start()
    worst = plain_cascade(found, "all", reduced=True)
    assert worst >= max(tried.values()) * (1 - 1e-12)
    assert all(figure < worst for day, figure in tried.items() if day < found)


@pytest.mark.slow
def test_a_desks_share_is_how_the_imcc_grows_with_it():
    found, positions = measured(frtb_books.book()), books.frame(books.POSITIONS.encode())
    assert sum(desk["share"] for desk in found["desks"].values()) == pytest.approx(found["imcc"])
    for name, desk in found["desks"].items():
        grown = positions.assign(quantity=positions["quantity"] * (1 + 1e-6 * (positions["portfolio"] == name)))
        growth = (measured(frtb_books.book(positions_csv=books.csv(grown)))["imcc"] - found["imcc"]) / 1e-6
        assert desk["share"] == pytest.approx(growth, rel=1e-4)


@pytest.mark.slow
def test_a_standardised_desk_is_as_if_it_were_not_held():
    positions = books.frame(books.POSITIONS.encode())
    without = measured(frtb_books.book(positions_csv=books.csv(positions[positions["portfolio"] != "Options"])))
    assert measured(frtb_books.book('standardised_desks = "options"'))["imcc"] == pytest.approx(without["imcc"])


@pytest.mark.slow
def test_a_young_factor_of_a_standardised_desk_does_not_shorten_the_search():
    young = books.set_quotes("OIL", books.DAYS[0], date(2017, 3, 1), np.nan)
    starts = {
        PartialRuns(Holdings(frtb_books.book('standardised_desks = "Shares"', **own), books.DAY)).worst_stress_start()
        for own in ({}, {"market_csv": young})
    }
    assert len(starts) == 1 and starts.pop() < books.STORM[1]


@pytest.mark.parametrize(("maturity", "levels"), [("2019-01-04", 1), ("2019-02-01", 3), ("2020-01-03", 4)])
def test_a_positions_maturity_caps_the_horizon(maturity, levels):
    option = {"type": "call", "quantity": -100, "underlying": "ACME", "strike": 70, "volatility": "VOL"}
    found = measured(frtb_books.book(positions_csv=books.positions_of(option | {"maturity": maturity})))
    assert np.count_nonzero(found["categories"][0]["full_current"]["shortfalls"]) == levels


@pytest.mark.slow
def test_a_factor_that_is_not_modellable_does_not_move():
    found = measured(frtb_books.book(frtb_factors_csv=frtb_books.FACTORS.replace("other_price,,,", "other_price,,no,")))
    assert found["categories"][-1]["scaled"] == 0 < measured(frtb_books.book())["categories"][-1]["scaled"]
    assert [names[0] for names in found["not_modellable"]] == ["OIL"]


def test_a_horizon_that_was_assumed_is_the_longest_and_a_finding():
    found = measured(frtb_books.book())
    assert {each["factor"]: each["horizon"] for each in found["factors"]}["VOL"] == 60
    assert next(each["message"] for each in found["findings"] if each["code"] == "assumed_horizon").endswith(": VOL.")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"frtb_factors_csv": "factor,category\nACNE,equity\n"}, "ACNE is no factor"),
        ({"frtb_factors_csv": "factor,subcategory\nACME,energy\n"}, "ACME is of equity, which has no 'energy'"),
        ({"frtb_factors_csv": "factor,subcategory,horizon\nOIL,energy,10\n"}, "horizon of OIL"),
        ({"frtb_factors_csv": "factor,reduced_set\nOIL,no\n"}, "no risk in the category commodity"),
        ({"more": 'standardised_desks = "Ratse"'}, "ratse is no portfolio"),
        ({"book_toml": frtb_books.settings(start=date(2018, 6, 1))}, "Start it earlier"),
        (
            {"positions_csv": books.POSITIONS + "2017-06-01,Options,O3,call,10,,OIL,2020-06-19,80,,,VOL\n"},
            "VOL has no FRTB category",
        ),
    ],
)
def test_what_cannot_be_classified_is_named(changed, message):
    with pytest.raises(InputError, match=message):
        measured(frtb_books.book(**changed))


@pytest.fixture(scope="module")
def supplying():
    """The book, with the vectors of Options in place of its positions."""
    own, positions = frtb_books.book(), books.frame(books.POSITIONS.encode())
    files = {
        "positions_csv": books.csv(positions[positions["portfolio"] != "Options"]),
        "vectors_csv": books.csv(books.vectors_of(measure_day(own, DAY), ["Options"])),
    }
    return files, frtb_books.vectors_of(own, "Options")


@pytest.mark.slow
def test_supplied_vectors_give_the_figures_of_the_positions(supplying):
    files, runs = supplying
    found, expected = measured(frtb_books.book(**files, frtb_vectors_csv=books.csv(runs))), measured(frtb_books.book())
    assert found["imcc"] == pytest.approx(expected["imcc"], rel=1e-12)
    assert pd.DataFrame(found["desks"]).to_numpy() == pytest.approx(pd.DataFrame(expected["desks"]).to_numpy())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kept", "message"),
    [
        ("set != 'reduced_stress'", "lack these runs: reduced_stress all 10"),
        ("horizon != 20", "lack these runs: full_current all 20"),
        ("category == 'all'", "of any one category"),
        ("index != 7", "must have the scenarios"),
        ("index < 0", "needs both"),
    ],
)
def test_supplied_vectors_with_a_gap_are_refused(supplying, kept, message):
    files, runs = supplying
    with pytest.raises(InputError, match=message):
        measured(frtb_books.book(**files, frtb_vectors_csv=books.csv(left) if len(left := runs.query(kept)) else None))
