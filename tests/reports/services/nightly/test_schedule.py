from datetime import UTC, date, datetime, time
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail.backends.locmem import EmailBackend

from capital.governance.models import LegalEntity
from reports.selectors.inbox import waiting_for
from reports.services.nightly.schedule import window
from tests import books
from tests.actions import close
from tests.books import DAY

MONDAY = date(2018, 12, 31)
POSITIONS = books.POSITIONS.replace("2017-06-01", str(MONDAY))
PNL = f"date,portfolio,actual\n{MONDAY},Shares,1\n{MONDAY},Options,2\n{MONDAY},Rates,3\n"


def test_the_window_follows_the_zones_summer_time():
    bank = LegalEntity(time_zone="Europe/Berlin", nightly_start=time(20), nightly_deadline=time(23))
    assert window(bank, date(2019, 3, 1)).deadline.astimezone(UTC).hour == 22
    assert window(bank, date(2019, 4, 1)).deadline.astimezone(UTC).hour == 21


def test_a_start_after_midnight_closes_the_day_before():
    bank = LegalEntity(nightly_start=time(1), nightly_deadline=time(6))
    assert window(bank, DAY) == (datetime(2018, 12, 29, 1, tzinfo=UTC), datetime(2018, 12, 29, 6, tzinfo=UTC))


@pytest.mark.slow
def test_it_waits_for_a_file_that_has_not_come_or_is_still_being_written(tick, bank, drop):
    drop("Positions 31.12.csv", POSITIONS)
    assert tick("2018-12-31T19:30") == [DAY]
    drop("pnl.csv", PNL[:-20])
    assert tick("2018-12-31T19:40", meanwhile=lambda: drop("pnl.csv", PNL)) == [DAY]
    assert not bank.supplied.filter(day=MONDAY).exists()
    assert tick("2018-12-31T19:50") == [MONDAY, DAY]


@pytest.mark.slow
def test_it_runs_once_when_its_time_has_come_and_tells_the_preparer(tick, bank, drop, drop_folder, subjects):
    drop("Positions 31.12.csv", POSITIONS)
    drop("pnl.csv", PNL)
    assert tick("2018-12-31T18:59") == [DAY]
    for moment in ("2018-12-31T19:50", "2018-12-31T19:51", "2019-01-01T07:00"):
        assert tick(moment) == [MONDAY, DAY]
    assert subjects() == ["Nightly close of 2018-12-31 is ready to submit (Test Bank)"]
    assert bank.runs.count() == 2
    assert len(list((drop_folder / "loaded").iterdir())) == 2


@pytest.mark.slow
def test_at_the_deadline_it_raises_one_alarm_and_runs_on_what_there_is(tick, mailoutbox, subjects):
    assert tick("2019-01-01T05:59") == [DAY]
    assert mailoutbox == []
    assert tick("2019-01-01T06:00") == [MONDAY, DAY]
    assert tick("2019-01-01T06:01") == [MONDAY, DAY]
    assert [subject.startswith("ALARM") for subject in subjects()] == [True, False]
    assert "Positions: None has arrived" in mailoutbox[0].body
    assert subjects("administrator")


@pytest.mark.slow
def test_without_any_quote_it_says_so_daily_until_a_later_one_comes(tick, bank, people, drop, subjects):
    close(bank, date(2019, 1, 31))
    assert tick("2019-02-02T09:00")[0] == date(2019, 1, 31)
    assert "Nightly close of 2019-02-01 missed its deadline" in [item.title for item in waiting_for(people["preparer"])]

    tick("2019-02-05T09:00")
    tick("2019-02-05T09:01")
    assert subjects() == [
        "ALARM: no statement for 2019-02-01 at the deadline (Test Bank)",
        "ALARM: no statement for 2019-02-04 at the deadline (Test Bank)",
    ]

    drop("market/2019/02.csv", "date,ACME\n2019-02-04,100\n")
    assert tick("2019-02-05T09:02")[0] == date(2019, 2, 1)


@pytest.mark.slow
def test_missed_days_are_caught_up_in_order_and_weekends_skipped(tick, bank):
    for _ in range(8):
        days = tick("2019-01-06T12:00")
    assert [day.day for day in days] == [4, 3, 2, 1, 31, 28]
    assert bank.runs.count() == 6


@pytest.mark.slow
def test_a_failed_run_is_tried_again_only_on_other_inputs(tick, bank, drop, subjects):
    drop("market/late.csv", f"date,ACME\n{MONDAY},-1\n")
    with pytest.raises(Exception, match="ACME is -1"):
        tick("2019-01-01T07:00")
    assert tick("2019-01-01T07:01") == [DAY]
    assert "did not finish" in subjects()[-1]

    drop("market/late.csv", f"date,ACME\n{MONDAY},100\n")
    assert tick("2019-01-01T07:02") == [MONDAY, DAY]
    assert bank.runs.count() == 3


@pytest.mark.slow
def test_one_refused_address_does_not_stop_the_alarm(tick, monkeypatch, mailoutbox):
    recipients = []

    def refuse_the_first(backend, messages):
        recipients.append(messages[0].to)
        if len(recipients) == 1:
            raise SMTPRecipientsRefused({})

    monkeypatch.setattr(EmailBackend, "send_messages", refuse_the_first)
    tick("2019-01-01T06:00")
    assert len(recipients) == 5
