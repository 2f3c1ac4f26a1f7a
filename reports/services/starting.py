"""Starts the run behind any kind of statement."""

from datetime import date

from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity, User
from capital.runs.models import Run
from capital.runs.selectors import parameters_in_force
from reports.kinds.registry import daily_reports, one_year_reports
from reports.selectors.statements import usual_kind
from reports.services.close import create_close
from reports.services.simulating import create_simulation


def create_report_run(
    *, entity: LegalEntity, kind: str | None, day: date, first: date | None, user: User | None, queued: bool
) -> Run:
    """Creates a close or a one-year simulation, whichever the kind needs. No kind means the entity's usual one."""
    kind = kind or usual_kind(entity, day)
    if kind in one_year_reports():
        if first:
            raise InputError(f"The {kind} report is of one day. Leave out the day to start from.")
        return create_simulation(entity=entity, kind=kind, day=day, user=user, queued=queued)
    regime = daily_reports()[kind].regime
    if regime.name not in parameters_in_force(entity, day).regimes:
        raise InputError(f"{entity} does not run {regime.name} on {day}. Set it as its regime or parallel_regime.")
    return create_close(entity=entity, day=day, first=first, user=user, queued=queued)
