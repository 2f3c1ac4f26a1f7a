"""The demo, a year of closes, the PDFs and `verify`.

python -m benchmarks.close [BOOK]    BOOK needs data from 2018-01-08 to 2018-12-31; by default it is the demo's
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import atrisk, report


def time_pdfs(home: Path) -> None:
    os.environ |= {"ATRISK_HOME": str(home), "DATABASE_URL": "", "DJANGO_SETTINGS_MODULE": "config.settings"}
    import django

    django.setup()
    from reports.models import Statement
    from reports.services.files import StatementFiles

    # An approved statement, so that signing is timed too. The first PDF also pays for the imports.
    files = StatementFiles(Statement.objects.in_force().filter(kind="market_risk").first())
    pdfs = [name for name in files.names if name.endswith(".pdf")]
    for name in pdfs:
        started = time.perf_counter()
        files.content(name)
        report(f"Draw and sign {name}", time.perf_counter() - started, "s", below=5)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        demo, home, out = (Path(scratch) / name for name in ("demo", "home", "out"))
        report("Build the demo", atrisk("demo", "--no-serve", home=demo).seconds, "s", below=45)
        atrisk("load", sys.argv[1] if len(sys.argv) > 1 else demo / "demo-book", home=home)
        year = atrisk("close", "--from", "2018-01-08", "--date", "2018-12-31", home=home)
        report("251 daily closes and the statement", year.seconds, "s", below=20)
        atrisk("export", "--date", "2018-12-31", "--out", out, home=home)
        pack = next(out.glob("*.zip"))
        report("verify", atrisk("verify", pack, home=home).seconds, "s", below=10)
        report("verify --deep", atrisk("verify", pack, "--deep", home=home).seconds, "s", below=10)
        time_pdfs(demo)


if __name__ == "__main__":
    main()
