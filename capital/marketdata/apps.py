from django.apps import AppConfig


class MarketDataConfig(AppConfig):
    name = "capital.marketdata"
    verbose_name = "Market data"
