import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.books import DAY
from tests.reports.web.visiting import API, BANK, caller


@pytest.fixture
def load(people):
    def post(address, content, **fields):
        file = SimpleUploadedFile("table.csv", content.encode())
        return caller(people["preparer"]).post(f"{API}{BANK}/tables/{address}", {"file": file, **fields})

    return post


def test_a_table_is_loaded_with_its_reading_options(load):
    positions = f"date;portfolio;id;type;Size;underlying\n{DAY};Shares;S1;spot;1500,5;ACME\n"
    loaded = load("positions", positions, reading='{"columns": {"Size": "quantity"}}').json()
    assert loaded["changes"]["position_snapshots"] == 1


def test_a_bad_row_is_named_and_nothing_is_stored(bank, load):
    before = bank.supplied.count()
    response = load("pnl", "date,actual\n2019-01-15,1\n2019-01-16,lots\n")
    assert response.status_code == 400
    assert "row 3" in response.json()["problems"][0]
    assert bank.supplied.count() == before


def test_a_trial_stores_nothing(bank, load):
    before = bank.supplied.count()
    assert load("pnl?trial=true", "date,actual\n2019-01-15,1\n").status_code == 200
    assert bank.supplied.count() == before
