from importlib import import_module

from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"
    verbose_name = "Reports"

    def ready(self) -> None:
        from capital.governance.signals import inputs_changed
        from reports.services.corrections import mark_outdated

        inputs_changed.connect(mark_outdated)
        # Importing registers the steps' actions, which workers look up by name.
        for module in (
            "close",
            "simulating",
            "stress_review",
            "analyses.study",
            "analyses.explanation",
            "analyses.comparison",
            "uploads",
        ):
            import_module(f"reports.services.{module}")
