"""The frame of an analysis's document."""

from collections.abc import Callable, Mapping
from typing import Any

from reports.documents.blocks import Document, Section
from reports.kinds.daily.documents.explanation import comparison_of_results
from reports.kinds.sections.common import day_of, findings_section
from reports.services.analyses.documents.comparison import comparison_sections
from reports.services.analyses.documents.study import study_sections


def analysis_document(kind: str, content: Mapping[str, Any], footer: str) -> Document:
    sections: Callable[[Any], list[Section]]
    title, sections = "Model comparison", comparison_sections
    if kind == "study":
        title, sections = (
            f"Risk study: {content['model']}",
            lambda content: study_sections(content, content["entity"]["name"]),
        )
    elif kind == "explanation":
        title, sections = f"The change from {content['change']['since']} to {content['date']}", comparison_of_results
    return Document(
        title=title,
        basis="For information" if kind == "explanation" else "For validation",
        entity=content["entity"],
        day=day_of(str(content["date"])),
        status="No official figure",
        is_draft=False,
        footer=footer,
        sections=[
            *sections(content),
            *[findings_section(content["findings"], "Findings", "always")] * (kind != "explanation"),
        ],
    )
