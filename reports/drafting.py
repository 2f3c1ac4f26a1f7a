"""Drafts statements."""

from datetime import date

from capital.engine.encoding import digest_json
from capital.governance import audit, workflow
from capital.governance.models import LegalEntity, User
from capital.runs.steps import Outcome
from reports.input_review import with_market_findings
from reports.models import Statement
from reports.selectors import Sources, basis_for, current_sources, loaders_since_last_approval, statements_of
from reports.statement import Content
from reports.statement.content import build_content
from reports.statement.explanation import Walks
from reports.statement.kinds import headline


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
        if latest and latest.approval.content_id == digest_json(content):
            return latest, False
        if latest and not latest.approval.in_force:
            workflow.replace(latest.approval, user=user)
        statement = Statement(
            entity=entity,
            kind=kind,
            day=day,
            version=len(versions) + 1,
            restates=next((each for each in versions if each.approval.in_force), None),
            headline=headline(content),
            sources=sources | {"loaded_by": loaders_since_last_approval(entity, kind)},
        )
        statement.data = content
        return workflow.draft(statement, user=user), True


def draft_statement(*, entity: LegalEntity, day: date, walks: Walks, user: User | None) -> tuple[Statement, bool]:
    """The market-risk statement, from the stored results."""
    with audit.audited():
        sources = current_sources(entity)
        content = with_market_findings(entity, build_content(basis_for(entity, day, sources, walks=walks)), sources)
        return store_draft(entity=entity, content=content, sources=sources, user=user)


def drafted(statement: Statement, is_new: bool) -> Outcome:
    message = f"Drafted {'a restatement' if statement.restates else 'the statement'} for {statement.day}."
    unchanged = "Nothing has changed: the statement for this day stands."
    return Outcome(message=message if is_new else unchanged, link=statement.get_absolute_url())
