from argparse import ArgumentParser
from pathlib import Path

from capital.engine.core.errors import InputError
from reports.management import base
from reports.management.arguments import add_statement_arguments, chosen_statement
from reports.management.passwords import sign_in
from reports.services.commentary import write_commentary


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not plain text in UTF-8. Save it so, or give --text.") from None


class Command(base.Command):
    help = "Writes the preparer's commentary into a draft economic capital or solvency report, as its next version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_statement_arguments(parser)
        parser.add_argument("--user", required=True, help="the password is asked for, or read from ATRISK_PASSWORD")
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("--text", help="the commentary; an empty one takes it out")
        source.add_argument("--file", type=Path, help="a text file that holds it")

    def run(self, options: base.Options) -> None:
        text = _read_text(options["file"]) if options["file"] else options["text"]
        user = sign_in(options["user"])
        statement = write_commentary(statement=chosen_statement(options), text=text, user=user)
        approval = statement.approval
        digest = approval.content_id
        result = {"date": statement.day, "version": statement.version, "status": approval.status, "hash": digest}
        self.answer(result, text=f"{statement}: the commentary is saved. Hash {digest[:16]}.")
