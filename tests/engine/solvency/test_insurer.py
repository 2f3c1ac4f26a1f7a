import math
from datetime import date

import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from tests import books
from tests.engine.solvency.insurers import (
    LEVELS,
    LINES,
    bare,
    bond,
    cash,
    findings_of,
    module,
    on_the_formula,
    result_of,
    spot,
)
from tests.year_books import settings_of


def test_sensitivities_move_own_funds_and_the_ratio():
    insurer = bare(spot("SHARE", 400), bond(1000, spread="RISKY"), lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,0,")
    result = result_of(insurer)
    value = 1000 / 1.08**10
    changes = [value * math.expm1(-0.05), value * math.expm1(0.05), -100, value * math.expm1(-0.05)]
    assert [row["own_funds"] for row in result["sensitivities"]] == pytest.approx(changes)
    assert result["sensitivities"][2]["ratio"] == pytest.approx(900 / result["internal_model"]["scr"])


def _small_model_large_formula(**settings):
    """The formula charges 400 for longevity, which the model knows nothing of."""
    balance = "life_longevity,400\nother_life_provisions,100000\n"
    return bare(cash(1000, rating="AAA"), balance=balance, year_settings_csv=settings_of(scenarios=2000, **settings))


def test_the_mcr_and_the_ratios_rest_on_the_formula_by_default():
    result = result_of(_small_model_large_formula(market_history=260))
    scr = result["standard_formula"]["scr"]
    assert result["internal_model"]["scr"] < scr / 10
    assert result["mcr"]["mcr"] == pytest.approx(0.45 * scr)
    assert result["own_funds"]["scr_ratio"] == pytest.approx(1000 / scr)


def test_they_rest_on_the_model_where_it_is_the_basis():
    assert result_of(_small_model_large_formula(scr_basis="internal_model"))["mcr"]["mcr"] == 10


@pytest.mark.slow
def test_a_silent_book_that_could_feed_a_model_is_told_its_basis():
    assert "scr_basis_not_stated" in findings_of(_small_model_large_formula())
    assert "scr_basis_not_stated" not in findings_of(_small_model_large_formula(scr_basis="standard_formula"))
    assert "scr_basis_not_stated" not in findings_of(on_the_formula(spot("SHARE", 100)))


def test_the_formula_needs_one_days_quotes():
    insurer = on_the_formula(spot("SHARE", 100, equity_type="type1"))
    assert module(insurer)["equity"] == pytest.approx(41)
    assert result_of(insurer)["internal_model"] is None
    assert "SHARE has no quote" in findings_of(insurer)["no_internal_model"]


def test_a_model_that_is_the_basis_is_refused_without_its_data():
    with pytest.raises(InputError, match="set scr_basis to standard_formula"):
        on_the_formula(spot("SHARE", 100), year_settings_csv=settings_of(scr_basis="internal_model"))


def test_a_line_needs_no_claims_model_on_the_formula():
    insurer = on_the_formula(lines_csv="line,segment,premium,reserve\nM,other_motor,1000,0")
    assert module(insurer, "non_life")["total"] == pytest.approx(3 * 0.08 * 1000)
    assert "loss_ratio" in findings_of(insurer)["no_internal_model"]


SUNDAY = date(2018, 12, 30)


def test_fridays_quotes_and_positions_stand_on_a_sunday_without_a_warning():
    friday = books.csv(pd.DataFrame({"date": [date(2018, 12, 28)]} | LEVELS))
    insurer = on_the_formula(bond(1000, "2019-12-30"), day=SUNDAY, market_csv=friday)
    assert result_of(insurer)["balance_sheet"]["assets"] == pytest.approx(1000 / 1.03)
    assert not {"carried_quote", "carried_snapshot"} & findings_of(insurer).keys()


def test_older_quotes_are_still_carried_ones_on_a_sunday():
    thursday = books.csv(pd.DataFrame({"date": [date(2018, 12, 27)]} | LEVELS))
    assert "2018-12-27" in findings_of(on_the_formula(bond(1000), day=SUNDAY, market_csv=thursday))["carried_quote"]
