"""Starts the run behind any kind of statement."""

from datetime import date

from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity, User
from capital.runs.models import Run
from capital.runs.selectors import parameters_in_force
from reports.kinds import REGIME_OF_KIND, YEARLY_KINDS
from reports.selectors.statements import usual_kind
from reports.services.close import create_close
from reports.services.simulating import create_simulation


def create_report_run(
    *, entity: LegalEntity, kind: str | None, day: date, first: date | None, user: User | None, queued: bool
) -> Run:
    kind = kind or usual_kind(entity, day)
    if kind not in YEARLY_KINDS:
        if REGIME_OF_KIND[kind] not in parameters_in_force(entity, day).regimes:
            raise InputError(
                f"{entity} does not run {REGIME_OF_KIND[kind]} on {day}. Set it as its regime or parallel_regime."
            )
        return create_close(entity=entity, day=day, first=first, user=user, queued=queued)
    if first:
        raise InputError(f"The {kind} report is of one day. Leave out the day to start from.")
    return create_simulation(entity=entity, kind=kind, day=day, user=user, queued=queued)
