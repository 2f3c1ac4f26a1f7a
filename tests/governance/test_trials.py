import pytest

from capital.governance import row_changes, workflow
from capital.governance.inspection import inspect
from capital.governance.models import AuditEntry, LegalEntity, Status
from capital.governance.signals import inputs_changed
from capital.governance.trials import as_if_in_force
from tests.books import DAY


@pytest.fixture
def request_for_notice(bank):
    wanted = LegalEntity.objects.get()
    wanted.notice = "A test"
    return row_changes.request_for(entity=bank, stored=bank, wanted=wanted, columns=["notice"], reason="Try", since=DAY)


def test_an_unsaved_record_counts_inside_the_trial_and_leaves_no_trace(request_for_notice):
    entries = AuditEntry.objects.count()
    with as_if_in_force(request_for_notice):
        assert LegalEntity.objects.get().notice == "A test"
    assert LegalEntity.objects.get().notice == ""
    assert request_for_notice.pk is None
    assert AuditEntry.objects.count() == entries


def test_a_submitted_record_still_waits_after_its_trial(request_for_notice, people):
    record = workflow.propose(request_for_notice, user=people["administrator"])
    with as_if_in_force(record):
        assert type(record).objects.in_force().exists()
    record.approval.refresh_from_db()
    assert record.approval.status == Status.SUBMITTED
    assert inspect([]).problems == []


def test_a_trial_has_no_statement_checked_again(request_for_notice):
    senders = []

    def receive(sender, **_):
        senders.append(sender)

    inputs_changed.connect(receive)
    with as_if_in_force(request_for_notice):
        pass
    assert senders == []
    inputs_changed.send("after the trial", entity=request_for_notice.entity, since=DAY)
    assert senders == ["after the trial"]
