"""Each role's day in a browser. Every page on the way passes axe-core, fits a phone and loads nothing from outside."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests import books, year_books
from tests.books import DAY
from tests.journeys.browsing import approve, download, sign_in

ROLES = ("preparer", "risk_officer", "senior_approver", "administrator", "auditor", "regulator")


@pytest.fixture
def office(embedded, page, tmp_path):
    history = books.history(260, hypothetical=[200], last=DAY.replace(day=27))
    embedded.run(
        "load", books.write(tmp_path / "book", year_books.bank_with_other_risks(history_csv=history, pnl_csv=None))
    )
    embedded.run("close", "--date", DAY, "--from", DAY.replace(day=27))
    embedded.python(
        f"from django.core.management import call_command\nfor r in {ROLES}: call_command('user', r, '--role', r)"
    )
    return Office(page, embedded.serve()[0])


class Office:
    def __init__(self, page, address):
        self.page, self.address, self.faults = page, address, []
        page.on("request", lambda sent: sent.url.startswith((address, "data:")) or self.faults.append(sent.url))
        page.on("console", lambda message: "Content Security" in message.text and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))

    def enter(self, role):
        sign_in(self.page, self.address, role)
        self.look()

    def look(self):
        page = self.page
        page.wait_for_load_state()
        self.faults += [
            (page.url, each["id"], each["nodes"][0]["html"][:150]) for each in Axe().run(page).response["violations"]
        ]
        page.set_viewport_size({"width": 390, "height": 800})
        self.faults += [(page.url, "too wide")] * page.evaluate("document.documentElement.scrollWidth > innerWidth")
        page.set_viewport_size({"width": 1280, "height": 800})

    def go(self, *links):
        for name in links:
            self.page.get_by_role("link", name=name, exact=name != "Inbox").first.click()
            self.look()

    def press(self, button, **fields):
        for name, value in fields.items():
            field = self.page.locator(f"[name='{name}']")
            field.select_option(label=value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(value)
        self.page.get_by_role("button", name=button).click()

    def finish_run(self):
        self.page.wait_for_selector("text=Open it")
        self.look()
        self.go("Open it")

    @property
    def text(self):
        return self.page.inner_text("main")


def test_a_day_at_the_bank(office, page):
    office.enter("administrator")
    office.go("Administration", "Business units")
    assert "Options, Shares" in office.text
    office.go("Back to AtRisk", "Limits", "Set, change or lift a limit")
    office.press("Submit for approval", portfolio="Shares", amount="0", effective=str(DAY), reason="Appetite")
    office.look()
    assert page.get_by_label("Reason").input_value() == "Appetite"
    office.press("Submit for approval", amount="1000")

    office.enter("risk_officer")
    office.go("Inbox", f"Limit on VaR, 1 day of Shares, from {DAY}")
    office.press("Approve and sign")

    office.enter("preparer")
    office.go("Load data", "Economic capital")
    office.press("Run and draft the report", day=str(DAY))
    office.finish_run()
    office.go("Runs")
    office.press("Run and draft the statement", day=str(DAY))
    office.finish_run()
    office.press("Submit for approval")

    office.enter("risk_officer")
    assert "It waits for a risk officer" in office.text and "Breach" in office.text
    office.go("Risk", "Shares", "S1", "What if it went?")
    # By keyboard alone, and without a reload.
    page.get_by_label("New size, in percent").first.focus()
    page.keyboard.press("Enter")
    page.wait_for_selector("text=After these changes")
    office.look()
    office.go("Look ahead", "Exceptions", "Explain")
    office.press("Explain the change")
    office.finish_run()
    assert "Scenarios entering and leaving" in office.text or "Exchange rates" in office.text
    office.go("Today")
    approve(page)

    office.enter("senior_approver")
    office.go("Inbox", f"Breach: VaR, 1 day of Shares on {DAY}")
    office.press("Record the review", outcome="The risk is to be reduced", comment="Agreed with the desk")
    office.go("Limits", "Today", "Open the statement", "Backtesting", "Multiplier", "COREP C 24.00", "Pillar 3")
    office.press("File: release to the regulator")

    office.enter("auditor")
    office.go("Economic capital", "Models", "Changes", "Statements", "Administration", "Audit entries")
    assert "Review of the breach" in office.text
    page.goto(f"{office.address}/tokens/")
    office.press("Make the token", name="Reports")
    office.look()
    page.get_by_role("link", name="Open the API reference").click()
    page.wait_for_selector("text=Start Run")

    office.enter("regulator")
    assert download(page, "Excel").suggested_filename == f"test-bank-{DAY}-v1-capital.xlsx"
    assert office.faults == []

    page.evaluate("document.querySelector('main').append(document.createElement('input'))")
    office.look()
    assert [fault[1] for fault in office.faults] == ["label"]
