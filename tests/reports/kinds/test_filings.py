import csv
import io
import zipfile
from datetime import date

import pytest

from capital.engine.regimes.daily import measure_day
from reports.kinds.crr import corep, corep_rules, pillar3
from reports.kinds.crr.report import XBRL
from reports.models import Adjustment, Outdated
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, govern, sign
from tests.books import DAY, POSITION_HEADER
from tests.spreadsheets import assert_recalculates, opened, recalculated

QUARTER_END, PREVIOUS_END = date(2018, 12, 31), date(2018, 9, 28)


def indexed_factors(index):
    header, *rows = books.FACTORS.splitlines()
    rows = [f"{row},{index * row.startswith('ACME')}" for row in rows]
    return "\n".join([f"{header},index", *rows, "MARKET,equity,USD,,,,MARKET\n"])


def test_a_risk_class_is_the_var_with_all_other_factors_held_still():
    def frozen_but(*moving):
        def freeze(market):
            for name in market.columns.difference(moving):
                market[name] = market.loc[str(DAY), name]

        return measure_day(books.engine_book(market_csv=books.market(freeze)), DAY).figures

    classes = measure_day(books.engine_book(), DAY).figures.classes
    moving = {
        "equity": ["ACME", "VOL"],
        "commodity": ["OIL"],
        "fx": ["EURUSD", "GBPUSD"],
        "debt": ["EUR_1Y", "EUR_10Y", "USD_6M", "USD_5Y"],
    }
    for name, factors in moving.items():
        alone = frozen_but(*factors)
        assert (classes[name]["var"], classes[name]["stressed_var"]) == pytest.approx(
            (alone.var_10d, alone.stressed_var_10d)
        )
    assert "equity_general" not in classes


def test_an_equitys_general_risk_is_its_index_and_its_specific_risk_the_rest():
    def index_moves_by_a_quarter(market):
        market["MARKET"] = (1 + market["ACME"].pct_change().fillna(0) / 4).cumprod()

    book = books.engine_book(
        factors_csv=indexed_factors("MARKET"),
        market_csv=books.market(index_moves_by_a_quarter),
        positions_csv=POSITION_HEADER + "2018-01-01,Shares,S1,spot,1000,,ACME,,,,,\n",
    )
    var = {name: figures["var"] for name, figures in measure_day(book, DAY).figures.classes.items()}
    assert (var["equity_general"], var["equity_specific"]) == pytest.approx((var["equity"] / 4, var["equity"] * 3 / 4))
    assert var["specific"] == var["equity_specific"]


@pytest.fixture
def quarter_end(bank, people):
    bank.lei, bank.country = "DUMMYLEI123456789012", "DE"
    bank.save()
    charges = "date,irc,crm,crm_net_long,crm_net_short\n2018-09-27,50,5,10,10\n"
    charges += "2018-11-01,300,10,,\n2018-12-28,100,20,900,400\n"
    load_book(books.bank(history_csv=books.history(330, last=QUARTER_END), charges_csv=charges))
    sign(close(bank, PREVIOUS_END), people)
    on_the_day = {"entity": bank, "first_day": QUARTER_END, "last_day": QUARTER_END}
    govern(Adjustment(amount=700.0, reason="An add-on", **on_the_day), people)
    govern(Adjustment(target="model_updates", term="var", amount=-5000.0, reason="A new curve", **on_the_day), people)
    return close(bank, QUARTER_END, date(2018, 12, 27))


def test_c2400_holds_the_statement_and_passes_the_rules(quarter_end):
    figures, cells = quarter_end.headline, corep.cells(quarter_end.data)
    total = {column: value for (row, column), value in cells.items() if row == "0010"}
    assert total == pytest.approx(
        {"0030": 3 * figures["var_average"], "0040": figures["var_10d"]}
        | {"0050": 3 * figures["stressed_var_average"], "0060": figures["stressed_var_10d"]}
        | {"0070": 200, "0080": 100, "0090": 72, "0100": 15, "0110": 20, "0170": 900, "0180": 400}
        | {"0120": figures["own_funds"] - 700, "0130": figures["rwa"] - 8750}
        | {"0140": 1, "0150": 3, "0160": 3}
    )
    assert all(column in corep.module()["datapoints"][row] for row, column in cells)
    assert not any(corep_rules.validate(corep.as_filed(cells)).values())


BREAKS = {
    "v0635_m": ("0010", "0170", 2000),
    "v0636_m": ("0010", "0130", 1),
    "v0637_m": ("0010", "0070", 300),
    "v3793_s": ("0080", "0040", -1),
    "v4859_m": ("0100", "0030", 1e12),
    "v4860_m": ("0110", "0060", 3),
    "v6296_m": ("0010", "0160", 2.99),
    "v6297_m": ("0010", "0140", 251),
    "v6298_m": ("0010", "0140", 31),
    "v6303_m": ("0010", "0060", 1),
    "v90220_s": ("0010", "0180", -1),
    "v903650_h": ("0020", "0050", 1e12),
}


def test_each_validation_rule_catches_its_fault(quarter_end):
    filed = corep.as_filed(corep.cells(quarter_end.data))
    assert BREAKS.keys() == {rule.code for rule in corep_rules.RULES}
    for code, (row, column, value) in BREAKS.items():
        assert corep_rules.validate(filed | {(row, column): value})[code], code


def test_the_flow_statement_runs_from_the_last_quarter_to_this_one(quarter_end, bank):
    before = close(bank, PREVIOUS_END).headline
    columns = {name: pillar3.flow_column(quarter_end.data, name) for name in pillar3.FLOW_COLUMNS}
    assert sum(column["1"] for column in columns.values()) == pytest.approx(before["rwa"])
    assert sum(column["8"] for column in columns.values()) == pytest.approx(quarter_end.headline["rwa"])
    var = columns["var"]
    assert (var["3"], var["2"] + var["6"]) == pytest.approx(
        (-5000, 12.5 * (quarter_end.headline["var_10d"] - before["var_10d"]) + 5000)
    )
    for column in columns.values():
        assert sum(column[row] for row in ("1", "1a", "2", "3", "4", "5", "6", "7", "8b")) == pytest.approx(column["8"])


def test_mr3_covers_the_half_year(quarter_end):
    assert pillar3.period_figures(quarter_end.data, "irc") == [50, 300, 100]
    assert len(pillar3.period_figures(quarter_end.data, "var")) == 131


def test_restating_a_quarter_end_outdates_the_next_one(quarter_end, bank, people):
    govern(Adjustment(entity=bank, amount=1.0, first_day=PREVIOUS_END, last_day=PREVIOUS_END, reason="Late"), people)
    assert not Outdated.objects.filter(statement=quarter_end).exists()
    sign(close(bank, PREVIOUS_END), people)
    assert "previous quarter" in Outdated.objects.get(statement=quarter_end).reason


def test_the_templates_formulas_recalculate_to_their_values(quarter_end, program, tmp_path):
    contents = [StatementFiles(quarter_end).content(name) for name in ("corep.xlsx", "pillar3.xlsx")]
    for content, result in zip(
        contents, recalculated(program("soffice"), tmp_path, list(map(opened, contents))), strict=True
    ):
        assert_recalculates(content, result)


def test_the_xbrl_package_has_the_official_layout_ids_and_types(quarter_end, people):
    files = StatementFiles(sign(quarter_end, people))
    name, package = files.download_name(XBRL).removesuffix(".zip"), zipfile.ZipFile(io.BytesIO(files.content(XBRL)))

    def table(file):
        return dict(list(csv.reader(package.read(f"{name}/reports/{file}").decode().splitlines()))[1:])

    assert name[:-17] == "DUMMYLEI123456789012.IND_DE_COREP040100_COREPOF_2018-12-31_" and name[-17:].isdecimal()
    facts, indicators = table("c_24.00.csv"), table("FilingIndicators.csv")
    assert int(facts["dp15767"]) == round(quarter_end.headline["var_10d"])
    assert (facts["dp15684"], facts["dp15753"], facts["dp15679"], facts["dp15781"]) == ("200", "100", "72", "3.0")
    assert abs(int(facts["dp3295810"]) - 12.5 * int(facts["dp15755"])) < 7
    assert (len(indicators), [t for t, reported in indicators.items() if reported == "true"]) == (
        63,
        ["C_00.01", "C_24.00"],
    )
    assert table("c_00.01.csv") == {"dp31870": "eba_qAS:qx2004", "dp37969": "eba_qSC:qx9"}
    assert len({each for row in corep.module()["datapoints"].values() for each in row.values()}) == 66


def test_other_days_have_no_xbrl_package(statement):
    assert XBRL not in StatementFiles(statement).names
