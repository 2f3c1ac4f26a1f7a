import zlib

import pytest
from django.db import transaction

from capital.engine.core.errors import InputError
from capital.governance import audit, guards
from capital.governance.inspection import inspect
from capital.governance.models import AuditEntry, Blob, ChainHead, Event
from reports.services.files import StatementFiles
from tests.actions import command, refusal
from tests.governance.tampering import drop_guards, run_sql

# The words of each problem, with the statements that cause it.
TAMPERING = {
    "entry 3 was edited": ["UPDATE governance_auditentry SET actor = 'someone' WHERE sequence = 3"],
    "entries were removed": ["DELETE FROM governance_auditentry WHERE event = 'results.stored'"],
    "entry 4 was edited or moved": [
        "UPDATE governance_auditentry SET sequence = 999 WHERE sequence = 4",
        "UPDATE governance_auditentry SET sequence = 4 WHERE sequence = 5",
        "UPDATE governance_auditentry SET sequence = 5 WHERE sequence = 999",
    ],
    "its end was changed": [
        "DELETE FROM governance_auditentry WHERE sequence = (SELECT MAX(sequence) FROM governance_auditentry)"
    ],
    "where the audit log ends was altered": ["UPDATE governance_chainhead SET sequence = sequence - 1"],
    "where the audit log ends is missing": ["DELETE FROM governance_chainhead"],
    "is not what the audit log recorded": ["UPDATE governance_decision SET signed_as = 'x' WHERE verb = 'approve'"],
    "The decision of audit entry": ["DELETE FROM governance_decision WHERE verb = 'submit'"],
    "is not what its last decision left": ["UPDATE governance_approval SET status = 'draft' WHERE status = 'filed'"],
    "of reports.statement was changed": ["UPDATE reports_statement SET headline = '{}'"],
    "of reports.sealedfile was changed or removed": ["DELETE FROM reports_sealedfile"],
    "of runs.dayresult was changed": ["UPDATE runs_dayresult SET summary = '{}'"],
    "of backtesting.suppliedfigure was changed": ["UPDATE backtesting_suppliedfigure SET amount = 0 WHERE amount = 20"],
    "portfolios.placement has 3 more rows": [
        "INSERT INTO portfolios_placement (portfolio_id, effective) SELECT id, '2018-01-01' FROM portfolios_portfolio"
    ],
    "was revoked, and is active again": ["UPDATE governance_rolegrant SET revoked = false"],
    "which reports.sealedfile refers to, is missing": [
        "DELETE FROM governance_blob WHERE digest IN (SELECT content_id FROM reports_sealedfile)"
    ],
}


@pytest.mark.slow
def test_an_untouched_database_is_intact(filed):
    assert command("audit")["intact"]


def test_missing_triggers_are_found_and_are_the_only_problem(bank):
    drop_guards()
    assert len(inspect([]).problems) == 1
    assert "triggers are missing or off" in refusal("audit")


@pytest.mark.slow
@pytest.mark.parametrize("expected", TAMPERING)
def test_tampering_is_found_even_if_the_triggers_were_dropped(filed, expected):
    drop_guards()
    with transaction.atomic():
        run_sql(*TAMPERING[expected])
        problems = inspect([]).problems
        # Otherwise the broken references would fail the test database's own last check.
        transaction.set_rollback(True)
    assert any(expected in problem for problem in problems)


@pytest.fixture
def altered_digest(filed):
    """The hash of the filed workbook, whose stored bytes have been replaced."""
    drop_guards()
    digest = filed.files.get().content_id
    Blob.objects.filter(digest=digest).update(compressed=zlib.compress(b"another workbook"))
    return digest


@pytest.mark.slow
def test_an_altered_blob_is_found(altered_digest):
    assert f"{altered_digest} is missing or was altered" in refusal("audit")


@pytest.mark.slow
def test_an_altered_blob_is_never_served(filed, altered_digest):
    with pytest.raises(InputError, match="altered"):
        StatementFiles(filed).content("multiplier.xlsx")


@pytest.mark.slow
def test_a_head_from_a_document_shows_a_log_rolled_back_with_its_seal(bank):
    old_head = ChainHead.objects.get()
    head = audit.record(Event.RUN_STARTED, "Something to hide", user=None, entity=bank).head
    assert command("audit", "--head", head)["head"] == head

    drop_guards()
    AuditEntry.objects.first().delete()
    old_head.save()
    guards.install()

    assert command("audit")["intact"]
    assert "cut short or replaced" in refusal("audit", "--head", head)
