from django.apps import AppConfig


class RunsConfig(AppConfig):
    name = "capital.runs"
    verbose_name = "Parameters and runs"
