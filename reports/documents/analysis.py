"""The frame of an analysis's document."""

from collections.abc import Mapping
from typing import Any

from reports.documents.common import day_of, findings_section
from reports.documents.comparison import comparison_sections
from reports.documents.layout import Document
from reports.documents.study import study_sections


def analysis_document(kind: str, content: Mapping[str, Any], footer: str) -> Document:
    is_study = kind == "study"
    sections = study_sections(content, content["entity"]["name"]) if is_study else comparison_sections(content)
    return Document(
        title=f"Risk study: {content['model']}" if is_study else "Model comparison",
        basis="For validation",
        entity=content["entity"],
        day=day_of(str(content["date"])),
        status="No official figure",
        is_draft=False,
        footer=footer,
        sections=[*sections, findings_section(content["findings"], "Findings", "always")],
    )
