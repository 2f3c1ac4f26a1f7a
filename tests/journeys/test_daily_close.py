import pytest
from pypdf import PdfReader

from tests import books
from tests.books import DAY
from tests.journeys.browsing import approve, download, sign_in

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("mode", ["embedded", pytest.param("production", marks=pytest.mark.postgresql)])
def test_from_login_through_a_run_to_an_approved_pdf(mode, request, page, tmp_path, pango):
    installation = request.getfixturevalue(mode)
    installation.run("load", books.write(tmp_path / "book", books.bank()))
    for role in ("preparer", "risk_officer"):
        installation.run("user", role, "--role", role)
    address, _ = installation.serve()

    sign_in(page, address, "preparer")
    page.get_by_label("Day to close").fill("2018-12-29")
    page.get_by_role("button", name="Run and draft").click()
    assert "2018-12-29 is not a business day" in page.get_by_role("alert").inner_text()
    page.get_by_label("Day to close").fill(str(DAY))
    page.get_by_label("Also close every day from").fill("2018-10-01")
    page.get_by_role("button", name="Run and draft").click()
    # The page is back while the run is still going, and follows it without a reload.
    page.wait_for_selector("progress", state="attached")
    page.get_by_role("link", name="Open it").click()
    page.get_by_role("button", name="Submit for approval").click()
    page.wait_for_selector("h1 .badge.submitted")
    assert page.get_by_role("button", name="Approve").count() == 0

    sign_in(page, address, "risk_officer")
    approve(page)
    pdf = download(page, "Download PDF")

    closed = installation.run("close", "--date", DAY, "--from", "2018-10-01")
    text = "".join(pdf_page.extract_text() for pdf_page in PdfReader(pdf.path()).pages)
    assert closed["version"] == 1
    assert closed["status"] == "approved"
    assert pdf.suggested_filename == f"test-bank-{DAY}-v1-capital.pdf"
    assert f"{closed['own_funds']:,.0f}" in text
    assert closed["hash"] in text
    assert "DRAFT" not in text
