"""An FRTB close beside the VaR close, on the same 100,000 positions.

python -m benchmarks.frtb
"""

import tempfile
from pathlib import Path

from benchmarks.books import DAY
from benchmarks.harness import atrisk, report
from benchmarks.scale import generated


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        book = generated(Path(scratch, "book"), 100_000)
        seconds = {}
        settings = (book / "book.toml").read_text()
        # Options on shares and on commodities share this surface.
        (book / "frtb_factors.csv").write_text("factor,category\nSMILE,equity\n")
        for regime in ("crr", "frtb"):
            (book / "book.toml").write_text(f'{settings}regime = "{regime}"\nfrtb_stress_start = 2008-07-01\n')
            atrisk("load", book, home=Path(scratch, regime))
            close = atrisk("close", "--date", DAY, home=Path(scratch, regime))
            seconds[regime] = close.seconds
            report(f"The close under {regime}, in {close.gigabytes:.2f} GB", close.seconds, "s")
        report("FRTB over VaR", seconds["frtb"] / seconds["crr"], "times", below=8)


if __name__ == "__main__":
    main()
