"""Solvency on its page and from the command line."""

import pytest

from capital.governance import workflow
from capital.governance.models import Verb
from tests import books, year_books
from tests.actions import command, printed, refusal
from tests.books import DAY


@pytest.mark.slow
def test_an_insurers_first_page_is_its_solvency(solvency, people, client):
    client.force_login(people["preparer"])
    page = client.get("/entities/test-insurer/", follow=True).text
    assert f"{solvency.headline['scr_ratio']:.2%}" in page and "Exceptions" not in page
    workflow.decide(solvency.approval, Verb.SUBMIT, user=people["preparer"], seen=solvency.approval.content_id)
    assert command("close", "--date", DAY, "--entity", "test-insurer")["status"] == "submitted"


@pytest.mark.slow
def test_solvency_of_a_book_and_of_its_charges_agree(tmp_path):
    whole = command("solvency", books.write(tmp_path, year_books.insurer()), "--date", DAY)
    items = ("market", "default", "life", "health", "non_life", "operational", "lac_dt")
    rows = [f"{item},{whole['standard_formula'][item]!r}\n" for item in items]
    (tmp_path / "charges").write_text("item,amount\n" + "".join(rows))
    assert command("solvency", tmp_path / "charges", "--date", DAY)["scr"] == pytest.approx(whole["scr"])


@pytest.mark.slow
def test_the_command_prints_the_internal_models_scr(tmp_path):
    folder = books.write(tmp_path, year_books.insurer())
    scr = command("solvency", folder, "--date", DAY)["internal_model"]["scr"]
    assert f"{scr:,.0f}" in printed("solvency", folder, "--date", DAY)


def test_a_charge_with_the_wrong_sign_is_refused(tmp_path):
    (tmp_path / "charges").write_text("item,amount\nmarket,100\nlac_dt,5\n")
    assert "lac_dt is 5" in refusal("solvency", tmp_path / "charges", "--date", DAY)
