"""Stores what an analysis found."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from capital.engine.core.findings import Finding
from capital.governance import audit, blobs
from capital.governance.models import Event
from capital.runs.models import Run
from capital.runs.steps import Outcome, conclude
from reports.models import Analysis

ANALYSIS_SCHEMA = 1


def store_analysis(run: Run, kind: str, day: date, content: dict[str, Any], findings: Iterable[Finding]) -> Outcome:
    """Stores the content with its findings, and ends the run with a link to it."""
    content = content | {"schema": ANALYSIS_SCHEMA, "entity": run.entity.particulars(), "date": day}
    with audit.audited():
        # The step may be delivered twice.
        analysis = Analysis.objects.filter(run=run).first()
        if analysis is None:
            digest = blobs.store_json(content | {"findings": [asdict(finding) for finding in findings]})
            analysis = Analysis.objects.create(entity=run.entity, run=run, kind=kind, day=day, content_id=digest)
            summary = f"Stored: {run}"
            audit.record(Event.RESULTS_STORED, summary, user=run.started_by, entity=run.entity, rows=[analysis])
        message = "The analysis is ready. No official figure has changed."
        return conclude(run, Outcome(message=message, link=analysis.get_absolute_url()))
