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
from tests.actions import close, govern
from tests.books import DAY


def limit_of(bank, amount, node="", measure="var_1d", effective=DAY):
    where = {"unit": bank.units.filter(path=node).first(), "portfolio": bank.portfolios.filter(name=node).first()}
    return Limit(entity=bank, measure=measure, amount=amount, effective=effective, reason="R", **where)


def test_each_node_is_held_against_its_own_figure(bank, people):
    nodes = {"/".join(node["path"]): node for node in close(bank, DAY).data["risk"]["nodes"]}
    cases = [
        ("", "", "var_1d", 0.5),
        ("Markets", "Markets", "es_10d", 0.9),
        ("Rates", "Treasury/Rates", "stressed_var_10d", 1.01),
    ]
    for node, path, measure, use in cases:
        govern(limit_of(bank, nodes[path][measure] / use, node, measure), people)
    workflow.propose(limit_of(bank, 1, "Shares"), user=people["preparer"])
    assert close(bank, DAY).version == 1
    checks = limits.checks_on(bank, DAY)
    assert [(round(each.use, 9), each.state) for each in checks] == [
        (1.01, "Breach"),
        (0.9, "Warning"),
        (0.5, "Within"),
    ]
    close(bank, DAY)
    assert bank.limit_checks.count() == 3 and inspect([]).problems == []


def test_a_stress_limit_takes_the_worst_scenario(bank, people):
    load_book(books.bank(scenarios_csv="scenario,factor,shock\nDip,ACME,-10\nCrash,ACME,-30\n"))
    govern(limit_of(bank, 1e6, "Shares", "stress_loss"), people)
    close(bank, DAY)
    quotes = books.market().loc[str(DAY)]
    assert limits.checks_on(bank, DAY)[0].used == pytest.approx(0.3 * 20000 * quotes["ACME"] / quotes["EURUSD"])


def test_a_limit_applies_from_its_day_until_it_is_lifted(bank, people):
    govern(limit_of(bank, 10, effective=date(2018, 12, 26)), people)
    govern(limit_of(bank, None), people)
    close(bank, DAY, date(2018, 12, 24))
    assert [each.day.day for each in limits.open_breaches()] == [27, 26]


def test_a_breach_waits_until_a_reviewer_has_answered(bank, people, mailoutbox, django_capture_on_commit_callbacks):
    govern(limit_of(bank, 10), people)
    with django_capture_on_commit_callbacks(execute=True):
        close(bank, DAY)
    breach = limits.open_breaches().get()
    assert {mail.to[0].split("@")[0] for mail in mailoutbox} == {"risk_officer", "second_officer", "senior_approver"}

    def review(name):
        limits.review_breach(BreachReview(breach=breach, reviewer=people[name], outcome="reduce", comment="C"))

    assert [each.task for each in waiting_for(people["senior_approver"])] == ["Review it"]
    with pytest.raises(PermissionDenied):
        review("preparer")
    review("risk_officer")
    with pytest.raises(InputError, match="reviewed it already"):
        review("senior_approver")
    assert waiting_for(people["senior_approver"]) == []


def test_the_form_offers_only_the_entitys_own_nodes(bank, people, client):
    other = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity
    client.force_login(people["preparer"])
    form = {
        "portfolio": other.portfolios.first().pk,
        "measure": "var_1d",
        "amount": 77,
        "warning": 80,
        "effective": DAY,
        "reason": "Kept",
    }
    page = client.post("/entities/test-bank/changes/limit/", form)
    assert page.status_code == 400 and "Kept</textarea>" in page.text and not Limit.objects.exists()


def test_a_breach_links_to_its_node_and_to_a_later_check_of_its_day(bank, people, client):
    load_book(books.bank(portfolios_csv=books.PORTFOLIOS + "Unused,Markets\n"))
    for node in ("Shares", "Unused"):
        govern(limit_of(bank, 1000, node), people)
    close(bank, DAY)
    breach, unused = limits.checks_on(bank, DAY)
    load_book(books.bank(positions_csv=f"{books.POSITIONS}{DAY},Shares,X,none,,,,,,,,\n"))
    close(bank, DAY)
    client.force_login(people["auditor"])
    page = client.get(breach.get_absolute_url()).text
    assert "?portfolio=Shares" in page and "checked again</a>, at 0 of 1,000" in page
    assert "See where the risk is" not in client.get(unused.get_absolute_url()).text


def test_a_bad_stress_scenario_leaves_the_other_limits_checked(bank, people):
    load_book(books.bank(scenarios_csv="scenario,factor,shock\nDip,ACNE,-10\n"))
    for measure in ("stress_loss", "var_1d"):
        govern(limit_of(bank, 1, measure=measure), people)
    close(bank, DAY)
    assert [each.limit.measure for each in limits.checks_on(bank, DAY)] == ["var_1d"]
    assert all(words in bank.runs.get().outcome for words in ("Drafted", "not checked", "ACNE"))
