"""Lets the lower apps tell the reports app of something, without importing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.dispatch import Signal


class _SignalThatCanBeMuted(Signal):
    """A signal that one thread can silence for a while, without silencing it for the others."""

    def __init__(self) -> None:
        super().__init__()
        self._is_muted = ContextVar("is_muted", default=False)

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Inside the block, sending the signal calls no receiver."""
        token = self._is_muted.set(True)
        try:
            yield
        finally:
            self._is_muted.reset(token)

    def send(self, sender: Any, **named: Any) -> list[Any]:
        if self._is_muted.get():
            return []
        return super().send(sender, **named)


inputs_changed = _SignalThatCanBeMuted()
"""Sent inside the change's transaction, with `entity` and `since`, the first day that it can affect.

For the tables that have no date, `since` is `date.max`.
"""
