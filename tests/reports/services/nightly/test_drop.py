from datetime import date

import pytest

from capital.engine.regimes.daily import measure_day
from capital.portfolios.selectors import stored_snapshots
from reports.models import HeldLoad
from reports.selectors.readiness import inputs_of
from reports.services.loading import load_table
from tests import books
from tests.actions import sign

MONDAY = date(2018, 12, 31)


def reasons_for_refusal(drop_folder):
    return " ".join(path.read_text() for path in (drop_folder / "refused").glob("*.why"))


@pytest.fixture
def drop_vectors(drop):
    """Drops a file in which each of the three portfolios has one trade, with this id."""
    risk = measure_day(books.engine_book(), MONDAY, stressed=True)

    def drop_vectors(trade_id):
        drop(f"vectors/{trade_id}.csv", books.csv(books.vectors_of(risk, id=trade_id)))

    return drop_vectors


def trade_counts(bank):
    return [snapshot.count for snapshot in stored_snapshots(bank.pk).filter(kind="vectors")]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("pnl.csv", "date,actual\n2018-12-31,much\n", "row 2"),
        ("trades.csv", "a\n1\n", "trades.csv is not named for a table"),
        ("positions-\udce4.csv.gz", "", "csv.gz is not named for a table"),
    ],
    ids=["a bad cell", "an unknown table", "a name that is not UTF-8"],
)
def test_a_bad_file_is_set_aside_with_its_reason(take, bank, drop, drop_folder, subjects, name, content, reason):
    drop(name, content)
    take()
    assert reason in reasons_for_refusal(drop_folder)
    assert len(subjects()) == 1
    assert not bank.supplied.filter(day=MONDAY).exists()


def test_a_file_whose_load_was_cut_off_three_times_is_refused(take, bank, drop, drop_folder, subjects):
    drop("loading/charges.csv", f"date,irc\n{MONDAY},1\n")
    drop("loading/.tries", "xxx")
    take()
    assert "cut off 3 times" in reasons_for_refusal(drop_folder)
    assert len(subjects()) == 1
    assert not bank.supplied.filter(day=MONDAY).exists()


def test_a_refused_file_does_not_hold_up_the_others(take, bank, drop):
    drop("market.csv", "date,ACME\n2018-12-31,much\n")
    drop("charges.csv", f"date,irc\n{MONDAY},1\n")
    assert take()
    assert bank.supplied.get(day=MONDAY).amount == 1


@pytest.mark.slow
def test_vector_files_that_arrive_together_add_up(take, bank, drop_vectors):
    drop_vectors("a")
    drop_vectors("b")
    take()
    assert trade_counts(bank) == [2, 2, 2]
    assert "Carried from an earlier day: Options" in inputs_of(bank, MONDAY)[1].text


@pytest.mark.slow
def test_a_late_vector_file_with_other_trades_is_refused(take, bank, drop_vectors, mailoutbox):
    drop_vectors("a")
    drop_vectors("b")
    take()
    drop_vectors("c")
    take()
    assert trade_counts(bank) == [2, 2, 2]
    assert "no trade in common" in mailoutbox[-1].body


@pytest.mark.slow
def test_a_file_that_is_replaced_while_it_loads_is_loaded_again(take, bank, drop, monkeypatch, mailoutbox):
    def replace_and_load(**arguments):
        monkeypatch.setattr("reports.services.nightly.drop.load_table", load_table)
        drop("charges.csv", f"date,irc\n{MONDAY},2\n")
        return load_table(**arguments)

    monkeypatch.setattr("reports.services.nightly.drop.load_table", replace_and_load)
    drop("charges.csv", f"date,irc\n{MONDAY},1\n")
    take()
    take()
    assert sorted(figure.amount for figure in bank.supplied.filter(item="irc")) == [1, 2]
    assert "from 1.0 to 2.0" in mailoutbox[-1].body


def test_the_mail_tells_of_a_redefined_factor(take, drop, mailoutbox):
    drop("factors.csv", "factor,kind,currency\nACME,equity,EUR\n")
    take()
    assert "These risk factors replace stored ones: ACME (currency)" in mailoutbox[-1].body


@pytest.mark.slow
def test_a_correction_that_must_wait_is_held_with_the_reason_beside_it(
    take, bank, people, drop, drop_folder, statement
):
    sign(statement, people)
    bank.loads_need_approval = True
    bank.save()
    drop("pnl.csv", f"date,portfolio,actual\n{books.DAY},Shares,7\n")
    drop("pnl.csv.reason", "Late fees.\n")
    take()
    assert HeldLoad.objects.get().reason == "Late fees."
    assert sorted(path.suffix for path in (drop_folder / "held").iterdir()) == [".csv", ".reason"]
    assert not bank.supplied.filter(amount=7).exists()
