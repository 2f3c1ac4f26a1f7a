"""Tables of P&L: the same scenarios in any layout, and what is no P&L."""

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.readers.tables.pnl import read_outcomes
from tests.readers.reading import read_table, refused

SEEDS = range(5)
COUNT = 60
DAYS = np.busday_offset("2023-11-01", np.arange(COUNT))


def random_pnl(seed, units=3):
    return (np.random.default_rng(seed).standard_t(4, (units, COUNT)) * 1000).round(2)


RATES, CREDIT = random_pnl(0, units=2)


def csv(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def read(content, *, losses=False, **options):
    """The P&L by unit, and the warnings by code."""
    table = read_table(content if isinstance(content, str) else csv(content), **options)
    outcomes = read_outcomes(table, losses=losses)
    warnings = {finding.code: finding.message for finding in table.findings if finding.severity == "warning"}
    return dict(zip(outcomes.names, outcomes.pnl.tolist(), strict=True)), warnings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("key", "scenarios", "label", "units"),
    [
        ("scenario", range(1, COUNT + 1), "desk", ["Rates", "Credit", "FX"]),
        ("Trial", range(COUNT), "Strategy", ["EQ1", "EQ2", "EQ3"]),
        ("Scenario name", [f"S{number}" for number in range(COUNT)], "Book", ["4100", "4200", "4300"]),
        ("Shock", range(COUNT), "Risk type", ["IR", "FX", "EQ"]),
        ("Date", DAYS, "Contract", ["Jan", "Feb", "Mar"]),
        ("Date", DAYS, "Business line", ["Motor", "Home", "Marine"]),
    ],
)
def test_long_for_wide_changes_no_figure(seed, key, scenarios, label, units):
    pnl = random_pnl(seed)
    long = {label: np.repeat(units, COUNT), key: np.tile(scenarios, 3), "Amount": pnl.ravel()}
    assert read(long) == (dict(zip(units, pnl.tolist(), strict=True)), {})


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_dated_rows_changes_no_figure(seed):
    order = np.random.default_rng(seed).permutation(2 * COUNT)
    long = {"date": np.tile(DAYS, 2), "desk": np.repeat(["A", "B"], COUNT), "pnl": np.append(RATES, CREDIT)}
    shuffled = {"": range(2 * COUNT)} | {name: cells[order] for name, cells in long.items()}
    assert read(shuffled) == read({"date": DAYS, "A": RATES, "B": CREDIT})


@pytest.mark.parametrize("seed", SEEDS)
def test_losses_for_gains_change_no_figure(seed):
    first, second, _ = random_pnl(seed)
    assert read({"A": -first, "B": -second}, losses=True) == read({"A": first, "B": second})


@pytest.mark.parametrize("seed", range(25))
def test_sound_pnl_gets_no_warning(seed):
    count = np.random.default_rng(seed).integers(8, COUNT)
    first, second, third = random_pnl(seed)[:, :count]
    names = [f"S{number}" for number in range(count)]
    assert read({"scenario": names, "ES": first, "High yield": second, "Clean energy": third})[1] == {}


def test_scenarios_that_are_sorted_are_not_taken_for_prices():
    assert read({"pnl": np.sort(RATES)})[1] == {}


def test_the_trades_of_a_desk_are_added_up():
    content = "scenario,desk,trade,pnl\n1,A,x,1\n1,A,y,2\n1,B,x,4\n2,A,x,-1\n2,A,y,-3\n2,B,x,5\n"
    assert read(content, columns={"trade": "id"}) == ({"A": [3, -4], "B": [4, 5]}, {})


def test_a_row_that_comes_twice_gets_a_warning():
    assert "repeated_scenario" in read("scenario,desk,pnl\n1,A,1\n1,A,1\n1,B,4\n2,A,-1\n2,B,5\n")[1]


def test_a_unit_without_a_row_has_zero_and_a_warning():
    pnl, warnings = read("scenario,desk,pnl\n1,A,1\n1,B,4\n2,A,-1\n")
    assert pnl["B"] == [4, 0]
    assert "no row for B" in warnings["missing_scenarios"]


def test_the_rows_of_a_total_are_not_a_unit():
    long = {
        "date": np.tile(DAYS, 3),
        "desk": np.repeat(["A", "B", "Total"], COUNT),
        "pnl": np.concatenate([RATES, CREDIT, RATES + CREDIT]).round(2),
    }
    assert read(long) == ({"A": RATES.tolist(), "B": CREDIT.tolist()}, {})


def test_a_scenario_has_its_probability_once():
    table = read_table("scenario,desk,pnl,probability\n1,A,1,0.25\n1,B,4,0.25\n2,A,-1,0.75\n2,B,5,0.75\n")
    assert read_outcomes(table, losses=False).probabilities.tolist() == [0.25, 0.75]


def test_probabilities_that_differ_within_a_scenario_are_refused():
    with refused("row 3, column probability: '0.5' differs"):
        read("scenario,desk,pnl,probability\n1,A,1,0.25\n1,B,4,0.5\n2,A,-1,0.75\n2,B,5,0.75\n")


def test_the_vectors_of_two_days_get_a_warning():
    rows = [f"2024-03-1{day},{scenario},{desk},-1.5\n" for day in (1, 2) for scenario in (1, 2) for desk in "AB"]
    assert "Keep the rows of one date" in read("date,scenario,desk,pnl\n" + "".join(rows))[1]["repeated_scenario"]


def test_units_without_scenarios_get_a_warning():
    assert "pooled_units" in read("desk,pnl\nA,1.5\nA,-2\nB,3\nB,-4\n")[1]


def test_scenarios_that_repeat_without_units_get_a_warning():
    assert "repeated_scenario" in read("scenario,pnl\n1,1.5\n2,-2\n1,3\n2,-4\n")[1]


def test_several_currencies_get_a_warning():
    assert "mixed_currencies" in read("scenario,desk,ccy,pnl\n1,A,EUR,1\n1,B,USD,4\n2,A,EUR,-1\n2,B,USD,5\n")[1]


MONTHS = DAYS.astype("datetime64[M]")
MONTH_TO_DATE = np.concatenate([RATES[month == MONTHS].cumsum() for month in np.unique(MONTHS)])
NO_PNL = {
    "VaR 99%": 2500 + np.arange(COUNT) % 7,
    "var_1d": ["", "", *[-2500] * (COUNT - 2)],
    "Expected Shortfall": 3000 + np.arange(COUNT) % 5,
    "Cumulative": (RATES + CREDIT).cumsum().round(2),
    "Equity": (1e6 + CREDIT.cumsum()).round(),
    "MTD": MONTH_TO_DATE.round(2),
    "Month": MONTHS.astype(int) % 12 + 1,
    "Year": DAYS.astype("datetime64[Y]").astype(int) + 1970,
}


@pytest.mark.parametrize("name", NO_PNL)
def test_what_is_no_pnl_is_left_out_with_a_warning_that_names_it(name):
    pnl, warnings = read({"date": DAYS, "Rates": RATES, name: NO_PNL[name], "Credit": CREDIT})
    assert pnl == {"Rates": RATES.tolist(), "Credit": CREDIT.tolist()}
    assert f"--column '{name}='" in warnings["not_pnl"]


def test_a_running_total_is_seen_with_the_newest_row_first():
    assert list(read({"a": RATES[::-1], "b": RATES.cumsum().round(2)[::-1]})[0]) == ["a"]


@pytest.mark.parametrize("names", [("Actual P&L", "Hypothetical P&L"), ("Rates dirty", "Rates clean"), ("PnL", "HPL")])
def test_actual_is_not_added_to_hypothetical(names):
    pnl, warnings = read(dict(zip(names, (CREDIT, RATES), strict=True)))
    assert pnl == {names[1]: RATES.tolist()}
    assert names[0] in warnings["not_pnl"]


def test_a_var_among_the_rows_of_a_long_table_is_left_out():
    long = {"date": np.tile(DAYS, 2), "Item": np.repeat(["P&L", "VaR"], COUNT), "x": [*RATES, *NO_PNL["VaR 99%"]]}
    assert list(read(long)[0]) == ["P&L"]


@pytest.mark.parametrize(("mapped_to", "names"), [("", ["a"]), ("VaR", ["a", "VaR"])])
def test_a_mapping_settles_a_column_and_ends_its_warning(mapped_to, names):
    pnl, warnings = read({"a": RATES, "VaR": NO_PNL["VaR 99%"]}, columns={"VaR": mapped_to})
    assert (list(pnl), warnings) == (names, {})


def test_months_under_any_name_get_a_warning():
    assert "'M'" in read({"a": RATES, "M": np.arange(COUNT) % 12 + 1})[1]["doubtful_unit"]


@pytest.mark.parametrize("seed", SEEDS)
def test_prices_for_pnl_get_a_warning(seed):
    first, second, _ = random_pnl(seed)
    prices = (100 * np.exp(second.cumsum() / 1e5)).round(2)
    assert "'B'" in read({"date": DAYS, "A": first, "B": prices})[1]["levels_as_pnl"]


@pytest.mark.parametrize("columns", [{"Motor": np.abs(RATES)}, {"Net loss": RATES}])
def test_losses_for_pnl_get_a_warning_that_names_the_flag(columns):
    assert "--losses" in read(columns)[1]["doubtful_sign"]
    assert read(columns, losses=True)[1] == {}


def test_pnl_for_losses_gets_a_warning():
    assert "leave out --losses" in read({"P&L": RATES}, losses=True)[1]["doubtful_sign"]


@pytest.mark.parametrize("code", [-99.99, -999])
def test_a_code_for_a_missing_value_gets_a_warning(code):
    returns = np.append(code, (RATES / 1000).round(2))
    assert f"{code} in 'Mining'" in read({"Mining": returns})[1]["missing_value_code"]


NAMED = "scenario,x,y\nCrash,-9.5,2.5\nRally,7.5,-1.5\nFlat,0.5,0.25\nSqueeze,-2.5,4.75\n"


@pytest.mark.parametrize("last_row", ["Firm,-4,6", "Typical,-1,1.5", "Worst,-9.5,-1.5", "Skewness,0.1,0.2"])
def test_a_last_row_that_sums_up_the_others_gets_a_warning(last_row):
    assert "Set last_row to 5" in read(NAMED + last_row)[1]["doubtful_row"]
    assert read(NAMED + last_row, last_row=5)[1] == {}


def test_a_row_of_codes_under_the_header_gets_a_warning():
    assert "row 2 looks like codes" in read({"a": [4100, *RATES], "b": [4200, *CREDIT]})[1]["doubtful_row"]


def test_a_table_without_rows_is_refused():
    with refused("holds no P&L"):
        read("scenario,a,b\n")


def test_names_that_look_alike_are_one_unit():
    assert read("scenario,desk,pnl\n1,Rates,1\n1,B,4\n2,RATES,-1\n2,B,5\n") == ({"Rates": [1, -1], "B": [4, 5]}, {})


SHARES = random_pnl(7, units=1)[0]
FEES = random_pnl(8, units=1)[0] / 20


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 2, 0, 3), (3, 1, 0, 2)])
def test_a_subtotal_is_named_wherever_it_stands(order):
    columns = [("FICC", (RATES + CREDIT).round(2)), ("Rates", RATES), ("Credit", CREDIT), ("Shares", SHARES)]
    _, warnings = read(dict(columns[place] for place in order))
    assert "'FICC' is the sum of 'Rates', 'Credit'" in warnings["doubtful_unit"]


def test_a_parent_among_the_units_of_a_long_table_is_named():
    amounts = np.concatenate([RATES, CREDIT, RATES + CREDIT]).round(2)
    _, warnings = read({"date": np.tile(DAYS, 3), "desk": np.repeat(["A", "B", "Firm"], COUNT), "pnl": amounts})
    assert "'Firm' is the sum of" in warnings["doubtful_unit"]


@pytest.mark.parametrize("names", [("Gross", "Net"), ("Reported P&L", "Clean P&L"), ("pnl_eur", "pnl_usd")])
def test_the_same_pnl_on_another_basis_is_named(names):
    _, warnings = read({names[0]: RATES, names[1]: RATES + FEES})
    assert f"'{names[1]}' moves so closely" in warnings["doubtful_unit"]


def test_two_desks_may_move_together():
    assert read({"London": RATES, "Paris": RATES + FEES})[1] == {}


@pytest.mark.parametrize(("name", "codes"), [("HVaR", ["not_pnl"]), ("1% quantile", ["doubtful_unit"]), ("Costs", [])])
def test_a_var_that_is_written_as_a_negative_number_is_named(name, codes):
    assert list(read({"Rates": RATES, name: FEES - 3000})[1]) == codes


def test_two_columns_may_tell_the_rows_of_a_long_table_apart():
    regions = np.repeat(["EU", "US"], 2 * COUNT)
    assets = np.tile(np.repeat(["Bonds", "Shares"], COUNT), 2)
    amounts = np.concatenate([RATES, SHARES, CREDIT, FEES])
    pnl, _ = read({"Run": np.tile(range(COUNT), 4), "Region": regions, "Asset": assets, "PnL": amounts})
    assert pnl == {"EU": pytest.approx(RATES + SHARES), "US": pytest.approx(CREDIT + FEES)}


@pytest.mark.parametrize(
    ("name", "periods"),
    [("Mon", ["Jan", "Feb", "Mar"]), ("DoW", ["Monday", "Tuesday", "Wednesday"]), ("Qtr", ["Q1", "Q2", "Q3", "Q4"])],
)
def test_the_periods_of_a_year_are_scenarios_and_not_units(name, periods):
    years = 1990 + np.arange(COUNT) // len(periods)
    pnl, _ = read({"Year": years, name: np.resize(periods, COUNT), "pnl": RATES})
    assert pnl == {"pnl": RATES.tolist()}


def test_an_amount_that_would_overflow_is_refused():
    with pytest.raises(InputError, match=r"row 3.*too large"):
        read({"Rates": [1, "-8.988e307", 3]})
