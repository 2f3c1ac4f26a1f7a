"""The frame of an analysis's document."""

from typing import Any

from reports.documents.blocks import Document
from reports.kinds.daily.documents.explanation import comparison_of_results
from reports.kinds.sections.common import day_of, findings_section
from reports.services.analyses.documents.comparison import comparison_sections
from reports.services.analyses.documents.study import study_sections


def analysis_document(kind: str, content: Any, footer: str) -> Document:
    """The document of a stored `study`, `comparison` or `explanation`."""
    findings = findings_section(content["findings"], "Findings", "always")
    basis = "For validation"
    if kind == "study":
        title = f"Risk study: {content['model']}"
        sections = [*study_sections(content, content["entity"]["name"]), findings]
    elif kind == "comparison":
        title = "Model comparison"
        sections = [*comparison_sections(content), findings]
    else:
        title = f"The change from {content['change']['since']} to {content['date']}"
        basis = "For information"
        sections = comparison_of_results(content)
    return Document(
        title=title,
        basis=basis,
        entity=content["entity"],
        day=day_of(str(content["date"])),
        status="No official figure",
        is_draft=False,
        footer=footer,
        sections=sections,
    )
