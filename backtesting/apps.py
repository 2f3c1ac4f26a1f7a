"""Registers the backtesting app."""

from django.apps import AppConfig


class BacktestingConfig(AppConfig):
    """The app's name in the administration."""

    name = "backtesting"
    verbose_name = "Backtesting"
