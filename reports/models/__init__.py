"""What the reports app stores: statements and their files, adjustments, analyses, uploads and nightly closes."""

from reports.models.adjustments import Adjustment
from reports.models.analyses import Analysis
from reports.models.nights import Night
from reports.models.statements import Outdated, SealedFile, Statement
from reports.models.uploads import RememberedReading, Upload

__all__ = ["Adjustment", "Analysis", "Night", "Outdated", "RememberedReading", "SealedFile", "Statement", "Upload"]
