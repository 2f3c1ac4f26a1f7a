"""Drafts a day's statement from the stored results."""

from datetime import date

from capital.engine.encoding import digest_json
from capital.governance import audit, workflow
from capital.governance.models import LegalEntity, User
from reports.input_review import with_market_findings
from reports.models import Statement
from reports.selectors import basis_for, current_sources, loaders_since_last_approval, statements_of
from reports.statement.content import build_content, headline


def draft_statement(*, entity: LegalEntity, day: date, user: User | None) -> tuple[Statement, bool]:
    """Gives the day's statement, and whether it is new.

    Unchanged content keeps the statement there is. Otherwise one that is not yet approved is replaced,
    and an approved one stays and is restated.
    """
    with audit.audited():
        sources = current_sources(entity)
        content = with_market_findings(entity, build_content(basis_for(entity, day, sources)), sources)
        versions = list(statements_of(entity).filter(day=day))
        latest = versions[0] if versions else None
        if latest and latest.approval.content_id == digest_json(content):
            return latest, False
        if latest and not latest.approval.in_force:
            workflow.replace(latest.approval, user=user)
        statement = Statement(
            entity=entity,
            day=day,
            version=len(versions) + 1,
            restates=next((each for each in versions if each.approval.in_force), None),
            headline=headline(content),
            sources=sources | {"loaded_by": loaders_since_last_approval(entity)},
        )
        statement.data = content
        return workflow.draft(statement, user=user), True
