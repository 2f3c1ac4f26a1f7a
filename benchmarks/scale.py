"""From files to result with `measure`, on a mixed book with twenty years of history.

python -m benchmarks.scale
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.books import DAY
from benchmarks.harness import atrisk, report


def generated(folder: Path, positions: int) -> Path:
    """In a process of its own: a child's peak memory starts at that of its parent."""
    program = "import sys, benchmarks.books as b; b.write_book(b.Path(sys.argv[1]), b.Size(int(sys.argv[2])))"
    subprocess.run([sys.executable, "-c", program, folder, str(positions)], check=True)
    return folder


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        book = generated(home / "book", 100_000)
        usual = atrisk("measure", book, "--date", DAY, home=home)
        report("100,000 positions: VaR and stressed VaR", usual.seconds, "s", below=15)
        report("100,000 positions: memory", usual.gigabytes, "GB", below=1)
        detail = atrisk("measure", book, "--date", DAY, "--detail", home=home)
        report("100,000 positions: with classes, contributions, sensitivities", detail.seconds, "s")
        search = atrisk("measure", book, "--date", DAY, "--stress-start", "search", home=home)
        report("100,000 positions: with the search over 20 years", search.seconds, "s", below=60)
        large = atrisk("measure", generated(home / "large", 1_000_000), "--date", DAY, home=home)
        report("1,000,000 positions", large.seconds, "s")
        report("1,000,000 positions: time over that of 100,000", large.seconds / usual.seconds, "times", below=12)
        report("1,000,000 positions: memory", large.gigabytes, "GB", below=4)


if __name__ == "__main__":
    main()
