"""Registers the runs app."""

from django.apps import AppConfig


class RunsConfig(AppConfig):
    """The app's name in the administration."""

    name = "capital.runs"
    verbose_name = "Parameters and runs"
