"""Position types are added in one place, and say what they are."""

import ast
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from capital.engine.pricing import types
from capital.engine.pricing.position_type import PositionType, Traits, YesOrNoTrait
from capital.engine.pricing.registry import POSITION_TYPES, has_trait, register, unregister
from capital.engine.pricing.types.bond import BOND
from tests.engine.pricing.samples import value_of

TYPES_FOLDER = Path(types.__file__).parent
ROOT = Path(__file__).parents[3]
# These also name a kind of scheduled amount, a way of quoting, or a limit on a figure.
NAMES_WITH_OTHER_MEANINGS = {"cash", "spot", "future", "cap", "floor"}
# An insurer's table of assets by market value has kinds of its own, and one of them is a bond.
KINDS_OF_LISTED_DEBT = 'DEBT_KINDS = ("bond", "loan")'


@pytest.fixture
def covered_bond():
    register(replace(BOND, name="covered_bond"))
    yield
    unregister("covered_bond")


def test_a_type_cannot_be_defined_without_traits():
    with pytest.raises(TypeError, match="traits"):
        PositionType(name="loan", required_columns=(), optional_columns=(), claims=BOND.claims)


def test_a_type_cannot_be_registered_without_traits():
    with pytest.raises(TypeError, match="must declare its Traits"):
        register(replace(BOND, name="loan", traits=None))
    assert "loan" not in POSITION_TYPES


@pytest.mark.parametrize("trait", [field.name for field in fields(Traits)])
def test_no_trait_may_be_left_out(trait):
    others = asdict(BOND.traits)
    del others[trait]
    with pytest.raises(TypeError, match=trait):
        Traits(**others)


def test_a_name_is_registered_only_once():
    with pytest.raises(ValueError, match="already registered"):
        register(BOND)


def test_a_type_reads_only_columns_that_exist():
    with pytest.raises(ValueError, match="'colour', which is not a column"):
        register(replace(BOND, name="loan", optional_columns=("colour",)))


@pytest.mark.slow
def test_a_registered_type_is_read_and_priced(covered_bond):
    terms = {"quantity": 100, "currency": "EUR", "maturity": "2021-06-30", "coupon": 5, "frequency": 1}
    assert value_of(terms | {"type": "covered_bond"}) == value_of(terms | {"type": "bond"})


def test_a_trait_is_answered_row_by_row(covered_bond):
    type_names = np.array(["swap", "covered_bond", "none", "frn"])
    assert has_trait(type_names, "is_debt").tolist() == [False, True, False, True]


def test_every_yes_or_no_trait_can_be_asked_for():
    assert set(get_args(YesOrNoTrait)) == {field.name for field in fields(Traits) if field.type is bool}


@pytest.mark.parametrize("position_type", POSITION_TYPES.values(), ids=POSITION_TYPES)
def test_the_options_are_the_types_that_need_a_volatility(position_type):
    assert position_type.traits.is_option == ("volatility" in position_type.required_columns)


def names_a_type(node):
    """Whether the code spells out a type's name, or compares a column `type` with any of them."""
    if isinstance(node, ast.Constant):
        return node.value in POSITION_TYPES and node.value not in NAMES_WITH_OTHER_MEANINGS
    is_membership = isinstance(node, ast.Call) and ast.unparse(node.func) == "np.isin"
    if isinstance(node, ast.Compare) or is_membership:
        constants = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
        return "type" in constants and not constants.isdisjoint(POSITION_TYPES)
    return False


def lines_naming_a_type(source):
    return sorted({node.lineno for node in ast.walk(ast.parse(source)) if names_a_type(node)})


@pytest.mark.parametrize("source", ['DEBT = ("bond", "frn")', 'positions["type"] == "cash"'])
def test_the_search_for_type_names_finds_them(source):
    assert lines_naming_a_type(source) == [1]


@pytest.mark.slow
def test_no_module_outside_the_types_keeps_their_names():
    offenders = []
    for package in ("capital", "backtesting", "reports"):
        for path in (ROOT / package).rglob("*.py"):
            # The demonstration writes a positions file, as a user would.
            if path.parent != TYPES_FOLDER and "demo" not in path.relative_to(ROOT).parts:
                source = path.read_text(encoding="utf-8").replace(KINDS_OF_LISTED_DEBT, "")
                offenders += [f"{path}:{line}" for line in lines_naming_a_type(source)]
    assert offenders == []
