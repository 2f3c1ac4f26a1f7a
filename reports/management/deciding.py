"""What `submit`, `approve` and `reject` share."""

from argparse import ArgumentParser
from datetime import date
from typing import ClassVar

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, workflow
from capital.governance.models import Verb
from reports.management.arguments import add_statement_arguments, chosen_statement
from reports.management.base import Command, Options, finding_line
from reports.management.passwords import sign_in
from reports.models import Statement
from reports.services.accepting import AcceptanceRequest, accept_warnings

MOST_FINDINGS_SHOWN = 20


def _request_to_confirm(statement: Statement) -> InputError:
    """An approval binds to the hash that its approver read, so without one the statement is only shown."""
    standings = statement.standings()
    to_tick = [standing for standing in standings if standing.needs_tick]
    others = [standing for standing in standings if not standing.needs_tick]
    lines = []
    for standing in to_tick + others[:MOST_FINDINGS_SHOWN]:
        lines.append(f"{finding_line(standing.finding)} [{standing.finding.code}: {standing.state.value.lower()}]")
    flags = f"--hash {statement.approval.content_id[:16]}"
    if to_tick:
        flags += " --acknowledge"
    return InputError(
        f"{statement}. {statement.main_figure}.",
        *lines,
        f"Nothing was approved. If this is what you mean to approve, add: {flags}",
    )


def _requested_acceptances(statement: Statement, options: Options) -> list[AcceptanceRequest]:
    codes = options.get("accept") or []
    if not codes and (options.get("until") or options.get("reason")):
        raise InputError("--until and --reason go with --accept CODE, which names the warning.")
    findings = statement.findings()
    warning_codes = sorted({finding.code for finding in findings if finding.severity == "warning"})
    for code in codes:
        if code not in warning_codes:
            raise InputError(f"The statement has no warning '{code}'. It has {listed(warning_codes) or 'none'}.")
    requests = []
    for index, finding in enumerate(findings):
        if finding.severity == "warning" and finding.code in codes:
            requests.append(AcceptanceRequest(index, options["until"], options["reason"]))
    return requests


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
            parser.add_argument("--accept", action="append", metavar="CODE", help="accept the warnings with this code")
            parser.add_argument("--until", type=date.fromisoformat, metavar="DATE", help="the last day of --accept")
            parser.add_argument("--reason", default="", help="why the warnings of --accept may stand")

    def run(self, options: Options) -> None:
        user = sign_in(options["user"])
        statement = chosen_statement(options)
        digest = statement.approval.content_id
        findings = statement.findings()
        if self.verb == Verb.APPROVE and not options["hash"]:
            raise _request_to_confirm(statement)
        acceptances = _requested_acceptances(statement, options)
        with audit.audited():
            approval = workflow.decide(
                statement.approval,
                self.verb,
                user=user,
                seen=options["hash"] or digest,
                comment=options["comment"],
                acknowledged=range(len(findings)) if options.get("acknowledge") else (),
            )
            accept_warnings(approval, acceptances)
        result = {"date": statement.day, "version": statement.version, "status": approval.status, "hash": digest}
        self.answer(result, text=f"{statement}: {approval.get_status_display().lower()}.")
