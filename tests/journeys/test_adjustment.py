"""From a wrong trade, through its adjustment and approval, to a pack that verifies."""

import pytest

from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, POSITIONS
from tests.journeys.browsing import approve, download, sign_in

pytestmark = pytest.mark.slow


def close_the_day(page):
    page.get_by_label("Day to close").fill(str(DAY))
    page.get_by_role("button", name="Run and draft").click()
    page.get_by_role("link", name="Open it").click()


def test_from_a_wrong_trade_to_a_pack_that_verifies(embedded, page, tmp_path, pango):
    wrong = books.bank(positions_csv=POSITIONS.replace("spot,20000", "spot,2000000"))
    embedded.run("load", books.write(tmp_path / "book", wrong))
    as_booked = embedded.run("close", "--date", DAY)
    for role in ("preparer", "risk_officer"):
        embedded.run("user", role, "--role", role)
    address, _ = embedded.serve()

    sign_in(page, address, "preparer")
    page.get_by_role("link", name="Risk", exact=True).click()
    page.get_by_role("link", name="S1", exact=True).first.click()
    page.get_by_role("link", name="Amend this trade").click()
    page.get_by_label("Quantity").fill("20000")
    page.get_by_label("Reason").fill("It was booked with two zeros too many.")
    page.get_by_role("button", name="Preview its effect").click()
    right_var = measure_day(books.engine_book(), DAY).figures.var_10d
    page.get_by_text(f"{right_var:,.0f}").first.wait_for()
    page.get_by_role("button", name="Submit for approval").click()
    request = page.url

    sign_in(page, address, "risk_officer")
    page.goto(request)
    page.get_by_role("button", name="Approve").click()
    page.wait_for_selector(".badge.approved")

    sign_in(page, address, "preparer")
    close_the_day(page)
    shown = page.locator("main").inner_text()
    assert f"{as_booked['own_funds']:,.0f}" in shown
    assert "It was booked with two zeros too many." in shown
    page.get_by_role("button", name="Submit for approval").click()
    page.wait_for_selector("h1 .badge.submitted")

    sign_in(page, address, "risk_officer")
    approve(page)
    verified = embedded.run("verify", download(page, "Evidence pack").path())
    assert verified["var_10d"] == pytest.approx(right_var)
    assert "before and after the adjustments" in " ".join(verified["checked"])
