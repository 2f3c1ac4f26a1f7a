from django.apps import AppConfig


class PortfoliosConfig(AppConfig):
    name = "capital.portfolios"
    verbose_name = "Portfolios"
