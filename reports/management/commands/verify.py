from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from capital.readers.book import read_file
from reports.documents.archives import MEGABYTE
from reports.evidence.verify import verify_pack
from reports.kinds.registry import REPORTS
from reports.management import base


class Command(base.Command):
    help = "Checks an evidence pack's hashes and signature, and recomputes its figures. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("pack", type=Path, help="the .zip file")
        parser.add_argument("--trust", type=Path, metavar="CERT", help="the certificate that must have signed it")
        parser.add_argument("--deep", action="store_true", help="recompute every day of its history too")
        parser.add_argument("--max-megabytes", type=int, default=1024, help="the limit on its unpacked size")

    def run(self, options: dict[str, Any]) -> None:
        trusted = read_file(options["trust"]) if options["trust"] else None
        with self.progress(f"Verifying {options['pack']}") as report:
            limit = options["max_megabytes"] * MEGABYTE
            verified = verify_pack(
                options["pack"], trusted=trusted, deep=options["deep"], most_bytes=limit, report=report
            )
        figures = verified.figures
        lines = [
            f"The pack holds. {verified.entity}, {figures['date']}. {REPORTS[verified.kind].in_a_line(figures)}.",
            f"Statement hash {verified.digest}",
            "Checked:",
            *(f"  - {each}" for each in verified.checked),
            "Taken on trust:",
            *(f"  - {each}" for each in verified.trusted),
        ]
        result = {
            "verified": True,
            "report": verified.kind,
            "hash": verified.digest,
            "signer": verified.signer,
            "recomputed_days": verified.recomputed_days,
            "checked": verified.checked,
            "taken_on_trust": verified.trusted,
        }
        self.answer(figures | result, verified.findings, "\n".join(lines))
