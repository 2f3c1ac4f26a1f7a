"""A million positions from `load` to a statement, on PostgreSQL and Redis, with one worker and with two.

python -m benchmarks.workers [POSITIONS]

It makes its own databases on the server at ATRISK_TEST_POSTGRES, and starts its own redis-server.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack
from datetime import date
from pathlib import Path

import psycopg

from benchmarks.books import DAY
from benchmarks.harness import MANAGE, atrisk, report
from benchmarks.scale import generated

SERVER = os.environ.get("ATRISK_TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432/postgres")
NEXT_DAY = DAY.replace(day=31)
START = """
from datetime import date
from capital.runs.tasks import enqueue
from reports.close import create_close
enqueue(create_close(entity=LegalEntity.objects.get(), day=date.fromisoformat("{}"), user=None, queued=True))
"""
ENDED = "SELECT ended - started, progress, outcome FROM runs_run WHERE ended > started AND title = %s"
STORED = (
    "SELECT a.content_id, p.content_id FROM governance_approval a, runs_positionresult p"
    " WHERE subject = 'reports.statement'"
)
SIZE = "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relkind = 'r' AND relname <> 'runs_step'"


def started(stack: ExitStack, *words: object, **options: object) -> subprocess.Popen:
    process = stack.enter_context(subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, **options))
    stack.callback(process.terminate)
    return process


def peak_gigabytes(process: subprocess.Popen) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024**2


def close(books: dict[date, Path], workers: int, stack: ExitStack) -> tuple[list[float], set[tuple]]:
    """Gives each close's seconds, and the hashes of what they stored."""
    admin = stack.enter_context(psycopg.connect(SERVER, autocommit=True))
    name = f"atrisk_benchmark_{uuid.uuid4().hex}"
    admin.execute(f"CREATE DATABASE {name}")
    stack.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    started(stack, "redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "")
    servers = {"DATABASE_URL": f"{SERVER.rpartition('/')[0]}/{name}", "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
    home = books[DAY].parent
    environment = os.environ | servers | {"ATRISK_HOME": str(home)}
    atrisk("audit", home=home, servers=servers)
    database = stack.enter_context(psycopg.connect(servers["DATABASE_URL"], autocommit=True))
    worker = [sys.executable, "-m", "celery", "-q", "-A", "config", "worker", "--pool", "solo", "--without-mingle"]
    pool = [started(stack, *worker, "--without-gossip", "-n", number, env=environment) for number in range(workers)]

    times = []
    for day, book in books.items():
        sizes = [database.execute(SIZE).fetchone()[0]]
        load = atrisk("load", book, home=home, servers=servers)
        sizes.append(database.execute(SIZE).fetchone()[0])
        subprocess.run([sys.executable, MANAGE, "shell", "-v0", "-c", START.format(day)], env=environment, check=True)
        while not (run := database.execute(ENDED, [f"Close of {day}"]).fetchone()):
            time.sleep(0.5)
        if run[1] != "done":
            sys.exit(run[2])
        sizes.append(database.execute(SIZE).fetchone()[0])
        seconds = run[0].total_seconds()
        label = f"{workers} worker{'s' * (workers > 1)}, {day}"
        report(f"{label}: load, in {load.gigabytes:.2f} GB", load.seconds, "s")
        report(f"{label}: close", seconds, "s")
        report(f"{label}: from load to statement", load.seconds + seconds, "s", below=300)
        report(f"{label}: memory of the largest", max(map(peak_gigabytes, pool)), "GB", below=2)
        report(f"{label}: the database grows by the load", float(sizes[1] - sizes[0]) / 1024**2, "MB")
        report(f"{label}: the database grows by the close", float(sizes[2] - sizes[1]) / 1024**2, "MB")
        times.append(seconds)
    return times, set(database.execute(STORED))


def next_day(book: Path, folder: Path) -> Path:
    """New quotes, and one position in a hundred gone. Its close also explains the change."""
    (folder / "market").mkdir(parents=True)
    shutil.copy(book / "book.toml", folder)
    header, *_, before, _ = (book / "market" / "history.csv").read_text().splitlines()
    (folder / "market" / "history.csv").write_text(f"{header}\n{NEXT_DAY},{before.partition(',')[2]}\n")
    with (book / "positions.csv").open() as lines, (folder / "positions.csv").open("w") as kept:
        kept.writelines(line.replace(str(DAY), str(NEXT_DAY), 1) for n, line in enumerate(lines) if n % 100 != 99)
    return folder


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        first = generated(Path(scratch, "book"), int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
        runs = []
        books = {DAY: first, NEXT_DAY: next_day(first, Path(scratch, "next"))}
        for workers in (2, 1):
            with ExitStack() as stack:
                runs.append(close(books, workers, stack))
    for day, two, one in zip(books, runs[0][0], runs[1][0], strict=True):
        report(f"Two workers over one, {day}", one / two, "times", above=1.7)
    print("The statements and every position's figures are", "identical" if runs[0][1] == runs[1][1] else "DIFFERENT")


if __name__ == "__main__":
    main()
