import os
from datetime import UTC, date, datetime, time

import pytest

from capital.runs.steps import execute_here
from reports.inbox import waiting_for
from reports.nightly.drop import take_files
from reports.nightly.schedule import advance, window
from reports.selectors import latest_versions
from tests import books
from tests.actions import close
from tests.books import DAY

MONDAY = date(2018, 12, 31)


@pytest.fixture
def night(bank, people, settings, tmp_path, django_capture_on_commit_callbacks, monkeypatch):
    """Ticks at a time of day in New York, and does the runs that it starts."""
    settings.DROP_FOLDER = tmp_path
    monkeypatch.setattr("reports.nightly.schedule.enqueue", lambda run: None)
    bank.time_zone, bank.nightly_start, bank.nightly_deadline = "America/New_York", time(19), time(6)
    bank.save()
    close(bank, DAY)

    def tick(moment):
        with django_capture_on_commit_callbacks(execute=True):
            advance(bank, datetime.fromisoformat(f"{moment}-05:00"), files_are_in=take_files(bank))
        for run in bank.runs.filter(progress="waiting"):
            execute_here(run)
        return [each.day for each in latest_versions(bank)]

    return tick


def drop(bank, folder, name, text, *, settled=True):
    path = books.write(folder / bank.code, {name: text.encode()}) / name
    os.utime(path, (0, 0) if settled else None)


def positions_on(day):
    return books.POSITIONS.replace("2017-06-01", str(day))


def pnl_on(day):
    return f"date,portfolio,actual\n{day},Shares,1\n{day},Options,2\n{day},Rates,3\n"


def subjects(mailoutbox, name="preparer"):
    return [mail.subject for mail in mailoutbox if mail.to == [f"{name}@example.com"]]


def test_it_waits_for_its_time_and_its_files_then_runs_once_and_tells(night, bank, tmp_path, mailoutbox):
    drop(bank, tmp_path, "Positions 31.12.csv", positions_on(MONDAY))
    assert night("2018-12-31T19:30") == [DAY]
    drop(bank, tmp_path, "pnl.csv", pnl_on(MONDAY), settled=False)
    assert night("2018-12-31T19:40") == [DAY]
    drop(bank, tmp_path, "pnl.csv", pnl_on(MONDAY))
    assert night("2018-12-31T18:59") == [DAY]
    assert night("2018-12-31T19:50") == night("2018-12-31T19:51") == night("2019-01-01T07:00") == [MONDAY, DAY]
    assert subjects(mailoutbox) == ["Nightly close of 2018-12-31 is ready to submit (Test Bank)"]
    assert bank.runs.count() == 2 and len(list((tmp_path / bank.code / "loaded").iterdir())) == 2


def test_at_the_deadline_it_raises_one_alarm_and_runs_on_what_there_is(night, bank, people, mailoutbox):
    assert night("2019-01-01T05:59") == [DAY] and mailoutbox == []
    assert night("2019-01-01T06:00") == night("2019-01-01T06:01") == [MONDAY, DAY]
    assert [each.startswith("ALARM") for each in subjects(mailoutbox)] == [True, False]
    assert "Positions: None has arrived" in mailoutbox[0].body and subjects(mailoutbox, "administrator")


def test_without_any_quote_it_goes_on_waiting(night, bank, people):
    close(bank, date(2019, 1, 31))
    assert night("2019-02-02T09:00")[0] == date(2019, 1, 31)
    assert "Nightly close of 2019-02-01 missed its deadline" in [each.title for each in waiting_for(people["preparer"])]


def test_missed_days_are_caught_up_in_order_and_weekends_skipped(night, bank):
    for _ in range(8):
        days = night("2019-01-06T12:00")
    assert [day.day for day in days] == [4, 3, 2, 1, 31, 28] and bank.runs.count() == 6


def test_a_failed_run_is_tried_again_only_on_other_inputs(night, bank, tmp_path, mailoutbox):
    drop(bank, tmp_path, "market/late.csv", f"date,ACME\n{MONDAY},-1\n")
    with pytest.raises(Exception, match="ACME is -1"):
        night("2019-01-01T07:00")
    assert night("2019-01-01T07:01") == [DAY] and "did not finish" in subjects(mailoutbox)[-1]
    drop(bank, tmp_path, "market/late.csv", f"date,ACME\n{MONDAY},100\n")
    assert night("2019-01-01T07:02") == [MONDAY, DAY] and bank.runs.count() == 3


def test_a_bad_file_is_set_aside_with_its_reason(night, bank, tmp_path, mailoutbox):
    for name, text in {
        "pnl.csv": "date,actual\n2018-12-31,much\n",
        "trades.csv": "a\n1\n",
        "charges.csv": "date,irc\n2018-12-31,1\n",
        ".charges.csv.tries": "xxx",
    }.items():
        drop(bank, tmp_path, name, text)
    night("2018-12-31T12:00")
    reasons = " ".join(path.read_text() for path in (tmp_path / bank.code / "refused").glob("*.why"))
    assert all(words in reasons for words in ("row 2", "begins with no table", "cut off 3 times"))
    assert len(subjects(mailoutbox)) == 3 and not bank.supplied.filter(day=MONDAY).exists()


def test_the_window_follows_the_zones_summer_time(bank):
    bank.time_zone, bank.nightly_start, bank.nightly_deadline = "Europe/Berlin", time(20), time(23)
    assert [window(bank, date(2019, month, 1))[1].astimezone(UTC).hour for month in (3, 4)] == [22, 21]
