from capital.engine.core.corrections import under_version
from reports.kinds.daily.bridges import capital_path, parts_of


def capital_with(var):
    """A requirement whose VaR is negative, and so adds nothing to the 30 for stressed VaR."""
    term = {"count": 1, "multiplier": 3.0}
    return {
        "var": term | {"latest": var, "average": var, "requirement": 0.0},
        "stressed_var": term | {"latest": 10.0, "average": 10.0, "requirement": 30.0},
        "irc": None,
        "crm": None,
        "modelled": 30.0,
    }


def causes():
    change = {
        "var": {"path": [("start", -5.0), ("positions", -8.0)]},
        "stressed_var": {"path": [("start", 10.0), ("positions", 10.0)]},
    }
    return parts_of(capital_path(capital_with(-5.0), capital_with(-8.0), change))


def test_a_negative_var_that_moves_changes_no_capital():
    assert causes() == {"positions": 0, "averaging": 0, "multiplier": 0}


def test_the_first_engine_explained_capital_without_the_floor():
    with under_version("1"):
        assert causes() == {"positions": -3, "averaging": 0, "multiplier": 8}
