"""Each role's day in a browser. Every page on the way passes axe-core, fits a phone and loads nothing from outside."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests import books, year_books
from tests.books import DAY
from tests.journeys.browsing import approve, download, sign_in

pytestmark = pytest.mark.slow

PHONE = {"width": 390, "height": 800}
DESKTOP = {"width": 1280, "height": 800}
ADD_USERS = """
    from django.core.management import call_command

    for role in ("preparer", "risk_officer", "senior_approver", "administrator", "auditor", "regulator"):
        call_command("user", role, "--role", role)
"""


@pytest.fixture
def office(embedded, page, tmp_path):
    day_before = DAY.replace(day=27)
    history = books.history(260, hypothetical=[200], last=day_before)
    files = year_books.bank_with_other_risks(history_csv=history, pnl_csv=None)
    embedded.run("load", books.write(tmp_path / "book", files))
    embedded.run("close", "--date", DAY, "--from", day_before)
    embedded.python(ADD_USERS)
    address, _ = embedded.serve()
    return Office(page, address)


class Office:
    """A browser on the bank's pages. It collects the faults of every page that it looks at."""

    def __init__(self, page, address):
        self.page = page
        self.address = address
        self.faults = []
        page.on("request", self._note_foreign_request)
        page.on("console", self._note_blocked_content)
        page.on("pageerror", lambda error: self.faults.append(str(error)))

    def _note_foreign_request(self, request):
        if not request.url.startswith((self.address, "data:")):
            self.faults.append(request.url)

    def _note_blocked_content(self, message):
        if "Content Security" in message.text:
            self.faults.append(message.text)

    def enter(self, role):
        sign_in(self.page, self.address, role)
        self.look()

    def look(self):
        """Checks that the page is accessible, and that it fits a phone."""
        page = self.page
        page.wait_for_load_state()
        for violation in Axe().run(page).response["violations"]:
            self.faults.append((page.url, violation["id"], violation["nodes"][0]["html"][:150]))
        page.set_viewport_size(PHONE)
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            self.faults.append((page.url, "too wide"))
        page.set_viewport_size(DESKTOP)

    def go(self, *links):
        for name in links:
            has_a_count = name == "Inbox"
            self.page.get_by_role("link", name=name, exact=not has_a_count).first.click()
            self.look()

    def press(self, button, **fields):
        for name, value in fields.items():
            field = self.page.locator(f"[name='{name}']")
            if field.evaluate("e => e.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)
        self.page.get_by_role("button", name=button).click()

    def finish_run(self):
        self.page.wait_for_selector("text=Open it")
        self.look()
        self.go("Open it")

    @property
    def text(self):
        return self.page.inner_text("main")


def the_administrator_proposes_a_limit(office):
    office.enter("administrator")
    office.go("Administration", "Business units")
    assert "Options, Shares" in office.text
    office.go("Back to AtRisk", "Limits", "Set, change or lift a limit")
    office.press("Submit for approval", portfolio="Shares", amount="0", effective=str(DAY), reason="Appetite")
    office.look()
    assert office.page.get_by_label("Reason").input_value() == "Appetite"
    office.press("Submit for approval", amount="1000")


def the_risk_officer_approves_the_limit(office):
    office.enter("risk_officer")
    office.go("Inbox", f"Limit on VaR, 1 day of Shares, from {DAY}")
    office.press("Approve and sign")


def the_preparer_drafts_and_submits(office):
    office.enter("preparer")
    office.go("Load data", "Economic capital")
    office.press("Run and draft the report", day=str(DAY))
    office.finish_run()
    office.go("Runs")
    office.press("Run and draft the statement", day=str(DAY))
    office.finish_run()
    office.press("Submit for approval")


def the_risk_officer_looks_into_the_day_and_approves(office):
    page = office.page
    office.enter("risk_officer")
    assert "It waits for a risk officer" in office.text
    assert "Breach" in office.text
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


def the_senior_approver_reviews_the_breach_and_files(office):
    office.enter("senior_approver")
    office.go("Inbox", f"Breach: VaR, 1 day of Shares on {DAY}")
    office.press("Record the review", outcome="The risk is to be reduced", comment="Agreed with the desk")
    office.go("Limits", "Today", "Open the statement", "Backtesting", "Multiplier", "COREP C 24.00", "Pillar 3")
    office.press("File: release to the regulator")


def the_auditor_reads_the_log_and_makes_a_token(office):
    page = office.page
    office.enter("auditor")
    office.go("Economic capital", "Models", "Changes", "Statements", "Administration", "Audit entries")
    assert "Review of the breach" in office.text
    page.goto(f"{office.address}/tokens/")
    office.press("Make the token", name="Reports")
    office.look()
    page.get_by_role("link", name="Open the API reference").click()
    page.wait_for_selector("text=Start Run")


def the_regulator_downloads_the_filing(office):
    office.enter("regulator")
    # The first version was drafted before the limit, whose breach the second one lists.
    assert download(office.page, "Excel").suggested_filename == f"test-bank-{DAY}-v2-capital.xlsx"


def test_a_day_at_the_bank(office, page):
    the_administrator_proposes_a_limit(office)
    the_risk_officer_approves_the_limit(office)
    the_preparer_drafts_and_submits(office)
    the_risk_officer_looks_into_the_day_and_approves(office)
    the_senior_approver_reviews_the_breach_and_files(office)
    the_auditor_reads_the_log_and_makes_a_token(office)
    the_regulator_downloads_the_filing(office)
    assert office.faults == []

    # A field without a label shows that the checks can fail.
    page.evaluate("document.querySelector('main').append(document.createElement('input'))")
    office.look()
    assert [rule for _address, rule, _html in office.faults] == ["label"]
