from dataclasses import dataclass

import pytest

from capital.engine.book.parameter_types import Parameter
from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.engine.regimes.rules import Rules
from reports.kinds.daily.backtested import rules_of
from reports.selectors.statement_inputs import statement_inputs
from tests import frtb_books
from tests.actions import close
from tests.books import DAY
from tests.reports.kinds.helpers import other_bank

pytestmark = pytest.mark.slow


@dataclass(frozen=True)
class RulesWithAnotherField(Rules):
    another_field: int = 1


@pytest.fixture(params=["crr", "us", "frtb"])
def drafted(request, people):
    """A statement under each regime that has a backtest."""
    return close(other_bank(frtb_books.files("", request.param), people), DAY)


def built(statement):
    """The report's own content, before drafting adds the day's checks to it."""
    return statement.report.build(statement_inputs(statement.entity, statement.kind, DAY, statement.sources))


def test_a_field_added_to_the_rules_changes_no_statement(drafted, monkeypatch):
    before = built(drafted)
    report = drafted.report
    extended = RulesWithAnotherField(**vars(report.regime.rules_on(DAY)))
    monkeypatch.setattr(type(report.regime), "rules_on", lambda regime, day: extended)
    inputs = statement_inputs(drafted.entity, drafted.kind, DAY, drafted.sources)
    assert inputs.rules is extended
    assert built(drafted) == before


def test_a_parameter_that_is_added_changes_no_statement(drafted, monkeypatch):
    before = built(drafted)
    monkeypatch.setitem(PARAMETER_FIELDS, "novelty", Parameter("Novelty", "It is new.", ("no", "yes"), default="no"))
    inputs = statement_inputs(drafted.entity, drafted.kind, DAY, drafted.sources)
    assert "novelty" in inputs.book.parameters_on(DAY).in_use()
    assert built(drafted) == before


def test_a_statement_gives_back_the_rules_that_it_was_made_under(drafted):
    assert rules_of(drafted.data) == drafted.report.regime.rules_on(DAY)


def test_the_terms_add_up_to_the_requirement(drafted):
    report = drafted.report
    terms = report.requirement_terms(drafted.data)
    assert sum(terms.values()) == pytest.approx(report.main_amount(drafted.data))
    assert list(report.other_terms(drafted.data).values()) == pytest.approx([0, 0], abs=1e-6)


def test_each_portfolio_has_a_share_of_the_risk(drafted):
    shares = drafted.report.portfolio_shares(drafted.data)
    assert shares.keys() == {"Options", "Rates", "Shares"}
    assert sum(shares.values()) == pytest.approx(1)
