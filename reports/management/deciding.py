"""What `submit`, `approve` and `reject` share."""

from argparse import ArgumentParser
from typing import ClassVar

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance import workflow
from capital.governance.models import Verb
from reports.management.arguments import add_statement_arguments, chosen_statement
from reports.management.base import Command, Options, finding_line
from reports.management.passwords import sign_in
from reports.models import Statement

MOST_FINDINGS_SHOWN = 20


def _request_to_confirm(statement: Statement, findings: list[Finding]) -> InputError:
    """An approval binds to the hash that its approver read, so without one the statement is only shown."""
    digest = statement.approval.content_id
    return InputError(
        f"{statement}. {statement.main_figure}.",
        *(finding_line(finding) for finding in findings[:MOST_FINDINGS_SHOWN]),
        f"Nothing was approved. If this is what you mean to approve, add: --hash {digest[:16]} --acknowledge",
    )


class DecidingCommand(Command):
    """A command that takes one step of the workflow on a statement, in the name of a user."""

    verb: ClassVar[Verb]

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_statement_arguments(parser)
        parser.add_argument("--user", required=True, help="the password is asked for, or read from ATRISK_PASSWORD")
        parser.add_argument("--hash", help="the hash of the statement you read; its first 12 characters suffice")
        parser.add_argument("--comment", default="")
        if self.verb == Verb.APPROVE:
            parser.add_argument("--acknowledge", action="store_true", help="you have read the statement's findings")

    def run(self, options: Options) -> None:
        user = sign_in(options["user"])
        statement = chosen_statement(options)
        digest = statement.approval.content_id
        findings = statement.findings()
        if self.verb == Verb.APPROVE and not options["hash"]:
            raise _request_to_confirm(statement, findings)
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
