import pytest

from capital.engine.core.errors import InputError
from capital.governance import audit
from capital.governance.inspection import inspect
from capital.governance.models import Event
from tests.actions import refusal, sign

NEW_KEY = "a new audit key"


def write_entry():
    return audit.record(Event.ALARM, "An entry", user=None, entity=None)


def replace_key(settings):
    """Puts the new key in use and lists the old one, which it returns."""
    old_key = str(settings.AUDIT_KEY)
    settings.AUDIT_KEY = NEW_KEY
    settings.OLD_AUDIT_KEYS = [old_key]
    return old_key


def go_back_to(old_key, settings):
    settings.AUDIT_KEY = old_key
    settings.OLD_AUDIT_KEYS = [NEW_KEY]


def test_without_the_key_the_chain_cannot_be_checked(bank, settings):
    settings.AUDIT_KEY = "a guess"
    assert "not written with this audit key" in refusal("audit")


def test_without_the_key_the_chain_cannot_be_continued(bank, settings):
    settings.AUDIT_KEY = "a guess"
    with pytest.raises(InputError, match="does not verify"):
        write_entry()


@pytest.mark.slow
def test_a_new_key_signs_nothing_until_the_old_one_is_listed(statement, people, settings):
    settings.AUDIT_KEY = NEW_KEY
    with pytest.raises(InputError, match="ATRISK_OLD_AUDIT_KEYS"):
        sign(statement, people)


@pytest.mark.slow
def test_the_chain_holds_across_a_change_of_key(statement, people, settings):
    replace_key(settings)
    sign(statement, people)
    assert inspect([]).problems == []


def test_a_retired_key_writes_nothing(bank, settings):
    old_key = replace_key(settings)
    write_entry()
    go_back_to(old_key, settings)
    with pytest.raises(InputError, match="retired"):
        write_entry()


def test_an_entry_made_with_a_retired_key_is_found(bank, settings, monkeypatch):
    old_key = replace_key(settings)
    write_entry()
    go_back_to(old_key, settings)
    monkeypatch.setattr(audit, "_current_key_was_retired", lambda: False)
    write_entry()
    assert "had been retired" in inspect([]).problems[0]
