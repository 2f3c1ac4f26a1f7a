from argparse import ArgumentParser
from datetime import date

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.governance import accounts, audit, passwords, rights, tokens
from capital.governance.models import LegalEntity, Role, User
from reports.management import base
from reports.management.arguments import add_entity_argument, chosen_entity
from reports.management.passwords import read_password


def _check(user: User, password: str | None) -> None:
    try:
        user.full_clean(exclude=["password"])
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        raise InputError(*error.messages) from None


def _change_how_it_signs_in(user: User, options: base.Options) -> None:
    if options["unlock"]:
        accounts.unlock(user)
    if options["reset_second_factor"]:
        accounts.reset_second_factor(user)
    if options["identity"] is not None:
        accounts.link_identity(user, options["identity"])
    if options["revoke_tokens"]:
        tokens.revoke_all(user, actor=None)
    if options["invite"]:
        passwords.invite(user, invited_by=None)


def _change_roles(user: User, entity: LegalEntity, options: base.Options) -> None:
    reason = "Granted on the command line."
    accounts.grant_at_once(
        user, entity, options["role"], reason, first_day=options["first_day"], last_day=options["last_day"]
    )
    for grant in rights.unended_grants().filter(user=user, entity=entity, role__in=options["revoke"]):
        accounts.revoke(grant, user=None)


def _tokens_left(user: User) -> list[Finding]:
    names = [token.name for token in tokens.valid_tokens().filter(user=user)]
    if not names:
        return []
    message = f"The API tokens of {user.username} still work: {listed(names)}. To end them, add --revoke-tokens."
    return [Finding("tokens_still_valid", "warning", message)]


class Command(base.Command):
    help = "Adds or invites an account, sets its password, and grants or revokes its roles."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", action="append", default=[], choices=Role.values, help="grant it; may repeat")
        parser.add_argument("--first-day", type=date.fromisoformat, metavar="DATE", help="of the roles granted")
        parser.add_argument("--last-day", type=date.fromisoformat, metavar="DATE", help="of the roles granted")
        parser.add_argument("--revoke", action="append", default=[], choices=Role.values, help="may repeat")
        add_entity_argument(parser)
        parser.add_argument("--email", help="where notices of the workflow and links for a password go")
        password = parser.add_mutually_exclusive_group()
        password.add_argument("--set-password", action="store_true", help="asked for, or read from ATRISK_PASSWORD")
        password.add_argument(
            "--invite",
            action="store_true",
            help="mail a one-time link to choose a password, or print it if the account has no address",
        )
        parser.add_argument("--revoke-tokens", action="store_true", help="end all the account's API tokens")
        parser.add_argument("--unlock", action="store_true", help="end a lock-out after wrong passwords")
        parser.add_argument("--reset-second-factor", action="store_true", help="for a lost authenticator")
        parser.add_argument(
            "--identity", metavar="SUBJECT", help="the OpenID Connect subject that signs in as it; '' for none"
        )

    def run(self, options: base.Options) -> None:
        if (options["first_day"] or options["last_day"]) and not options["role"]:
            raise InputError("--first-day and --last-day limit a role. Name it with --role.")
        user = User.objects.filter(username=options["username"]).first() or User(username=options["username"])
        entity = chosen_entity(options["entity"]) if options["role"] or options["revoke"] else None
        is_new = user.pk is None
        has_new_address = bool(options["email"]) and options["email"] != user.email
        user.email = options["email"] or user.email
        password = None
        if options["set_password"] or (is_new and not options["invite"]):
            password = read_password(f"New password for {user.username}: ")
        elif is_new:
            user.set_unusable_password()
        _check(user, password)

        with audit.audited():
            if password is not None:
                accounts.set_password(user, password)
            user.save()
            if has_new_address and not is_new:
                accounts.record_change(user, f"Set the email address of {user.username} to {user.email}")
            _change_how_it_signs_in(user, options)
            if entity:
                _change_roles(user, entity, options)
        self._report(user, is_invited=options["invite"], has_new_password=password is not None)

    def _report(self, user: User, *, is_invited: bool, has_new_password: bool) -> None:
        grants = rights.unended_grants().filter(user=user, user__is_active=True)
        roles = [f"{grant.entity.code}: {grant.role} {grant.period}".strip() for grant in grants]
        result: dict[str, object] = {"username": user.username, "roles": roles}
        text = f"{user.username} has the roles: {', '.join(roles) or 'none'}."
        if is_invited and user.email:
            text += f"\n{passwords.where_the_link_went(user)}"
        elif is_invited:
            result["link"] = passwords.link_for(user)
            text += f"\nPass on this link, which works once, within {passwords.days_valid()} days: {result['link']}"
        self.answer(result, _tokens_left(user) if has_new_password else [], text)
