"""What every statement has. Each kind's own schema extends these.

A statement is stored and hashed as JSON, so dates are ISO text. What it holds is listed field by field: a field that
is added to a class elsewhere must not reach it unasked, since that would restate days that are already approved.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NotRequired

from typing_extensions import ReadOnly, TypedDict

from capital.engine.core.findings import Finding
from capital.engine.risk.daily import StoredFinding, stored_findings
from reports.documents.blocks import Style
from reports.kinds.controls import Controls

STATEMENT_SCHEMA = 1


class Context(TypedDict):
    """What people decided, as opposed to what was computed."""

    entity: ReadOnly[Mapping[str, Any]]
    """The entity's particulars: its code, name, currency, calendar and what filings say of it."""
    is_parallel: NotRequired[ReadOnly[bool]]


class AppliedAdjustment(TypedDict):
    """An approved adjustment to a trade, a quote or a P&L that bears on the statement."""

    title: str
    changes: list[list[str]]
    """For each thing that it changes: its name, its old value and its new one."""
    reason: str
    prepared_by: str
    approved_by: str


class AdjustedFigure(TypedDict):
    """A headline figure on the inputs as they were loaded, and with all adjustments."""

    label: str
    style: Style
    before: float | str | None
    after: float | str | None


class Adjusted(TypedDict):
    """The adjustments to a statement's inputs, and what they did."""

    adjustments: list[AppliedAdjustment]
    figures: list[AdjustedFigure]
    why: str
    """Why there are no figures, if the inputs cannot be measured as they were loaded."""


class StatementContent(TypedDict):
    """The part of a statement that sign-off, export, packs and lists may read, whatever its kind."""

    schema: int
    kind: str
    date: str
    engine_version: str
    context: ReadOnly[Context]
    inputs: ReadOnly[Mapping[str, str]]
    """The hashes of what it was computed from, by name."""
    provisional: bool
    """True if something is lacking, so that it cannot be filed. Its findings say what."""
    findings: list[StoredFinding]
    adjusted: NotRequired[Adjusted]
    controls: NotRequired[Controls]


def warnings_first(findings: Iterable[Finding]) -> list[StoredFinding]:
    """The findings as a statement lists them."""
    return stored_findings(sorted(findings, key=lambda finding: finding.severity != "warning"))
