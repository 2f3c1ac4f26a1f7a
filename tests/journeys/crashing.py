"""Loaded by the fault tests' worker."""

import os

from capital.runs.steps import action


@action
def exit_at_once(step):
    os._exit(1)
