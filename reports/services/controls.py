"""Adds the controls to a statement that is being drafted: what changed around it, and the checks of its inputs.

They are a record of the moment of drafting. So they never restate an approved day by themselves, and they renew a
draft only when there is something new for its approver to check.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, cast

from django.db.models import Max

from capital.engine.book.supplied import CONTROL_TOTALS
from capital.engine.core.encoding import digest_json
from capital.engine.core.findings import Finding
from capital.governance.models import LegalEntity, Status
from capital.runs.pinning import pinned_book
from reports.kinds.control_findings import CONTROL_CODES, GOVERNED_CHANGE, as_differences, control_findings
from reports.kinds.controls import Controls, ListedChange, StoredEffect
from reports.kinds.registry import daily_reports
from reports.kinds.schema import StatementContent, warnings_first
from reports.models import Statement, TakenChange
from reports.selectors.effects import effect_of_change
from reports.selectors.missed_days import missed_days
from reports.selectors.statements import result_of
from reports.services.day_on_day import TolerancesInForce, closed_portfolios, compare_days, day_before, reconcile

NOT_MEASURED = StoredEffect(statement="", figures=[], note="It had not been measured when this was drafted.")


class Controlled(NamedTuple):
    """A statement's content with its controls, and the sources that say which changes it lists."""

    content: StatementContent
    sources: dict[str, int]


def _last_change_seen(entity: LegalEntity, kind: str, versions: Sequence[Statement]) -> int:
    """The number of the last change that this statement need not list, because an approved one has."""
    if versions:
        latest = versions[0]
        # A draft keeps its starting point, whatever is approved meanwhile. A restatement starts from its original.
        return latest.sources.get("last_change" if latest.approval.in_force else "changes_after", 0)
    approved = Statement.objects.in_force().filter(entity=entity)
    if kind in daily_reports():
        approved = approved.filter(kind__in=list(daily_reports()), is_parallel=False)
    return max((number or 0 for number in approved.values_list("sources__last_change", flat=True)), default=0)


def _restates_unfiled(versions: Sequence[Statement]) -> bool:
    original = next((version for version in versions if version.approval.in_force), None)
    return original is not None and original.approval.status != Status.FILED


def _listed(change: TakenChange, *, restates_unfiled: bool) -> ListedChange:
    effect = None
    if change.before_id is not None:
        effect = effect_of_change(change) or NOT_MEASURED
        if restates_unfiled:
            # The figures before are the original's, and a regulator will read this content.
            effect = as_differences(effect)
    return ListedChange(
        number=change.pk,
        title=change.title,
        took_effect=change.taken.date().isoformat(),
        is_correction=change.is_correction,
        values=change.values,
        made_by=change.made_by,
        approved_by=change.approved_by,
        reason=change.reason,
        effect=effect,
    )


def _daily_checks(entity: LegalEntity, day: date, book_digest: str) -> Controls:
    book = pinned_book(book_digest)
    tolerances = TolerancesInForce(entity)
    portfolios = closed_portfolios(book, day, entity.results.filter(day=day).first())
    compared = compare_days(closed_portfolios(book, *day_before(entity, book, day)), portfolios, tolerances)
    reconciled = reconcile(entity, portfolios, tolerances)
    missed = missed_days(entity, day)

    checks = Controls()
    if compared:
        checks["day_on_day"] = compared
    if reconciled:
        checks["control_totals"] = reconciled
    if missed:
        checks["missed"] = missed
    return checks


def unseen_control_totals(statement: Statement) -> list[Finding]:
    """The differences that a daily statement does not show, because its control totals came after its drafting."""
    entity = statement.entity
    totals = entity.supplied.filter(table=CONTROL_TOTALS, day=statement.day)
    if not totals.filter(pk__gt=statement.sources["last_supplied"]).exists():
        return []
    portfolios = closed_portfolios(pinned_book(statement.sources["book"]), statement.day, result_of(statement))
    findings = control_findings(Controls(control_totals=reconcile(entity, portfolios, TolerancesInForce(entity))))
    shown = statement.findings()
    return [finding for finding in findings if finding.severity == "warning" and finding not in shown]


def _hash_without_controls(content: Mapping[str, Any]) -> str:
    rest = {name: value for name, value in content.items() if name != "controls"}
    findings = [Finding(**stored) for stored in content["findings"]]
    rest["findings"] = warnings_first(finding for finding in findings if finding.code not in CONTROL_CODES)
    return digest_json(rest)


def _to_be_checked(controls: Controls) -> list[Finding]:
    return [finding for finding in control_findings(controls) if finding.code != GOVERNED_CHANGE]


def _stands(latest: Statement, content: StatementContent, controls: Controls) -> bool:
    """Whether the day's latest version stays as it is."""
    if latest.approval.status == Status.REPLACED:
        return False
    if _hash_without_controls(latest.data) != _hash_without_controls(content):
        return False
    return latest.approval.in_force or _to_be_checked(latest.data.get("controls", {})) == _to_be_checked(controls)


def with_controls(
    entity: LegalEntity, content: StatementContent, book_digest: str, versions: Sequence[Statement]
) -> Controlled:
    """The content with its controls, or that of the day's latest version if it stands. `versions` are the day's."""
    kind = content["kind"]
    changes_after = _last_change_seen(entity, kind, versions)
    changes = entity.taken_changes.filter(pk__gt=changes_after).select_related("approval")
    last_change = entity.taken_changes.aggregate(last=Max("pk"))["last"] or 0
    sources = {"changes_after": changes_after, "last_change": last_change}

    controls = Controls()
    if kind in daily_reports():
        controls = _daily_checks(entity, date.fromisoformat(content["date"]), book_digest)
    if changes:
        controls["changes"] = [_listed(change, restates_unfiled=_restates_unfiled(versions)) for change in changes]
    if versions and _stands(versions[0], content, controls):
        return Controlled(cast(StatementContent, versions[0].data), sources)
    if not controls:
        return Controlled(content, sources)

    controlled = content.copy()
    controlled["controls"] = controls
    findings = [Finding(**stored) for stored in content["findings"]]
    controlled["findings"] = warnings_first([*control_findings(controls), *findings])
    return Controlled(controlled, sources)
