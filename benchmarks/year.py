"""The one-year runs of the demo bank and the demo insurer, from stored inputs to a drafted report.

python -m benchmarks.year
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import atrisk, report

RUNS = {"bank": ("economic_capital", 200_000, 30, 1.5), "insurer": ("solvency", 500_000, 60, 2)}
WRITE_BOOKS = """
import sys, pathlib
from reports.demo import book, insurer
for folder, files in (("bank", book.demo_files()), ("insurer", insurer.insurer_files())):
    for name, content in files.items():
        path = pathlib.Path(sys.argv[1], folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # In a process of its own: a child's peak memory starts at that of its parent.
        subprocess.run([sys.executable, "-c", WRITE_BOOKS, scratch], check=True)
        for name, (kind, scenarios, seconds, gigabytes) in RUNS.items():
            book, home = Path(scratch, name), Path(scratch, f"{name}-home")
            lines = (book / "year_settings.csv").read_text().splitlines()
            others = [line for line in lines if not line.startswith("scenarios,")]
            (book / "year_settings.csv").write_text("\n".join([*others, f"scenarios,{scenarios}"]))
            atrisk("load", book, home=home)
            used = atrisk("close", "--date", "2018-12-31", "--report", kind, home=home)
            report(f"The demo {name}, {scenarios:,} years", used.seconds, "s", below=seconds)
            report(f"The demo {name}, {scenarios:,} years: memory", used.gigabytes, "GB", below=gigabytes)


if __name__ == "__main__":
    main()
