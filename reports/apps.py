from importlib import import_module

from django.apps import AppConfig

# Importing these registers the actions of steps, which workers look up by name.
MODULES_WITH_ACTIONS = (
    "close",
    "simulating",
    "stress_review",
    "analyses.study",
    "analyses.explanation",
    "analyses.comparison",
    "uploads",
)


class ReportsConfig(AppConfig):
    """Connects the app to the others when Django starts."""

    name = "reports"
    verbose_name = "Reports"

    def ready(self) -> None:
        from capital.governance.signals import inputs_changed
        from reports.services.corrections import mark_outdated

        inputs_changed.connect(mark_outdated)
        for module in MODULES_WITH_ACTIONS:
            import_module(f"reports.services.{module}")
