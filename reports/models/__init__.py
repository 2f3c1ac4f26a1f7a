"""What the reports app stores: statements and their files, changes, analyses, uploads and nightly closes."""

from reports.models.acceptances import Acceptance
from reports.models.adjustments import Adjustment
from reports.models.analyses import Analysis
from reports.models.checked_quotes import CheckedQuote
from reports.models.corrections import Effect, HeldLoad, Route, TakenChange
from reports.models.nights import Night
from reports.models.statements import Outdated, SealedFile, Statement
from reports.models.tolerances import Tolerances
from reports.models.uploads import RememberedReading, Upload

__all__ = [
    "Acceptance",
    "Adjustment",
    "Analysis",
    "CheckedQuote",
    "Effect",
    "HeldLoad",
    "Night",
    "Outdated",
    "RememberedReading",
    "Route",
    "SealedFile",
    "Statement",
    "TakenChange",
    "Tolerances",
    "Upload",
]
