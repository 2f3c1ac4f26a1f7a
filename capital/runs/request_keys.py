"""Lets a caller repeat a request to start a run, and get the same run."""

from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity
from capital.runs.models import RequestKey, Run


def keyed_run(entity: LegalEntity, key: str, request: str) -> Run | None:
    known = RequestKey.objects.filter(run__entity=entity, key=key).select_related("run").first()
    if known and known.request != request:
        raise InputError("This Idempotency-Key was used for another request. Choose a new one.")
    return known.run if known else None


def remember_key(run: Run, key: str, request: str) -> None:
    if key:
        RequestKey.objects.create(run=run, key=key, request=request)
