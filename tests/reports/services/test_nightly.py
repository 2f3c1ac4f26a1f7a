from datetime import UTC, date, datetime, time
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail.backends.locmem import EmailBackend

from capital.engine.regimes.daily import measure_day
from capital.portfolios.selectors import stored_snapshots
from capital.runs.steps import execute_here
from reports.selectors.inbox import waiting_for
from reports.selectors.readiness import inputs_of
from reports.selectors.statements import latest_versions
from reports.services.loading import load_table
from reports.services.nightly.drop import take_files
from reports.services.nightly.schedule import advance, window
from tests import books
from tests.actions import close
from tests.books import DAY

MONDAY = date(2018, 12, 31)


@pytest.fixture
def night(bank, people, settings, tmp_path, django_capture_on_commit_callbacks, monkeypatch):
    """Ticks at a time of day in New York, and does the runs that it starts."""
    settings.DROP_FOLDER, settings.LEASE_SECONDS = tmp_path, 0
    monkeypatch.setattr("reports.services.nightly.schedule.enqueue", lambda run: None)
    bank.time_zone, bank.nightly_start, bank.nightly_deadline = "America/New_York", time(19), time(6)
    bank.save()
    close(bank, DAY)

    def tick(moment, meanwhile=lambda: None):
        with django_capture_on_commit_callbacks(execute=True):
            take_files(bank)
            meanwhile()
            advance(bank, datetime.fromisoformat(f"{moment}-05:00"), files_are_in=take_files(bank))
        for run in bank.runs.filter(progress="waiting"):
            execute_here(run)
        return [each.day for each in latest_versions(bank)]

    return tick


def drop(bank, folder, name, text):
    books.write(folder / bank.code, {name: text if isinstance(text, bytes) else text.encode()})


def positions_on(day):
    return books.POSITIONS.replace("2017-06-01", str(day))


def pnl_on(day):
    return f"date,portfolio,actual\n{day},Shares,1\n{day},Options,2\n{day},Rates,3\n"


def subjects(mailoutbox, name="preparer"):
    return [mail.subject for mail in mailoutbox if mail.to == [f"{name}@example.com"]]


def test_it_waits_for_its_time_and_its_files_then_runs_once_and_tells(night, bank, tmp_path, mailoutbox):
    drop(bank, tmp_path, "Positions 31.12.csv", positions_on(MONDAY))
    assert night("2018-12-31T19:30") == [DAY]
    drop(bank, tmp_path, "pnl.csv", pnl_on(MONDAY)[:-20])
    assert night("2018-12-31T19:40", lambda: drop(bank, tmp_path, "pnl.csv", pnl_on(MONDAY))) == [DAY]
    assert not bank.supplied.filter(day=MONDAY).exists()
    assert night("2018-12-31T18:59") == [DAY]
    assert night("2018-12-31T19:50") == night("2018-12-31T19:51") == night("2019-01-01T07:00") == [MONDAY, DAY]
    assert subjects(mailoutbox) == ["Nightly close of 2018-12-31 is ready to submit (Test Bank)"]
    assert bank.runs.count() == 2 and len(list((tmp_path / bank.code / "loaded").iterdir())) == 2


def test_at_the_deadline_it_raises_one_alarm_and_runs_on_what_there_is(night, bank, people, mailoutbox):
    assert night("2019-01-01T05:59") == [DAY] and mailoutbox == []
    assert night("2019-01-01T06:00") == night("2019-01-01T06:01") == [MONDAY, DAY]
    assert [each.startswith("ALARM") for each in subjects(mailoutbox)] == [True, False]
    assert "Positions: None has arrived" in mailoutbox[0].body and subjects(mailoutbox, "administrator")


def test_without_any_quote_it_says_so_daily_until_a_later_one_comes(night, bank, people, tmp_path, mailoutbox):
    close(bank, date(2019, 1, 31))
    assert night("2019-02-02T09:00")[0] == date(2019, 1, 31)
    assert "Nightly close of 2019-02-01 missed its deadline" in [each.title for each in waiting_for(people["preparer"])]
    night("2019-02-05T09:00"), night("2019-02-05T09:01")
    assert [each[24:34] for each in subjects(mailoutbox)] == ["2019-02-01", "2019-02-04"]
    drop(bank, tmp_path, "market/2019/02.csv", "date,ACME\n2019-02-04,100\n")
    assert night("2019-02-05T09:02")[0] == date(2019, 2, 1)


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
        "positions-\udce4.csv.gz": "",
        "loading/charges.csv": "date,irc\n2018-12-31,1\n",
        "loading/.tries": "xxx",
    }.items():
        drop(bank, tmp_path, name, text)
    night("2018-12-31T12:00")
    reasons = " ".join(path.read_text() for path in (tmp_path / bank.code / "refused").glob("*.why"))
    assert all(words in reasons for words in ("row 2", "csv.gz is not named for a table", "cut off 3 times"))
    assert len(subjects(mailoutbox)) == 4 and not bank.supplied.filter(day=MONDAY).exists()


def test_the_window_follows_the_zones_summer_time(bank):
    bank.time_zone, bank.nightly_start, bank.nightly_deadline = "Europe/Berlin", time(20), time(23)
    assert [window(bank, date(2019, month, 1))[1].astimezone(UTC).hour for month in (3, 4)] == [22, 21]


def test_a_start_after_midnight_closes_the_day_before(bank):
    bank.nightly_start, bank.nightly_deadline = time(1), time(6)
    assert window(bank, DAY) == tuple(datetime(2018, 12, 29, hour, tzinfo=UTC) for hour in (1, 6))


def test_vector_files_add_up_and_a_late_one_with_other_trades_is_refused(night, bank, tmp_path, mailoutbox):
    risk = measure_day(books.engine_book(), MONDAY, stressed=True)
    for name in "ab":
        drop(bank, tmp_path, f"vectors/{name}.csv", books.csv(books.vectors_of(risk, id=name)))
    night("2018-12-31T12:00")
    drop(bank, tmp_path, "vectors/c.csv", books.csv(books.vectors_of(risk, id="c")))
    night("2018-12-31T12:01")
    assert [each.count for each in stored_snapshots(bank.pk).filter(kind="vectors")] == [2, 2, 2]
    assert "no trade in common" in mailoutbox[-1].body
    assert "Carried from an earlier day: Options" in inputs_of(bank, MONDAY)[1].text


def test_a_file_that_is_replaced_while_it_loads_is_loaded_again(night, bank, tmp_path, monkeypatch, mailoutbox):
    def load_and_replace(**given):
        monkeypatch.setattr("reports.services.nightly.drop.load_table", load_table)
        drop(bank, tmp_path, "charges.csv", f"date,irc\n{MONDAY},2\n")
        return load_table(**given)

    monkeypatch.setattr("reports.services.nightly.drop.load_table", load_and_replace)
    drop(bank, tmp_path, "charges.csv", f"date,irc\n{MONDAY},1\n")
    night("2018-12-31T12:00"), night("2018-12-31T12:01")
    assert sorted(each.amount for each in bank.supplied.filter(item="irc")) == [1, 2]
    assert "from 1.0 to 2.0" in mailoutbox[-1].body


def test_one_refused_address_does_not_stop_the_alarm(night, monkeypatch, mailoutbox):
    tried = []

    def refuse_the_first(backend, messages):
        tried.append(messages[0].to)
        if len(tried) == 1:
            raise SMTPRecipientsRefused({})

    monkeypatch.setattr(EmailBackend, "send_messages", refuse_the_first)
    night("2019-01-01T06:00")
    assert len(tried) == 5
