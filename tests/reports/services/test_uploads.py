from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.governance.inspection import inspect
from capital.governance.models import AuditEntry, Blob, Event
from capital.marketdata.selectors import quotes_in, version_digests
from capital.readers.book import read_book
from capital.runs.steps import execute_here
from reports.models import Outdated, Upload
from reports.services.loading import load_table
from reports.services.upload_tables import TABLE_KINDS
from tests import books
from tests.books import DAY

DOWNLOAD = "Date;Kurs\n02/04/2019;101,5\n02/05/2019;102,5\n"
LATER_DOWNLOAD = DOWNLOAD + "02/06/2019;103,5\n"
FAULTY = "date,ACME,OIL\n2019-02-04,1,2\n2019-02-30,<b>,3\n2019-02-06,4,x\n2019-02-07,4,5\n"
SETTLED = {"date_order": "month-first", "column_2": "ACME"}


@pytest.fixture
def send(client, bank, people):
    """Uploads a file as the preparer, and gives the address of its preview."""
    client.force_login(people["preparer"])

    def send(content, table="market", name="acme.csv"):
        file = SimpleUploadedFile(name, content.encode())
        return client.post("/upload/", {"entity": bank.pk, "table": table, "file": file}).url

    return send


def store(client, page, **form):
    """Presses the button that stores the file, and does the run."""
    client.post(page, form | {"store": ""})
    return execute_here(Upload.objects.latest("pk").run)


@pytest.fixture
def stored_download(client, send):
    page = send(DOWNLOAD, name="acme 2019-02-05.csv")
    client.post(page, SETTLED)
    store(client, page, **SETTLED)


def stored_row_counts():
    return AuditEntry.objects.count(), Blob.objects.count()


def last_quote(bank):
    return quotes_in(version_digests(bank))["ACME"].values[-1]


@pytest.mark.slow
def test_a_file_with_unclear_dates_cannot_be_stored_until_their_order_is_set(client, send):
    page = send(DOWNLOAD)
    text = client.get(page).text
    assert "Set date_order" in text
    assert "Store the file" not in text
    assert "New quotes" in client.post(page, SETTLED, follow=True).text


@pytest.mark.slow
def test_a_mapped_file_is_stored_only_when_its_owner_says_so(client, send, bank):
    page = send(DOWNLOAD)
    client.post(page, SETTLED)
    assert last_quote(bank) != 102.5
    assert store(client, page, **SETTLED).outcome == "Stored new quotes: 2."
    assert last_quote(bank) == 102.5


@pytest.mark.slow
def test_a_stored_upload_lets_go_of_its_bytes(stored_download):
    assert not Upload.objects.get().compressed


@pytest.mark.slow
def test_a_stored_upload_is_audited_under_its_owners_name(stored_download):
    assert AuditEntry.objects.filter(event=Event.INPUTS_LOADED).first().actor == "preparer"
    assert inspect([]).problems == []


@pytest.mark.slow
def test_a_later_download_of_the_same_series_is_read_alike(client, send, stored_download):
    assert "Store the file" in client.get(send(LATER_DOWNLOAD, name="acme 2019-02-06 (1).csv")).text


@pytest.mark.slow
def test_a_download_of_another_series_does_not_inherit_the_mapping(client, send, stored_download):
    assert "Store the file" not in client.get(send(LATER_DOWNLOAD, name="another share.csv")).text


@pytest.mark.slow
def test_a_preview_says_what_it_would_outdate_and_stores_nothing(client, send, statement):
    before = stored_row_counts()
    text = client.get(send(books.POSITIONS.replace("20000", "1"), "positions")).text
    assert "Shares on 2017-06-01 (from 2 to 2 rows)" in text
    assert "Statements now outdated: 1" in text
    assert stored_row_counts() == before
    assert not Outdated.objects.exists()


@pytest.mark.slow
def test_a_preview_says_which_figure_it_would_replace_and_stores_nothing(client, send):
    before = stored_row_counts()
    text = client.get(send(f"date,portfolio,actual\n{DAY},Rates,4\n", "pnl")).text
    assert f"actual of Rates on {DAY} (from 3.0 to 4.0)" in text
    assert stored_row_counts() == before


@pytest.mark.slow
def test_a_preview_says_that_a_table_of_records_is_replaced_whole(client, send):
    store(client, send("asset_class,weight\nfx,8%\nequity,8%\n", "notional_weights"))
    page = send("asset_class,weight\nfx,0.08\n", "notional_weights")
    assert "notional_weights (from 2 to 1 rows)" in client.get(page).text


def test_all_problems_are_listed_as_text(client, send):
    text = client.get(send(FAULTY)).text
    for place in ("row 3, column date", "row 3, column ACME", "row 4, column OIL"):
        assert place in text
    assert "<b>" not in text


def test_a_file_with_problems_cannot_be_stored(client, send, bank):
    assert client.post(send(FAULTY), {"store": ""}).status_code == 400
    assert not bank.runs.exists()


@pytest.mark.slow
def test_a_mapping_that_was_not_previewed_is_previewed_and_not_stored(client, send, bank):
    page = send("date,ACME\n2019-02-04,100\n")
    assert client.post(page, {"store": "", "column_2": "OIL"}).url == page
    assert not bank.runs.exists()


@pytest.mark.slow
def test_two_clicks_store_a_file_once(client, send, bank):
    page = send("date,ACME\n2019-02-04,100\n")
    client.post(page, {"column_2": "OIL"})
    for _ in range(2):
        client.post(page, {"store": "", "column_2": "OIL"})
    assert bank.runs.count() == 1


@pytest.mark.slow
def test_a_preview_that_is_out_of_date_is_shown_again(client, send, bank, people):
    page = send("date,ACME\n2019-02-04,100\n")
    load_table(entity=bank, table="market", files={"m.csv": b"date,ACME\n2019-02-04,99"}, user=people["risk_officer"])
    with pytest.raises(InputError, match="changed since the preview"):
        store(client, page)
    assert last_quote(bank) == 99
    assert "from 99 to 100" in client.get(page).text
    assert store(client, page).outcome == "Stored corrected quotes: 1."


@pytest.mark.slow
def test_a_mapping_that_makes_the_file_unreadable_can_be_mended(client, send):
    page = send("date,ACME,OIL\n2019-02-04,100,80\n")
    assert "two columns named" in client.post(page, {"column_2": "OIL"}, follow=True).text
    assert "Store the file" in client.post(page, {"column_2": "(leave out)"}, follow=True).text


def test_a_discarded_file_is_deleted(client, send):
    client.post(send(DOWNLOAD), {"discard": ""})
    assert not Upload.objects.exists()


def test_a_file_that_was_forgotten_for_a_week_is_deleted(client, send):
    forgotten = send(DOWNLOAD)
    Upload.objects.update(received=timezone.now() - timedelta(days=8))
    send(DOWNLOAD)
    assert client.get(forgotten).status_code == 404


@pytest.mark.slow
def test_the_templates_together_are_a_book(client, send):
    files = {f"{name}.csv": client.get(f"/upload/templates/{name}.csv").content for name in TABLE_KINDS}
    _, tables = read_book(files | {"book.toml": books.SETTINGS.encode()})
    assert len(tables.snapshots) == 3
    assert len(tables.quotes) == 2
    assert {finding.code for finding in tables.findings} == {"no_rows"}


@pytest.mark.slow
def test_a_column_that_the_file_lacks_can_be_set_and_a_set_date_is_not_remembered(client, send, bank):
    form = {"set": "date=2019-01-02\nportfolio=Shares"}
    page = send("actual\n77\n", table="pnl")
    client.post(page, form)
    store(client, page, **form)
    assert str(bank.supplied.get(amount=77)) == "actual on 2019-01-02 for Shares"
    send("actual\n78\n", table="pnl")
    assert Upload.objects.latest("pk").reading == {"set": {"portfolio": "Shares"}}
