"""Users and legal entities, approvals, stored content and the audit log."""

from capital.governance.models.approvals import (
    Approval,
    ApprovalStage,
    Change,
    Decision,
    Governed,
    RoleGrant,
    Status,
    Verb,
)
from capital.governance.models.evidence import AppendOnly, AuditEntry, Blob, ChainHead, Event
from capital.governance.models.mail import UnsentMail
from capital.governance.models.people import LegalEntity, Role, User
from capital.governance.models.row_changes import RowChange
from capital.governance.models.tokens import ApiToken
from capital.governance.models.watched import Watched

__all__ = [
    "ApiToken",
    "AppendOnly",
    "Approval",
    "ApprovalStage",
    "AuditEntry",
    "Blob",
    "ChainHead",
    "Change",
    "Decision",
    "Event",
    "Governed",
    "LegalEntity",
    "Role",
    "RoleGrant",
    "RowChange",
    "Status",
    "UnsentMail",
    "User",
    "Verb",
    "Watched",
]
