"""Sides, multipliers, quantity currencies and the other columns that change what a position is."""

import pytest

from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book
from tests import books
from tests.books import DAY, SETTINGS
from tests.readers.reading import refused

SHARE = {"type": "spot", "underlying": "ACME", "quantity": 10}
BOND = {"type": "bond", "currency": "EUR", "maturity": "2025-06-30", "coupon": 2, "frequency": 1, "quantity": 10}
SWAP = BOND | {"type": "swap", "fixing": 0.3}
CDS = BOND | {"type": "cds", "spread": "CREDIT", "frequency": 4}
PAYMENT = {"type": "cash_flow", "currency": "EUR", "maturity": "2025-06-30", "quantity": 10}
FORWARD = {"type": "fx_forward", "underlying": "EURUSD", "maturity": "2019-06-28", "strike": 1.25, "quantity": 1000}
PAIR_CALL = FORWARD | {"type": "call", "volatility": "VOL"}
CALL = PAIR_CALL | {"underlying": "ACME", "strike": 100, "quantity": 10}
FACTORS = books.FACTORS + "CREDIT,spread,,,bp,\nALDER,equity,GBp,,,\nBIRCH,equity,GBP,,,\n"


def read(*positions, columns="{}"):
    settings = f'{SETTINGS}[files."positions.csv"]\ncolumns = {columns}\n'
    files = books.bank(book_toml=settings, factors_csv=FACTORS, positions_csv=books.positions_of(*positions))
    return read_book({name: files[name] for name in ("book.toml", "factors.csv", "portfolios.csv", "positions.csv")})[1]


def column(tables, name="quantity"):
    return tables.snapshots[0].content()[name].tolist()


def warnings(tables):
    return {finding.code: finding.message for finding in tables.snapshots[0].warnings}


@pytest.mark.parametrize("header", ["side", "Buy/Sell", "Long/Short", "DIRECTION", "B/S"])
def test_a_side_gives_the_sign(header):
    sides = ["Long", "short", "BUY", "Sell", "S", ""]
    tables = read(*(SHARE | {header: side} for side in sides))
    assert column(tables) == [10, -10, 10, -10, -10, 10]
    assert warnings(tables) == {}


@pytest.mark.parametrize(("position", "paid"), [(SWAP, -10), (CDS, 10), (PAYMENT, -10)])
def test_pay_and_receive_name_the_fixed_leg(position, paid):
    tables = read(position | {"Pay/Receive": "Pay"}, position | {"Pay/Receive": "Receive"})
    assert column(tables) == [paid, -paid]
    assert warnings(tables) == {}


def test_pay_on_an_option_sets_no_sign_and_warns():
    tables = read(CALL | {"Pay/Receive": "Pay"})
    assert column(tables) == [10]
    assert list(warnings(tables)) == ["unused_side"]


@pytest.mark.parametrize(("side", "codes"), [("Short", []), ("Long", ["contradicted_side"])])
def test_a_negative_quantity_keeps_its_sign(side, codes):
    tables = read(SHARE | {"quantity": -10, "Side": side})
    assert column(tables) == [-10]
    assert list(warnings(tables)) == codes


def test_two_columns_of_sides_serve_their_own_rows():
    tables = read(SHARE | {"Buy/Sell": "Sell"}, SWAP | {"Pay/Receive": "Pay"})
    assert column(tables) == [-10, -10]
    assert warnings(tables) == {}


def test_the_fixed_leg_decides_between_two_sides_with_a_warning():
    tables = read(SWAP | {"Buy/Sell": "Buy", "Pay/Receive": "Pay"})
    assert column(tables) == [-10]
    assert list(warnings(tables)) == ["contradicted_side"]


@pytest.mark.parametrize(
    ("position", "header", "cell"),
    [
        (SHARE, "Side", "Asset"),
        (SHARE, "Multiplier", "high"),
        (SHARE, "Multiplier", "-2"),
        (FORWARD, "quantity_currency", "JPY"),
    ],
)
def test_a_column_whose_cells_do_not_fit_is_unread(position, header, cell):
    tables = read(position | {header: cell})
    assert column(tables) == [position["quantity"]]
    assert header in warnings(tables)["unread_column"]


@pytest.mark.parametrize("header", ["Multiplier", "Contract size"])
def test_contracts_become_units_with_a_warning(header):
    tables = read(CALL | {header: 100}, SHARE)
    assert column(tables) == [1000, 10]
    assert list(warnings(tables)) == ["multiplier_applied"]


@pytest.mark.parametrize(("mapping", "quantity"), [("multiplier", 1000), ("", 10)])
def test_mapping_the_multiplier_or_leaving_it_out_ends_the_warning(mapping, quantity):
    tables = read(CALL | {"multiplier": 100}, columns=f'{{ multiplier = "{mapping}" }}')
    assert column(tables) == [quantity]
    assert warnings(tables) == {}


def test_a_forward_that_buys_the_second_currency_sells_the_first():
    tables = read(FORWARD | {"quantity_currency": "USD"}, FORWARD | {"quantity_currency": "EUR"})
    assert column(tables) == [-800, 1000]
    assert warnings(tables) == {}


def test_an_option_on_an_amount_of_the_second_currency_is_still_held():
    assert column(read(PAIR_CALL | {"quantity_currency": "USD"})) == [800]


def test_naming_the_second_currency_warns_until_the_quantitys_currency_is_stated():
    tables = read(FORWARD | {"currency": "USD"})
    assert column(tables) == [1000]
    assert "quantity_currency" in warnings(tables)["second_currency"]
    assert warnings(read(FORWARD | {"currency": "USD", "quantity_currency": "EUR"})) == {}


@pytest.mark.parametrize("term", [{"quantity_currency": "USD"}, {"strike": 100}])
def test_a_term_that_the_type_does_not_read_is_a_warning(term):
    assert list(warnings(read(SHARE | term))) == ["ignored_term"]


def test_an_unread_column_is_a_warning_of_the_snapshots_that_fill_it():
    tables = read(CALL | {"portfolio": "Options", "barrier": 110}, SHARE | {"portfolio": "Shares"})
    options, shares = tables.snapshots
    assert [(warning.code, warning.subject) for warning in options.warnings] == [
        ("unread_column", "positions: barrier")
    ]
    assert shares.warnings == ()


def test_cash_in_pence_is_held_in_pounds():
    tables = read({"type": "cash", "currency": "GBp", "quantity": 250})
    assert column(tables) == [2.5]
    assert column(tables, "currency") == ["GBP"]


@pytest.mark.parametrize(("underlying", "codes"), [("ALDER", []), ("BIRCH", ["minor_unit_differs"])])
def test_a_share_in_pence_warns_only_if_its_factor_is_in_pounds(underlying, codes):
    tables = read(SHARE | {"underlying": underlying, "currency": "GBp"})
    assert column(tables) == [10]
    assert list(warnings(tables)) == codes


@pytest.mark.parametrize(
    ("written", "ours"),
    [
        ("ACT/365F", "act/365"),
        ("Actual/365 (Fixed)", "act/365"),
        ("Actual/360", "act/360"),
        ("A360", "act/360"),
        ("ACT/ACT.ICMA", "act/act"),
        ("Actual/Actual (ISDA)", "act/act_isda"),
        ("30E/360", "30e/360"),
        ("Bond basis", "30/360"),
    ],
)
def test_a_day_count_is_read_as_systems_spell_it(written, ours):
    assert column(read(BOND | {"day_count": written}), "day_count") == [ours]


@pytest.mark.parametrize("written", ["ACT/365L", "30E/360 ISDA", "BUS/252"])
def test_another_day_count_is_not_taken_for_one_that_it_resembles(written):
    with refused("must be one of"):
        read(BOND | {"day_count": written})


def test_a_position_that_matures_on_its_snapshots_date_drops_out_with_a_finding():
    cash = {"type": "cash", "currency": "EUR", "quantity": 7}
    files = books.bank(positions_csv=books.positions_of(BOND | {"maturity": DAY}, cash))
    holdings = Holdings(as_book(*read_book(files)), DAY)
    assert holdings.values.tolist() == [7]
    assert "matured_position" in [finding.code for finding in holdings.findings()]


@pytest.mark.parametrize(
    ("sides", "quantities"),
    [(["+", "-"], [10, -10]), (["Buy", "-"], [10, 10]), (["1.0", "-1.0"], [10, -10]), (["BTO", "STO"], [10, -10])],
)
def test_a_side_may_be_a_sign(sides, quantities):
    tables = read(*(SHARE | {"side": side} for side in sides))
    assert column(tables) == quantities
    assert warnings(tables) == {}


def test_a_spot_position_on_a_pair_that_names_its_second_currency_is_a_warning():
    assert list(warnings(read(SHARE | {"underlying": "EURUSD", "currency": "USD"}))) == ["second_currency"]


@pytest.mark.parametrize(("quantity", "codes"), [(5, ["contradicted_side"]), (-5, [])])
def test_a_long_position_under_a_heading_for_shorts_is_a_warning(quantity, codes):
    header = "date,portfolio,id,type,underlying,quantity"
    longs = f"Long positions\n{header}\n{DAY},Rates,A,spot,ACME,10\n"
    shorts = f"Short positions\n{header}\n{DAY},Rates,B,spot,BIRCH,{quantity}\n"
    files = books.bank(factors_csv=FACTORS, positions_csv=f"{longs}\n{shorts}")
    _, tables = read_book(
        {name: files[name] for name in ("book.toml", "factors.csv", "portfolios.csv", "positions.csv")}
    )
    assert column(tables) == [10, quantity]
    assert list(warnings(tables)) == codes
