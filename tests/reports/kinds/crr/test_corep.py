import pytest

from reports.kinds.crr import corep, corep_rules

# For each validation rule: a row, a column, and a value there that breaks it.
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


@pytest.mark.slow
def test_the_total_row_holds_the_statement_without_its_adjustments(quarter_end):
    figures = quarter_end.headline
    total = {column: value for (row, column), value in corep.cells(quarter_end.data).items() if row == "0010"}
    expected = {
        "0030": 3 * figures["var_average"],
        "0040": figures["var_10d"],
        "0050": 3 * figures["stressed_var_average"],
        "0060": figures["stressed_var_10d"],
        "0070": 200,
        "0080": 100,
        "0090": 72,
        "0100": 15,
        "0110": 20,
        "0120": figures["own_funds"] - 700,
        "0130": figures["rwa"] - 8750,
        "0140": 1,
        "0150": 3,
        "0160": 3,
        "0170": 900,
        "0180": 400,
    }
    assert total == pytest.approx(expected)


@pytest.mark.slow
def test_only_open_cells_are_filled(quarter_end):
    for row, column in corep.cells(quarter_end.data):
        assert column in corep.module()["datapoints"][row]


@pytest.mark.slow
def test_a_sound_statement_passes_the_validation_rules(quarter_end):
    filed = corep.as_filed(corep.cells(quarter_end.data))
    assert not any(corep_rules.validate(filed).values())


@pytest.mark.slow
def test_each_validation_rule_catches_its_fault(quarter_end):
    filed = corep.as_filed(corep.cells(quarter_end.data))
    assert BREAKS.keys() == {rule.code for rule in corep_rules.RULES}
    for code, (row, column, value) in BREAKS.items():
        assert corep_rules.validate(filed | {(row, column): value})[code], code


def test_each_open_cell_has_a_datapoint_of_its_own():
    datapoints = set()
    for row in corep.module()["datapoints"].values():
        datapoints.update(row.values())
    assert len(datapoints) == 66
