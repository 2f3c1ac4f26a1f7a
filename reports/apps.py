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
    "effects",
)


class ReportsConfig(AppConfig):
    """Connects the app to the others when Django starts."""

    name = "reports"
    verbose_name = "Reports"

    def ready(self) -> None:
        from capital.governance.observers import observe_approvals
        from capital.governance.signals import inputs_changed
        from reports.models.corrections import held_load_approved
        from reports.services.corrections import mark_outdated
        from reports.services.loading import store_held_load
        from reports.services.taken_changes import noting_approval

        inputs_changed.connect(mark_outdated)
        held_load_approved.connect(store_held_load)
        observe_approvals(noting_approval)
        for module in MODULES_WITH_ACTIONS:
            import_module(f"reports.services.{module}")
