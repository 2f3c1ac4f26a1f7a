"""Registers the market data app."""

from django.apps import AppConfig


class MarketDataConfig(AppConfig):
    """The app's name in the administration."""

    name = "capital.marketdata"
    verbose_name = "Market data"
