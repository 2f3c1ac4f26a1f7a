import re
import subprocess
import sys

import pytest

from tests.journeys.browsing import approve, download, sign_in
from tests.journeys.conftest import ROOT
from tests.spreadsheets import named, opened

pytestmark = pytest.mark.slow


@pytest.fixture
def from_wheel(embedded, tmp_path):
    """The built wheel, installed apart from the source and run from another folder."""
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", site, ROOT], check=True, capture_output=True)
    embedded.command = [sys.executable, str(site / "bin" / "atrisk")]
    embedded.folder = tmp_path
    embedded.env["PYTHONPATH"] = str(site)
    return embedded


def approve_the_waiting_statement(page, installation):
    approve(page)
    assert "simulated" in page.locator("#sign-off").inner_text()
    workbook = opened(download(page, "Download Excel").path().read_bytes(), data_only=True)
    closed = installation.run("close", "--date", "2018-12-31", "--entity", "demo-bank")
    assert closed["version"] == 1
    assert closed["provisional"] is False
    assert closed["observations"] == 250
    assert named(workbook, "own_funds").value == closed["own_funds"]


def see_that_the_stress_window_covers_autumn_2008(page):
    first, last = re.search(r"Stress window\s+(\S+) to (\S+),", page.inner_text("main")).groups()
    assert first < "2008-09-15"
    assert last > "2008-10-15"


def read_the_frtb_statement(page):
    page.get_by_role("link", name="Regimes").click()
    page.get_by_role("link", name="FRTB capital statement").click()
    findings = page.locator("#sign-off").inner_text()
    assert "amber" in findings
    assert "Provisional" not in findings


def resize_a_unit_in_economic_capital(page):
    page.get_by_role("link", name="Economic capital").click()
    page.get_by_label("Unit").select_option("Markets/Equities")
    page.get_by_role("button", name="Show capital and RAROC after").click()
    page.wait_for_selector("text=at 150% of its size")


def see_only(page, entity, but_not):
    assert entity in page.inner_text("main")
    assert but_not not in page.inner_text("body")


def test_the_installed_demo_waits_for_a_risk_officer(from_wheel, page):
    address, printed = from_wheel.serve("demo")
    passwords = dict(re.findall(r"(\S+) +([0-9a-f]{16})", printed))
    assert len(set(passwords.values())) == 7
    responses = []
    page.on("response", lambda response: responses.append(response))

    sign_in(page, address, "risk-officer", passwords["risk-officer"])
    approve_the_waiting_statement(page, from_wheel)
    see_that_the_stress_window_covers_autumn_2008(page)
    read_the_frtb_statement(page)
    resize_a_unit_in_economic_capital(page)

    sign_in(page, address, "regulator", passwords["regulator"])
    see_only(page, "Demo Bank", but_not="Demo Insurer")
    sign_in(page, address, "insurance-regulator", passwords["insurance-regulator"])
    see_only(page, "Demo Insurer", but_not="Demo Bank")
    assert [response.url for response in responses if response.status >= 400] == []
