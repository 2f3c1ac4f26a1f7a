"""Registers the governance app, and connects its signal receivers."""

from typing import Any

from django.apps import AppConfig
from django.core.management import call_command
from django.db.models.signals import post_migrate, pre_migrate


def _create_cache_table(using: str, **_: Any) -> None:
    call_command("createcachetable", database=using, verbosity=0)


class GovernanceConfig(AppConfig):
    """Keeps the database's guards in place across migrations, and logs sign-ins and changes to second factors."""

    name = "capital.governance"
    verbose_name = "Governance"

    def ready(self) -> None:
        from allauth.mfa.signals import authenticator_added, authenticator_removed
        from axes.signals import user_locked_out
        from django.contrib.auth.signals import user_logged_in

        from capital.governance import accounts, coverage, guards, sign_in_log

        # SQLite drops a table's triggers when a migration rebuilds it, so they are put back every time.
        pre_migrate.connect(guards.remove, sender=self)
        post_migrate.connect(guards.install, sender=self)
        post_migrate.connect(_create_cache_table, sender=self)
        post_migrate.connect(coverage.take_starting_point_after_migrating, sender=self)
        coverage.watch_other_packages()
        user_logged_in.connect(sign_in_log.record_sign_in)
        user_locked_out.connect(sign_in_log.record_lock_out)
        for signal in (authenticator_added, authenticator_removed):
            signal.connect(accounts.record_second_factor)
