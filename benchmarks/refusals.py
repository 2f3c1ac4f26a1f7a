"""How long it takes, and how much memory, to refuse a file that is just past a limit.

Each file is as large as it can be without breaking an earlier limit, and has its fault at the end.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Its idle threads would count as the processor's time.

import io
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.harness import report
from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.book import read_file
from capital.readers.cells.table import Table

MOST_SECONDS = 5
MOST_MEGABYTES = 500
WIDTH = 20
ROWS_AT_A_TIME = 10_000


def write_text(path, row, count, last_row="", encoding="utf-8"):
    header = ",".join(["id", *(f"c{place}" for place in range(row.count(",")))])
    with path.open("w", encoding=encoding) as file:
        file.write(header + "\n")
        for _ in range(count // ROWS_AT_A_TIME):
            file.write((row + "\n") * ROWS_AT_A_TIME)
        file.write(last_row)


def too_many_rows(path):
    write_text(path, ",".join(["123456.78"] * 10), limits.MOST_ROWS + ROWS_AT_A_TIME)


def too_many_rows_in_utf16(path):
    write_text(path, ",".join(["123456.78"] * 5), limits.MOST_ROWS + ROWS_AT_A_TIME, encoding="utf-16")


def too_many_cells(path):
    write_text(path, ",".join(["1.25"] * 100), limits.MOST_CELLS // 100 + ROWS_AT_A_TIME)


def too_many_columns(path):
    write_text(path, ",".join(["123456.78"] * 10), 4_900_000, last_row="1," * limits.MOST_COLUMNS)


def long_text_among_a_million_rows(path):
    row = ",".join(["P12345", *["1.25"] * (WIDTH - 1)])
    write_text(path, row, 1_000_000, last_row="x" * 900 + row)


def write_archive(path, parts, entry, blocks):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        with archive.open(entry, "w") as file:
            for block in blocks:
                file.write(block.encode())


def write_xlsx(path, row_count, stray=""):
    from openpyxl import Workbook

    empty = io.BytesIO()
    Workbook().save(empty)
    entry = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(empty) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if name != entry}
    cells = "".join(f'<c r="{chr(ord("A") + place)}#"><v>{place}234.5</v></c>' for place in range(WIDTH))
    row = f'<row r="#">{cells}</row>'

    def blocks():
        yield "<worksheet><sheetData>"
        for first in range(1, row_count, ROWS_AT_A_TIME):
            yield "".join(row.replace("#", str(number)) for number in range(first, first + ROWS_AT_A_TIME))
        yield f"{stray}</sheetData></worksheet>"

    write_archive(path, parts, entry, blocks())


def too_many_cells_in_xlsx(path):
    write_xlsx(path, limits.MOST_WORKBOOK_CELLS // WIDTH + ROWS_AT_A_TIME)


def stray_cell_in_xlsx(path):
    write_xlsx(path, 500_000, stray='<row r="500001"><c r="XFD500001"><v>1</v></c></row>')


def stray_cell_in_ods(path):
    cell = '<table:table-cell office:value-type="float" office:value="1.5"><text:p>1.5</text:p></table:table-cell>'
    rows = f"<table:table-row>{cell * WIDTH}</table:table-row>" * ROWS_AT_A_TIME
    stray = f'<table:table-row><table:table-cell table:number-columns-repeated="900"/>{cell}</table:table-row>'
    write_archive(
        path, {}, "content.xml", ['<d><table:table table:name="S">', *[rows] * 45, stray, "</table:table></d>"]
    )


def stray_cell_in_xml_workbook(path):
    data = '<Data ss:Type="Number">1.5</Data>'
    rows = f"<Row>{f'<Cell>{data}</Cell>' * WIDTH}</Row>" * ROWS_AT_A_TIME
    with path.open("w") as file:
        file.write('<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="S"><Table>')
        file.writelines([rows] * 50)
        file.write(f'<Row><Cell ss:Index="900">{data}</Cell></Row></Table></Worksheet></Workbook>')


def too_many_rows_in_parquet(path):
    from arro3 import core
    from arro3.io import write_parquet

    column = core.Array.from_numpy(np.arange(limits.MOST_ROWS + 1) % 1000 / 8)
    write_parquet(core.Table.from_pydict({f"c{place}": column for place in range(WIDTH - 1)}), path)


WRITERS = (
    too_many_rows,
    too_many_rows_in_utf16,
    too_many_cells,
    too_many_columns,
    long_text_among_a_million_rows,
    too_many_cells_in_xlsx,
    stray_cell_in_xlsx,
    stray_cell_in_ods,
    stray_cell_in_xml_workbook,
    too_many_rows_in_parquet,
)


def refuse_one(path):
    """Prints the processor's seconds and the peak megabytes of this process, which must end in a refusal."""
    try:
        table = Table.read(path.name, read_file(path))
        table.require("id")
    except InputError as error:
        if "limit" not in str(error) and "at most" not in str(error):
            raise
        peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
        print(time.process_time(), int(peak) / 1024)
    else:
        sys.exit(f"{path} was not refused.")


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for write in WRITERS:
            write(path)
            words = [sys.executable, "-m", "benchmarks.refusals", path]
            seconds, megabytes = map(float, subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout.split())
            title = f"{write.__name__.replace('_', ' ').capitalize()}, {path.stat().st_size / 1e6:.0f} MB"
            report(title, seconds, "s", below=MOST_SECONDS)
            report("  peak memory", megabytes, "MB", below=MOST_MEGABYTES)


if __name__ == "__main__":
    if sys.argv[1:]:
        refuse_one(Path(sys.argv[1]))
    else:
        main()
