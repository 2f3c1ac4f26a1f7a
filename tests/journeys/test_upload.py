import pytest

from tests import books
from tests.journeys.browsing import download, sign_in

pytestmark = pytest.mark.slow


def test_from_a_vendors_file_to_stored_quotes(embedded, page, tmp_path):
    embedded.run("load", books.write(tmp_path / "book", books.bank()))
    embedded.run("user", "preparer", "--role", "preparer")
    file = tmp_path / "acme.csv"
    file.write_text("Kurse\n\nDatum;Kurs;Vol.\n02/04/2019;1.101,5;1M\n02/05/2019;1.102,5;2M\n")
    address, _ = embedded.serve()
    sign_in(page, address, "preparer")

    page.get_by_role("link", name="Load data").click()
    assert download(page, "Template for Positions").suggested_filename == "positions.csv"
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Preview the file").click()
    assert "which the month" in page.get_by_role("alert").inner_text()
    page.get_by_label("Date order").select_option("month-first")
    page.get_by_label("Read Vol. as").fill("(leave out)")
    page.get_by_label("Read Kurs as").fill("ACME")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Store the file").click()
    page.get_by_role("link", name="Open it").click()
    page.wait_for_selector(".badge.done")
    assert "to 1101.5 on 2019-02-04" in page.locator("main").inner_text()
