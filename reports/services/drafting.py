"""Drafts statements."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from capital.engine.core.calendars import name_of_first_days
from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.engine.regimes.registry import regimes_of
from capital.governance import audit, workflow
from capital.governance.models import LegalEntity, Status, User
from capital.governance.models.approvals import IN_FORCE
from capital.runs.pinning import pinned_book
from capital.runs.steps import Outcome
from reports.kinds.daily.adjusted import UnadjustedDay
from reports.kinds.daily.bridges import Bridges
from reports.kinds.registry import REPORTS, daily_reports, one_year_reports
from reports.kinds.schema import StatementContent
from reports.models import Statement
from reports.selectors.checked_quotes import checked_quotes
from reports.selectors.statement_inputs import current_sources, statement_inputs
from reports.selectors.statements import standing_statements, statements_of
from reports.services.adjusted_statements import with_adjustments, with_one_year_adjustments
from reports.services.controls import with_controls
from reports.services.input_review import with_market_findings
from reports.services.monitoring import with_limit_findings


class Drafted(NamedTuple):
    """A day's statement, and whether it is a new one or the one that already stood."""

    statement: Statement
    is_new: bool

    def outcome(self) -> Outcome:
        """What the run that drafted it says when it ends."""
        statement = self.statement
        if not self.is_new:
            message = "Nothing has changed: the statement for this day stands."
        elif statement.restates:
            message = f"Drafted a restatement for {statement.day}."
        else:
            message = f"Drafted the statement for {statement.day}."
        return Outcome(message=message, link=statement.get_absolute_url())


def _in_todays_names(context: Mapping[str, Any]) -> dict[str, Any]:
    """The context of a statement of release 0.1, in which a calendar such as CH-PUBLIC was still called CH."""
    entity = context["entity"]
    return {**context, "entity": {**entity, "calendar": name_of_first_days(entity["calendar"])}}


def _differs_only_by_upgrade(statement: Statement, content: StatementContent) -> bool:
    """Whether the statement was approved under an earlier engine, on the inputs and decisions that still stand."""
    approved = statement.data
    if not statement.approval.in_force or hasattr(statement, "outdated"):
        return False
    if approved["engine_version"] == content["engine_version"]:
        return False
    # A later release may record more, so only what the earlier one recorded is compared.
    context = approved["context"]
    if approved["engine_version"] == "1":
        context = _in_todays_names(context)
    has_same_inputs = approved["inputs"].items() <= content["inputs"].items()
    has_same_context = context.items() <= content["context"].items()
    return has_same_inputs and has_same_context


def store_draft(
    *, entity: LegalEntity, content: StatementContent, sources: Mapping[str, Any], user: User | None
) -> Drafted:
    """Stores the content as the next version of its day's statement.

    Unchanged content keeps the statement there is. Otherwise one that is not yet approved is replaced, and an approved
    one stays and is restated.
    """
    kind = content["kind"]
    day = date.fromisoformat(content["date"])
    if kind in one_year_reports():
        content = with_one_year_adjustments(content, sources["book"])
    with audit.audited():
        versions = list(statements_of(entity, kind).filter(day=day))
        content, changes_listed = with_controls(entity, content, sources["book"], versions)
        if versions and versions[0].approval.status != Status.REPLACED:
            latest = versions[0]
            if latest.approval.content_id == digest_json(content) or _differs_only_by_upgrade(latest, content):
                return Drafted(latest, is_new=False)
            if not latest.approval.in_force:
                workflow.replace(latest.approval, user=user)
        statement = Statement(
            entity=entity,
            kind=kind,
            is_parallel=content["context"].get("is_parallel", False),
            day=day,
            version=len(versions) + 1,
            restates=next((version for version in versions if version.approval.in_force), None),
            headline=REPORTS[kind].headline(content),
            sources={**sources, **changes_listed},
        )
        statement.data = content
        return Drafted(workflow.draft(statement, user=user), is_new=True)


def _replace_drafts_of_other_kinds(entity: LegalEntity, day: date, kinds: list[str], user: User | None) -> None:
    """After a change of regime, the day's drafts under the old one can no longer be signed."""
    for kind in daily_reports():
        if kind not in kinds:
            for draft in standing_statements(entity, kind).filter(day=day).exclude(approval__status__in=IN_FORCE):
                workflow.replace(draft.approval, user=user)


def draft_statements(
    *, entity: LegalEntity, day: date, bridges: Bridges, unadjusted: UnadjustedDay | None, user: User | None
) -> tuple[Statement, Outcome]:
    """Drafts one statement for each of the day's regimes, from the stored results, and gives the official one.

    A fault in the parallel run does not stop the official one.
    """
    with audit.audited():
        sources = current_sources(entity)
        kinds = [regime.report for regime in regimes_of(pinned_book(sources["book"]).parameters_on(day))]
        _replace_drafts_of_other_kinds(entity, day, kinds, user)

        def draft(kind: str) -> Drafted:
            inputs = statement_inputs(entity, kind, day, sources, bridges=bridges)
            content = daily_reports()[kind].build(inputs)
            content = with_adjustments(entity, content, inputs, sources, unadjusted)
            content = with_market_findings(entity, content, sources, checked_quotes(entity, kind, day, inputs.book))
            content = with_limit_findings(entity, content)
            return store_draft(entity=entity, content=content, sources=sources, user=user)

        official, is_new = draft(kinds[0])
        failure = ""
        for parallel_kind in kinds[1:]:
            try:
                is_new |= draft(parallel_kind).is_new
            except InputError as error:
                failure = f" The parallel run has no statement: {error}"
        outcome = Drafted(official, is_new).outcome()
        return official, replace(outcome, message=outcome.message + failure)
