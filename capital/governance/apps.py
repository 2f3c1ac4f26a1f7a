from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class GovernanceConfig(AppConfig):
    name = "capital.governance"
    verbose_name = "Governance"

    def ready(self) -> None:
        from capital.governance import guards

        # SQLite drops a table's triggers when a migration rebuilds it, so they are put back every time.
        pre_migrate.connect(guards.remove, sender=self)
        post_migrate.connect(guards.install, sender=self)
