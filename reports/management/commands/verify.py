from argparse import ArgumentParser
from pathlib import Path

from capital.readers.book import read_file
from reports.documents.archives import MEGABYTE
from reports.evidence.verify import Verified, verify_pack
from reports.kinds.registry import REPORTS
from reports.management import base


def _as_text(verified: Verified) -> str:
    main_figure = REPORTS[verified.kind].in_a_line(verified.figures)
    lines = [
        f"The pack holds. {verified.entity}, {verified.figures['date']}. {main_figure}.",
        f"Statement hash {verified.digest}",
        "Checked:",
    ]
    lines += [f"  - {claim}" for claim in verified.checked]
    lines.append("Taken on trust:")
    lines += [f"  - {claim}" for claim in verified.trusted]
    return "\n".join(lines)


class Command(base.Command):
    help = "Checks an evidence pack's hashes and signature, and recomputes its figures. Needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("pack", type=Path, help="the .zip file")
        parser.add_argument("--trust", type=Path, metavar="CERT", help="the certificate that must have signed it")
        parser.add_argument("--deep", action="store_true", help="recompute every day of its history too")
        parser.add_argument("--max-megabytes", type=int, default=1024, help="the limit on its unpacked size")

    def run(self, options: base.Options) -> None:
        certificate = read_file(options["trust"]) if options["trust"] else None
        with self.progress(f"Verifying {options['pack']}") as show_progress:
            verified = verify_pack(
                options["pack"],
                trusted=certificate,
                deep=options["deep"],
                most_bytes=options["max_megabytes"] * MEGABYTE,
                report=show_progress,
            )
        result = {
            **verified.figures,
            "verified": True,
            "report": verified.kind,
            "hash": verified.digest,
            "signer": verified.signer,
            "recomputed_days": verified.recomputed_days,
            "checked": verified.checked,
            "taken_on_trust": verified.trusted,
        }
        self.answer(result, verified.findings, _as_text(verified))
