"""Registers the portfolios app."""

from django.apps import AppConfig


class PortfoliosConfig(AppConfig):
    """The app's name in the administration."""

    name = "capital.portfolios"
    verbose_name = "Portfolios"
