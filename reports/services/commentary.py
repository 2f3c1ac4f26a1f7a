"""The preparer's commentary on a one-year report. It is part of the statement, so the approver signs it too."""

import math
from typing import Any

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance import audit, rights
from capital.governance.models import Decision, LegalEntity, User, Verb
from reports.kinds.one_year.schema import Commentary, OneYearContent
from reports.kinds.registry import one_year_reports
from reports.kinds.schema import warnings_first
from reports.models import Statement
from reports.selectors.statements import statements_of
from reports.services.drafting import store_draft

LONGEST_COMMENTARY = 10_000
EARLIER_COMMENTARY = "earlier_commentary"
# Each version gets these findings anew as it is drafted.
ADDED_AGAIN = (EARLIER_COMMENTARY, "input_adjustment")


def _with_commentary(content: OneYearContent[Any], commentary: Commentary | None) -> OneYearContent[Any]:
    """A copy of the content with this commentary or none, and a warning if it was written of other figures."""
    context = content["context"].copy()
    context.pop("commentary", None)
    findings = [Finding(**finding) for finding in content["findings"] if finding["code"] not in ADDED_AGAIN]
    if commentary:
        context["commentary"] = commentary
        report = one_year_reports()[content["kind"]]
        figure = report.figures[report.main_figure]
        if not math.isclose(commentary["main_figure"], figure.read(content)):
            message = (
                f"The commentary was written of an earlier version ({figure.label}: {commentary['main_figure']:,.0f})."
                " Check that it still holds, and save it again."
            )
            findings.append(Finding(EARLIER_COMMENTARY, "warning", message, content["date"]))
    return {**content, "context": context, "findings": warnings_first(findings)}


def with_earlier_commentary(entity: LegalEntity, content: OneYearContent[Any]) -> tuple[OneYearContent[Any], list[int]]:
    """Carries the day's commentary over to a new run, so that it is not lost. It also gives the ids of its authors."""
    latest = statements_of(entity, content["kind"]).filter(day=content["date"]).first()
    if latest is None or "commentary" not in latest.data["context"]:
        return content, []
    return _with_commentary(content, latest.data["context"]["commentary"]), latest.sources.get("prepared_by", [])


def obstacle_to_commentary(statement: Statement) -> str:
    """Why the statement's commentary cannot be changed, or nothing if it can."""
    if statement.kind not in one_year_reports():
        return "Only the economic capital and solvency reports have a commentary."
    if statement != statements_of(statement.entity, statement.kind).filter(day=statement.day).first():
        return "There is a later version of this report. Write the commentary on that one."
    if statement.approval.in_force:
        return "This report is approved, and its commentary with it."
    if hasattr(statement, "outdated"):
        return f"This report is outdated. Run {statement.day} again, and then write the commentary."
    return ""


def write_commentary(*, statement: Statement, text: str, user: User) -> Statement:
    """Drafts the report's next version, with the same figures and this commentary. An empty text takes it out."""
    rights.require(user, rights.Right.PREPARE, statement.entity)
    text = "\n".join(text.strip().splitlines())
    if len(text) > LONGEST_COMMENTARY:
        raise InputError(f"The commentary has {len(text):,} characters. Shorten it to {LONGEST_COMMENTARY:,}.")
    with audit.audited():
        # It may have been approved, outdated or replaced since it was read.
        statement = statements_of(statement.entity, statement.kind).get(pk=statement.pk)
        if obstacle := obstacle_to_commentary(statement):
            raise InputError(obstacle)
        commentary: Commentary = {"text": text, "author": user.get_username(), "main_figure": statement.main_amount}
        content = _with_commentary(statement.data, commentary if text else None)

        # Whoever ran the figures has prepared the new version too, and so cannot approve it.
        drafts = Decision.objects.filter(approval=statement.approval, verb=Verb.DRAFT, user__isnull=False)
        preparers = {user.pk, *drafts.values_list("user", flat=True), *statement.sources.get("prepared_by", [])}
        sources = {**statement.sources, "prepared_by": sorted(preparers)}
        return store_draft(entity=statement.entity, content=content, sources=sources, user=user).statement
