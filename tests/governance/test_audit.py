import zlib

import pytest
from django.db import DatabaseError, connection, transaction

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, guards
from capital.governance.inspection import inspect
from capital.governance.models import AuditEntry, Blob, ChainHead, Event
from reports.services.files import StatementFiles
from tests.actions import command, refusal, sign


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


@pytest.fixture
def filed(statement, people):
    sign(statement, people, file=True)
    StatementFiles(statement).download("multiplier.xlsx", people["regulator"])
    accounts.revoke(people["second_officer"].grants.get(), user=None)
    return statement


GUARDED = [
    "UPDATE governance_auditentry SET actor = 'someone'",
    "DELETE FROM governance_auditentry",
    "UPDATE governance_decision SET signed_as = 'someone'",
    "DELETE FROM governance_decision",
    "UPDATE governance_blob SET compressed = compressed",
    "UPDATE governance_approval SET status = 'draft', revision = revision + 1 WHERE status = 'filed'",
    "UPDATE governance_approval SET status = 'submitted', revision = revision + 1 WHERE status = 'approved'",
    "UPDATE governance_rolegrant SET role = 'senior_approver'",
    "UPDATE reports_statement SET version = 2",
    "DELETE FROM reports_sealedfile",
    "UPDATE runs_dayresult SET day = '2018-01-01'",
    "UPDATE runs_parameterset SET reason = ''",
    "UPDATE backtesting_suppliedfigure SET amount = 0",
    "DELETE FROM portfolios_positionsnapshot",
]


def test_the_database_itself_refuses_changes(filed):
    connection.check_constraints()
    own = {
        "postgresql": "TRUNCATE governance_auditentry CASCADE",
        "sqlite": "INSERT OR REPLACE INTO governance_blob SELECT * FROM governance_blob",
    }
    for statement in [*GUARDED, own[connection.vendor]]:
        with pytest.raises(DatabaseError, match="AtRisk keeps this record"), transaction.atomic():
            sql(statement)


LAST = "(SELECT MAX(sequence) FROM governance_auditentry)"
TAMPERING = {
    "entry 3 was edited": ["UPDATE governance_auditentry SET actor = 'someone' WHERE sequence = 3"],
    "entries were removed": ["DELETE FROM governance_auditentry WHERE event = 'results.stored'"],
    "entry 4 was edited or moved": [
        f"UPDATE governance_auditentry SET sequence = {new} WHERE sequence = {old}"
        for old, new in ((4, 999), (5, 4), (999, 5))
    ],
    "its end was changed": [f"DELETE FROM governance_auditentry WHERE sequence = {LAST}"],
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


def test_audit_finds_each_kind_of_tampering_by_someone_who_can_drop_the_triggers(filed):
    assert command("audit")["intact"]
    connection.check_constraints()
    guards.remove()
    for expected, statements in TAMPERING.items():
        with transaction.atomic():
            sql(*statements)
            assert any(expected in problem for problem in inspect([]).problems), expected
            transaction.set_rollback(True)
    assert all("trigger" in problem for problem in inspect([]).problems)
    assert "triggers are missing or off" in refusal("audit")


def test_an_altered_blob_is_found_and_never_served(filed):
    connection.check_constraints()
    guards.remove()
    digest = filed.files.get().content_id
    Blob.objects.filter(digest=digest).update(compressed=zlib.compress(b"another workbook"))
    assert f"{digest} is missing or was altered" in refusal("audit")
    with pytest.raises(InputError, match="altered"):
        StatementFiles(filed).content("multiplier.xlsx")


def test_a_head_from_a_document_shows_a_log_rolled_back_with_its_seal(bank):
    old_head = ChainHead.objects.get()
    head = audit.record(Event.RUN_STARTED, "Something to hide", user=None, entity=bank).head
    assert command("audit", "--head", head)["head"] == head
    connection.check_constraints()
    guards.remove()
    AuditEntry.objects.first().delete()
    old_head.save()
    guards.install()
    assert command("audit")["intact"]
    assert "cut short or replaced" in refusal("audit", "--head", head)


def test_without_the_key_the_chain_can_be_neither_checked_nor_continued(bank, settings):
    settings.AUDIT_KEY = "a guess"
    assert "not written with this audit key" in refusal("audit")
    with pytest.raises(InputError, match="does not verify"):
        audit.record(Event.RUN_STARTED, "Forged", user=None, entity=bank)
