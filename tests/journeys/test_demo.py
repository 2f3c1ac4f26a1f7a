import re
import subprocess
import sys

import pytest

from tests.journeys.browsing import approve, download, sign_in
from tests.journeys.conftest import ROOT
from tests.spreadsheets import named, opened


@pytest.fixture
def from_wheel(embedded, tmp_path):
    """The built wheel, installed apart from the source and run from another folder."""
    site = tmp_path / "site"
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        ROOT,
    ]
    subprocess.run(install, check=True, capture_output=True)
    embedded.command, embedded.folder = [sys.executable, str(site / "bin" / "atrisk")], tmp_path
    embedded.env["PYTHONPATH"] = str(site)
    return embedded


def test_the_installed_demo_waits_for_a_risk_officer(from_wheel, page):
    address, printed = from_wheel.serve("demo")
    passwords = dict(re.findall(r"(\S+) +([0-9a-f]{16})", printed))
    assert len(set(passwords.values())) == 7
    failed = []
    page.on("response", lambda response: response.status >= 400 and failed.append(response.url))

    sign_in(page, address, "risk-officer", passwords["risk-officer"])
    approve(page)
    assert "simulated" in page.locator("#sign-off").inner_text()
    book = opened(download(page, "Download Excel").path().read_bytes(), data_only=True)

    closed = from_wheel.run("close", "--date", "2018-12-31", "--entity", "demo-bank")
    assert (closed["version"], closed["provisional"], closed["observations"]) == (1, False, 250)
    assert named(book, "own_funds").value == closed["own_funds"]
    first, last = re.search(r"Stress window\s+(\S+) to (\S+),", page.inner_text("main")).groups()
    assert first < "2008-09-15" and last > "2008-10-15"

    page.get_by_role("link", name="Regimes").click()
    page.get_by_role("link", name="FRTB capital statement").click()
    findings = page.locator("#sign-off").inner_text()
    assert "amber" in findings and "Provisional" not in findings

    page.get_by_role("link", name="Economic capital").click()
    page.get_by_label("Unit").select_option("Markets/Equities")
    page.get_by_role("button", name="Show capital and RAROC after").click()
    page.wait_for_selector("text=at 150% of its size")
    for regulator, own, other in (("regulator", "Bank", "Insurer"), ("insurance-regulator", "Insurer", "Bank")):
        sign_in(page, address, regulator, passwords[regulator])
        assert f"Demo {own}" in page.inner_text("main") and f"Demo {other}" not in page.inner_text("body")
    assert failed == []
