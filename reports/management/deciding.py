"""What the workflow commands share."""

import getpass
import os
import sys
from argparse import ArgumentParser
from typing import Any, ClassVar

from axes.utils import reset as reset_attempts
from django.contrib.auth import authenticate
from django.http import HttpRequest

from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.models import Verb
from reports.management.base import Command, add_statement_arguments, chosen_statement


def read_password(prompt: str) -> str:
    """Never from an argument, which other users of the machine could see."""
    if password := os.environ.get("ATRISK_PASSWORD"):
        return password
    return getpass.getpass(prompt) if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")


class DecidingCommand(Command):
    verb: ClassVar[Verb]

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_statement_arguments(parser)
        parser.add_argument("--user", required=True, help="the password is asked for, or read from ATRISK_PASSWORD")
        parser.add_argument("--hash", help="the hash of the statement you read; its first 12 characters suffice")
        parser.add_argument("--comment", default="")
        if self.verb == Verb.APPROVE:
            parser.add_argument("--acknowledge", action="store_true", help="you have read the statement's findings")

    def run(self, options: dict[str, Any]) -> None:
        # With a request, wrong passwords count towards the lock-out here too.
        password = read_password(f"Password of {options['user']}: ")
        user = authenticate(HttpRequest(), username=options["user"], password=password)
        if user is None:
            raise InputError("The username or the password is wrong, or the account is locked for now.")
        reset_attempts(username=user.get_username())
        statement = chosen_statement(options)
        digest, findings = statement.approval.content_id, statement.findings()
        if self.verb == Verb.APPROVE and not options["hash"]:
            raise InputError(
                f"{statement}. {statement.main_figure}.",
                *(f"{finding.severity}: {finding.message}" for finding in findings[:20]),
                f"Nothing was approved. If this is what you mean to approve, add: --hash {digest[:16]} --acknowledge",
            )
        approval = workflow.decide(
            statement.approval,
            self.verb,
            user=user,
            seen=options["hash"] or digest,
            comment=options["comment"],
            acknowledged=range(len(findings)) if options.get("acknowledge") else (),
        )
        result = {"date": statement.day, "version": statement.version, "status": approval.status, "hash": digest}
        self.answer(result, text=f"{statement}: {approval.get_status_display().lower()}.")
