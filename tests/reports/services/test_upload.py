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
SETTLED = {"date_order": "month-first", "column_2": "ACME"}


@pytest.fixture
def send(client, bank, people):
    client.force_login(people["preparer"])

    def send(content, table="market", name="acme.csv"):
        file = SimpleUploadedFile(name, content.encode())
        return client.post("/upload/", {"entity": bank.pk, "table": table, "file": file}).url

    return send


def store(client, page, **form):
    client.post(page, form | {"store": ""})
    return execute_here(Upload.objects.latest("pk").run)


def last_quote(bank):
    return quotes_in(version_digests(bank))["ACME"].values[-1]


def test_a_file_is_mapped_stored_and_remembered(client, send, bank):
    page = send(DOWNLOAD, name="acme 2019-02-05.csv")
    assert "Set date_order" in client.get(page).text and "Store the file" not in client.get(page).text
    assert "New quotes" in client.post(page, SETTLED, follow=True).text
    assert last_quote(bank) != 102.5
    assert store(client, page, **SETTLED).outcome == "Stored new quotes: 2."
    assert last_quote(bank) == 102.5 and not Upload.objects.get().compressed
    assert AuditEntry.objects.filter(event=Event.INPUTS_LOADED).first().actor == "preparer"
    assert inspect([]).problems == []

    later = DOWNLOAD + "02/06/2019;103,5\n"
    assert "Store the file" in client.get(send(later, name="acme 2019-02-06 (1).csv")).text
    assert "Store the file" not in client.get(send(later, name="another share.csv")).text


def test_a_preview_says_what_would_change_and_stores_nothing(client, send, statement):
    before = (AuditEntry.objects.count(), Blob.objects.count())
    text = client.get(send(books.POSITIONS.replace("20000", "1"), "positions")).text
    assert "Shares on 2017-06-01 (from 2 to 2 rows)" in text and "Statements now outdated: 1" in text
    text = client.get(send(f"date,portfolio,actual\n{DAY},Rates,4\n", "pnl")).text
    assert f"actual of Rates on {DAY} (from 3.0 to 4.0)" in text
    assert (AuditEntry.objects.count(), Blob.objects.count()) == before and not Outdated.objects.exists()


def test_a_preview_says_that_a_table_of_records_is_replaced_whole(client, send):
    store(client, send("asset_class,weight\nfx,8%\nequity,8%\n", "notional_weights"))
    page = send("asset_class,weight\nfx,0.08\n", "notional_weights")
    assert "notional_weights (from 2 to 1 rows)" in client.get(page).text


def test_all_problems_are_listed_as_text_and_nothing_can_be_stored(client, send, bank):
    page = send("date,ACME,OIL\n2019-02-04,1,2\n2019-02-30,<b>,3\n2019-02-06,4,x\n2019-02-07,4,5\n")
    text = client.get(page).text
    assert all(place in text for place in ("row 3, column date", "row 3, column ACME", "row 4, column OIL"))
    assert "<b>" not in text
    assert client.post(page, {"store": ""}).status_code == 400 and not bank.runs.exists()


def test_only_what_was_previewed_is_stored_and_only_once(client, send, bank):
    page = send("date,ACME\n2019-02-04,100\n")
    assert client.post(page, {"store": "", "column_2": "OIL"}).url == page and not bank.runs.exists()
    for _ in range(2):
        client.post(page, {"store": "", "column_2": "OIL"})
    assert bank.runs.count() == 1


def test_a_preview_that_is_out_of_date_is_shown_again(client, send, bank, people):
    page = send("date,ACME\n2019-02-04,100\n")
    load_table(entity=bank, table="market", files={"m.csv": b"date,ACME\n2019-02-04,99"}, user=people["risk_officer"])
    with pytest.raises(InputError, match="changed since the preview"):
        store(client, page)
    assert last_quote(bank) == 99 and "from 99 to 100" in client.get(page).text
    assert store(client, page).outcome == "Stored corrected quotes: 1."


def test_a_mapping_that_makes_the_file_unreadable_can_be_mended(client, send):
    page = send("date,ACME,OIL\n2019-02-04,100,80\n")
    assert "two columns named" in client.post(page, {"column_2": "OIL"}, follow=True).text
    assert "Store the file" in client.post(page, {"column_2": "(leave out)"}, follow=True).text


def test_files_that_are_discarded_or_forgotten_are_deleted(client, send):
    client.post(send(DOWNLOAD), {"discard": ""})
    assert not Upload.objects.exists()
    forgotten = send(DOWNLOAD)
    Upload.objects.update(received=timezone.now() - timedelta(days=8))
    send(DOWNLOAD)
    assert client.get(forgotten).status_code == 404


def test_the_templates_together_are_a_book(client, send):
    files = {f"{name}.csv": client.get(f"/upload/templates/{name}.csv").content for name in TABLE_KINDS}
    tables = read_book(files | {"book.toml": books.SETTINGS.encode()})[1]
    assert (len(tables.snapshots), len(tables.quotes)) == (3, 2)
    assert {finding.code for finding in tables.findings} == {"no_rows"}
