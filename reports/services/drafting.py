"""Drafts statements."""

from dataclasses import replace
from datetime import date

from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError, Problems
from capital.governance import audit, workflow
from capital.governance.models import LegalEntity, Status, User
from capital.governance.models.approvals import IN_FORCE
from capital.runs.pinning import pinned_book
from capital.runs.steps import Outcome
from reports.kinds import KIND_OF_REGIME, REGIME_OF_KIND, Content
from reports.kinds.daily.bridges import Bridges
from reports.kinds.daily.content import build_content
from reports.kinds.registry import headline
from reports.models import Statement
from reports.selectors.statements import (
    Sources,
    current_sources,
    loaders_since_last_approval,
    standing_statements,
    statement_inputs,
    statements_of,
)
from reports.services.input_review import with_market_findings


def store_draft(
    *, entity: LegalEntity, content: Content, sources: Sources, user: User | None
) -> tuple[Statement, bool]:
    """Gives the day's statement, and whether it is new.

    Unchanged content keeps the statement there is. Otherwise one that is not yet approved is replaced,
    and an approved one stays and is restated.
    """
    kind, day = content["kind"], date.fromisoformat(content["date"])
    with audit.audited():
        versions = list(statements_of(entity, kind).filter(day=day))
        latest = versions[0] if versions else None
        if latest and latest.approval.content_id == digest_json(content) and latest.approval.status != Status.REPLACED:
            return latest, False
        if latest and not latest.approval.in_force and latest.approval.status != Status.REPLACED:
            workflow.replace(latest.approval, user=user)
        statement = Statement(
            entity=entity,
            kind=kind,
            is_parallel=content["context"].get("is_parallel", False),
            day=day,
            version=len(versions) + 1,
            restates=next((each for each in versions if each.approval.in_force), None),
            headline=headline(content),
            sources=sources | {"loaded_by": loaders_since_last_approval(entity, kind)},
        )
        statement.data = content
        return workflow.draft(statement, user=user), True


def draft_statements(*, entity: LegalEntity, day: date, walks: Bridges, user: User | None) -> tuple[Statement, Outcome]:
    """From the stored results, one for each of the day's regimes. A parallel run's fault does not stop the other."""
    with audit.audited():
        sources, problems = current_sources(entity), Problems()
        kinds = [KIND_OF_REGIME[regime] for regime in pinned_book(sources["book"]).parameters_on(day).regimes]
        for kind in REGIME_OF_KIND.keys() - kinds:
            for obsolete in standing_statements(entity, kind).filter(day=day).exclude(approval__status__in=IN_FORCE):
                workflow.replace(obsolete.approval, user=user)

        def draft(kind: str) -> tuple[Statement, bool]:
            content = build_content(statement_inputs(entity, kind, day, sources, walks=walks))
            content = with_market_findings(entity, content, sources)
            return store_draft(entity=entity, content=content, sources=sources, user=user)

        official, is_new = draft(kinds[0])
        for kind in kinds[1:]:
            with problems.gathering():
                is_new |= draft(kind)[1]
        outcome = drafted(official, is_new)
        failure = f" The parallel run has no statement: {InputError(*problems.found)}" * bool(problems.found)
        return official, replace(outcome, message=outcome.message + failure)


def drafted(statement: Statement, is_new: bool) -> Outcome:
    message = f"Drafted {'a restatement' if statement.restates else 'the statement'} for {statement.day}."
    unchanged = "Nothing has changed: the statement for this day stands."
    return Outcome(message=message if is_new else unchanged, link=statement.get_absolute_url())
