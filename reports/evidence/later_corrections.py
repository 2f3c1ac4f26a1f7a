"""Which of the corrections since a pack was made would change its figures."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from capital.engine.core.corrections import CORRECTIONS, Correction
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from reports.documents.formatting import shown
from reports.evidence.comparison import RELATIVE_TOLERANCE
from reports.kinds.report import Report


def _changes(report: Report[Any], filed: Mapping[str, Any], corrected: Mapping[str, Any]) -> list[str]:
    """The headline figures that differ, in words."""
    changes = []
    for name, figure in report.figures.items():
        before = filed[name]
        after = corrected[name]
        are_numbers = isinstance(before, float) and isinstance(after, float)
        if before != after and not (are_numbers and math.isclose(before, after, rel_tol=RELATIVE_TOLERANCE)):
            changes.append(f"{figure.label} from {shown(before, figure.style)} to {shown(after, figure.style)}")
    return changes


def later_corrections(
    report: Report[Any], filed: Any, passed_over: Collection[Correction], build_with: Callable[[Correction], Any]
) -> list[Finding]:
    """Builds the statement again with each correction that it passed over, and names those that move its headline."""
    findings = []
    for correction in CORRECTIONS:
        if correction not in passed_over:
            continue
        try:
            changes = _changes(report, report.headline(filed), report.headline(build_with(correction)))
            effect = f"It would change: {'; '.join(changes)}." if changes else ""
        except InputError as error:
            effect = f"With it, these inputs would be refused: {error}"
        if effect:
            message = f"Engine version {correction.version} made the correction {correction.name}. {correction.summary}"
            findings.append(Finding("later_correction", "info", f"{message} {effect}", correction.name))
    return findings
