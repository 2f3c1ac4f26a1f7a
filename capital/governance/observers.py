"""Lets the reports app see the database just before and just after a governed record takes effect."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from capital.governance.models import Approval

Observer = Callable[[Approval], AbstractContextManager[None]]
_OBSERVERS: list[Observer] = []


def observe_approvals(observer: Observer) -> None:
    """Registers a context manager, inside which every last stage of approval is then taken."""
    if observer not in _OBSERVERS:
        _OBSERVERS.append(observer)


@contextmanager
def observed(approval: Approval, *, takes_effect: bool) -> Iterator[None]:
    """Surrounds a step of the workflow. Observers see only the step by which the record takes effect."""
    with ExitStack() as stack:
        if takes_effect:
            for observer in _OBSERVERS:
                stack.enter_context(observer(approval))
        yield
