from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.inspection import inspect
from capital.portfolios import limits
from capital.portfolios.models import BreachReview, Limit
from reports.selectors.inbox import waiting_for
from reports.services.loading import load_book
from tests import books
from tests.actions import close, codes, govern
from tests.books import DAY
from tests.reports.web.visiting import BANK, signed_in

pytestmark = pytest.mark.slow


def limit_of(bank, amount, node="", measure="var_1d", effective=DAY):
    """A limit on the unit or the portfolio with this name, or else on the entity."""
    unit = bank.units.filter(path=node).first()
    portfolio = bank.portfolios.filter(name=node).first()
    return Limit(
        entity=bank, unit=unit, portfolio=portfolio, measure=measure, amount=amount, effective=effective, reason="R"
    )


@pytest.fixture
def breach(bank, people, django_capture_on_commit_callbacks):
    govern(limit_of(bank, 10), people)
    with django_capture_on_commit_callbacks(execute=True):
        close(bank, DAY)
    return limits.open_breaches().get()


def review(breach, reviewer):
    limits.review_breach(BreachReview(breach=breach, reviewer=reviewer, outcome="reduce", comment="C"))


def test_each_node_is_held_against_its_own_figure(bank, people):
    nodes = {"/".join(node["path"]): node for node in close(bank, DAY).data["risk"]["nodes"]}
    govern(limit_of(bank, nodes[""]["var_1d"] / 0.5), people)
    govern(limit_of(bank, nodes["Markets"]["es_10d"] / 0.9, "Markets", "es_10d"), people)
    govern(limit_of(bank, nodes["Treasury/Rates"]["stressed_var_10d"] / 1.01, "Rates", "stressed_var_10d"), people)
    assert codes(close(bank, DAY)).count("limit_breach") == 1
    checks = limits.checks_on(bank, DAY)
    assert [check.use for check in checks] == pytest.approx([1.01, 0.9, 0.5], abs=1e-9)
    assert [check.state for check in checks] == ["Breach", "Warning", "Within"]


def test_a_limit_that_is_only_proposed_is_not_checked(bank, people):
    workflow.propose(limit_of(bank, 1, "Shares"), user=people["preparer"])
    close(bank, DAY)
    assert not bank.limit_checks.exists()


def test_closing_a_day_again_adds_no_check(bank, breach):
    close(bank, DAY)
    assert bank.limit_checks.count() == 1
    assert inspect([]).problems == []


def test_a_stress_limit_takes_the_worst_scenario(bank, people):
    load_book(books.bank(scenarios_csv="scenario,factor,shock\nDip,ACME,-10\nCrash,ACME,-30\n"))
    govern(limit_of(bank, 1e6, "Shares", "stress_loss"), people)
    close(bank, DAY)
    quotes = books.market().loc[str(DAY)]
    assert limits.checks_on(bank, DAY)[0].used == pytest.approx(0.3 * 20000 * quotes["ACME"] / quotes["EURUSD"])


def test_a_bad_stress_scenario_leaves_the_other_limits_checked(bank, people):
    load_book(books.bank(scenarios_csv="scenario,factor,shock\nDip,ACNE,-10\n"))
    for measure in ("stress_loss", "var_1d"):
        govern(limit_of(bank, 1, measure=measure), people)
    close(bank, DAY)
    assert [check.limit.measure for check in limits.checks_on(bank, DAY)] == ["var_1d"]
    for words in ("Drafted", "not checked", "ACNE"):
        assert words in bank.runs.get().outcome


def test_a_limit_applies_from_its_day_until_it_is_lifted(bank, people):
    govern(limit_of(bank, 10, effective=date(2018, 12, 26)), people)
    govern(limit_of(bank, None), people)
    close(bank, DAY, date(2018, 12, 24))
    assert [breach.day for breach in limits.open_breaches()] == [date(2018, 12, 27), date(2018, 12, 26)]


def test_those_who_may_review_a_breach_are_told_of_it(bank, mailoutbox, breach):
    assert {mail.to[0].split("@")[0] for mail in mailoutbox} == {"risk_officer", "second_officer", "senior_approver"}


def test_a_breach_waits_until_a_reviewer_has_answered(breach, people):
    assert [waiting.task for waiting in waiting_for(people["senior_approver"])] == ["Review it"]
    review(breach, people["risk_officer"])
    assert waiting_for(people["senior_approver"]) == []


def test_a_preparer_cannot_review_a_breach(breach, people):
    with pytest.raises(PermissionDenied):
        review(breach, people["preparer"])


def test_a_breach_is_reviewed_once(breach, people):
    review(breach, people["risk_officer"])
    with pytest.raises(InputError, match="reviewed it already"):
        review(breach, people["senior_approver"])


def test_the_form_offers_only_the_entitys_own_nodes(people, other_bank):
    form = {
        "portfolio": other_bank.portfolios.first().pk,
        "measure": "var_1d",
        "amount": 77,
        "warning": 80,
        "effective": DAY,
        "reason": "Kept",
    }
    page = signed_in(people["preparer"]).post(f"{BANK}/changes/limit/", form)
    assert page.status_code == 400
    assert "Kept</textarea>" in page.text
    assert not Limit.objects.exists()


def test_a_breach_links_to_its_node_and_to_a_later_check_of_its_day(bank, people, auditor):
    govern(limit_of(bank, 1000, "Shares"), people)
    close(bank, DAY)
    breach = limits.open_breaches().get()
    load_book(books.bank(positions_csv=f"{books.POSITIONS}{DAY},Shares,X,none,,,,,,,,\n"))
    close(bank, DAY)
    page = auditor.get(breach.get_absolute_url()).text
    assert "?portfolio=Shares" in page
    assert "checked again</a>, at 0 of 1,000" in page


def test_the_check_of_a_portfolio_that_never_held_anything_links_to_no_node(bank, people, auditor):
    load_book(books.bank(portfolios_csv=books.PORTFOLIOS + "Unused,Markets\n"))
    govern(limit_of(bank, 1000, "Unused"), people)
    close(bank, DAY)
    assert "See where the risk is" not in auditor.get(bank.limit_checks.get().get_absolute_url()).text
