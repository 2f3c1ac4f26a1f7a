from argparse import ArgumentParser

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, rights
from capital.governance.models import LegalEntity, Role, User
from reports.management import base
from reports.management.arguments import (
    add_entity_argument,
    chosen_entity,
)
from reports.management.passwords import read_password


def _validate(user: User, new_password: str | None) -> None:
    try:
        user.full_clean(exclude=["password"])
        if new_password is not None:
            validate_password(new_password, user)
    except ValidationError as error:
        raise InputError(*error.messages) from None


def _save_account(user: User, new_password: str | None, options: base.Options) -> None:
    if new_password is not None:
        accounts.set_password(user, new_password)
    user.save()
    if options["unlock"]:
        accounts.unlock(user)
    if options["reset_second_factor"]:
        accounts.reset_second_factor(user)
    if options["identity"] is not None:
        accounts.link_identity(user, options["identity"])


def _change_roles(user: User, entity: LegalEntity, options: base.Options) -> None:
    accounts.grant_at_once(user, entity, options["role"], "Granted on the command line.")
    for grant in rights.active_grants().filter(user=user, entity=entity, role__in=options["revoke"]):
        accounts.revoke(grant, user=None)


class Command(base.Command):
    help = "Adds an account or sets its password, and grants or revokes its roles."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", action="append", default=[], choices=Role.values, help="grant it; may repeat")
        parser.add_argument("--revoke", action="append", default=[], choices=Role.values, help="may repeat")
        add_entity_argument(parser)
        parser.add_argument("--email", help="where notices of the workflow go")
        parser.add_argument("--set-password", action="store_true", help="asked for, or read from ATRISK_PASSWORD")
        parser.add_argument("--unlock", action="store_true", help="end a lock-out after wrong passwords")
        parser.add_argument("--reset-second-factor", action="store_true", help="for a lost authenticator")
        parser.add_argument(
            "--identity", metavar="SUBJECT", help="the OpenID Connect subject that signs in as it; '' for none"
        )

    def run(self, options: base.Options) -> None:
        username = options["username"]
        user = User.objects.filter(username=username).first() or User(username=username)
        if options["email"]:
            user.email = options["email"]
        entity = None
        if options["role"] or options["revoke"]:
            entity = chosen_entity(options["entity"])
        new_password = None
        if user.pk is None or options["set_password"]:
            new_password = read_password(f"New password for {username}: ")
        _validate(user, new_password)

        with audit.audited():
            _save_account(user, new_password, options)
            if entity is not None:
                _change_roles(user, entity, options)

        roles = [f"{grant.entity.code}: {grant.role}" for grant in rights.active_grants().filter(user=user)]
        text = f"{user.username} has the roles: {', '.join(roles) or 'none'}."
        self.answer({"username": user.username, "roles": roles}, text=text)
