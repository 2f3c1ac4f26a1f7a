"""Lets the lower apps tell the reports app of something, without importing it."""

from django.dispatch import Signal

inputs_changed = Signal()
"""Sent inside the change's transaction, with `entity` and `since`, the first day that it can affect.

For the tables that have no date, `since` is `date.max`.
"""
