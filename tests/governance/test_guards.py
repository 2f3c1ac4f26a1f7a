import pytest
from django.db import DatabaseError, connection, transaction

from tests.governance.tampering import run_sql

FORBIDDEN = [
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
REMOVAL_WITHOUT_DELETE = {
    "postgresql": "TRUNCATE governance_auditentry CASCADE",
    "sqlite": "INSERT OR REPLACE INTO governance_blob SELECT * FROM governance_blob",
}


def assert_refused(statement):
    connection.check_constraints()
    with pytest.raises(DatabaseError, match="AtRisk keeps this record"), transaction.atomic():
        run_sql(statement)


@pytest.mark.slow
def test_the_database_itself_refuses_to_change_or_delete_kept_rows(filed):
    for statement in FORBIDDEN:
        assert_refused(statement)


def test_the_database_refuses_its_own_way_of_removing_rows_without_delete(bank):
    assert_refused(REMOVAL_WITHOUT_DELETE[connection.vendor])
