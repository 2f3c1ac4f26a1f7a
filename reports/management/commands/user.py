from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, rights
from capital.governance.models import Role, User
from reports.management import base
from reports.management.deciding import read_password


class Command(base.Command):
    help = "Adds an account or sets its password, and grants or revokes its roles."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", action="append", default=[], choices=Role.values, help="grant it; may repeat")
        parser.add_argument("--revoke", action="append", default=[], choices=Role.values, help="may repeat")
        parser.add_argument("--entity", help="the entity's code, where there are several")
        parser.add_argument("--email", help="where notices of the workflow go")
        parser.add_argument("--set-password", action="store_true", help="asked for, or read from ATRISK_PASSWORD")
        parser.add_argument("--unlock", action="store_true", help="end a lock-out after wrong passwords")
        parser.add_argument("--reset-second-factor", action="store_true", help="for a lost authenticator")
        parser.add_argument(
            "--identity", metavar="SUBJECT", help="the OpenID Connect subject that signs in as it; '' for none"
        )

    def run(self, options: dict[str, Any]) -> None:
        user = User.objects.filter(username=options["username"]).first() or User(username=options["username"])
        entity = base.chosen_entity(options["entity"]) if options["role"] or options["revoke"] else None
        user.email = options["email"] or user.email
        needs_password = user.pk is None or options["set_password"]
        password = read_password(f"New password for {user.username}: ") if needs_password else ""
        try:
            user.full_clean(exclude=["password"])
            if needs_password:
                validate_password(password, user)
        except ValidationError as error:
            raise InputError(*error.messages) from None
        with audit.audited():
            if needs_password:
                accounts.set_password(user, password)
            user.save()
            if options["unlock"]:
                accounts.unlock(user)
            if options["reset_second_factor"]:
                accounts.reset_second_factor(user)
            if options["identity"] is not None:
                accounts.link_identity(user, options["identity"])
            if entity:
                accounts.grant_at_once(user, entity, options["role"], "Granted on the command line.")
                for grant in rights.active_grants().filter(user=user, entity=entity, role__in=options["revoke"]):
                    accounts.revoke(grant, user=None)
        roles = [f"{grant.entity.code}: {grant.role}" for grant in rights.active_grants().filter(user=user)]
        self.answer(
            {"username": user.username, "roles": roles},
            text=f"{user.username} has the roles: {', '.join(roles) or 'none'}.",
        )
