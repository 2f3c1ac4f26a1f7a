from capital.governance.models.approvals import Approval, ApprovalStage, Decision, Governed, RoleGrant, Status, Verb
from capital.governance.models.evidence import AppendOnly, AuditEntry, Blob, ChainHead, Event
from capital.governance.models.people import LegalEntity, Role, User

__all__ = [
    "AppendOnly",
    "Approval",
    "ApprovalStage",
    "AuditEntry",
    "Blob",
    "ChainHead",
    "Decision",
    "Event",
    "Governed",
    "LegalEntity",
    "Role",
    "RoleGrant",
    "Status",
    "User",
    "Verb",
]
