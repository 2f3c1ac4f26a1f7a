"""Lets a caller repeat a request to start a run, and get the same run."""

from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity
from capital.runs.models import RequestKey, Run


def keyed_run(entity: LegalEntity, key: str, request: str) -> Run | None:
    """The run that an earlier request with this key started, if any. The two requests must be the same."""
    earlier = RequestKey.objects.filter(run__entity=entity, key=key).select_related("run").first()
    if earlier is None:
        return None
    if earlier.request != request:
        raise InputError("This Idempotency-Key was used for another request. Choose a new one.")
    return earlier.run


def remember_key(run: Run, key: str, request: str) -> None:
    """Notes which run a request started, if the request had a key."""
    if key:
        RequestKey.objects.create(run=run, key=key, request=request)
