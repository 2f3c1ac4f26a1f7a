"""Registers the governance app, and connects its signal receivers."""

from typing import Any

from django.apps import AppConfig
from django.core.management import call_command
from django.db.models.signals import post_migrate, pre_migrate


def _create_cache_table(using: str, **_: Any) -> None:
    call_command("createcachetable", database=using, verbosity=0)


class GovernanceConfig(AppConfig):
    """Keeps the database's guards in place across migrations, and logs changes to second factors."""

    name = "capital.governance"
    verbose_name = "Governance"

    def ready(self) -> None:
        from allauth.mfa.signals import authenticator_added, authenticator_removed

        from capital.governance import accounts, guards

        # SQLite drops a table's triggers when a migration rebuilds it, so they are put back every time.
        pre_migrate.connect(guards.remove, sender=self)
        post_migrate.connect(guards.install, sender=self)
        post_migrate.connect(_create_cache_table, sender=self)
        for signal in (authenticator_added, authenticator_removed):
            signal.connect(accounts.record_second_factor)
