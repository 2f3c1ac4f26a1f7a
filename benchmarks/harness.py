"""What the benchmarks share: timing a real command, and reporting against a target."""

import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

MANAGE = Path(__file__).parents[1] / "manage.py"


@dataclass(frozen=True)
class Usage:
    """The wall time and the peak memory of one command."""

    seconds: float
    gigabytes: float


def atrisk(*arguments: object, home: Path, servers: dict[str, str] | None = None) -> Usage:
    """Runs the command in a process of its own, start-up included."""
    environment = os.environ | {"ATRISK_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""} | (servers or {})
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, MANAGE, *map(str, arguments)],
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        errors = process.stderr.read()
        _, status, resources = os.wait4(process.pid, 0)
    if status:
        sys.exit(errors)
    return Usage(time.perf_counter() - started, resources.ru_maxrss / 1024**2)


def report(what: str, measured: float, unit: str, *, below: float | None = None, above: float | None = None) -> None:
    """Prints one figure, and whether it meets its target if it has one."""
    target = ""
    if below is not None:
        target = f"target under {below:g}: {'met' if measured < below else 'MISSED'}"
    elif above is not None:
        target = f"target at least {above:g}: {'met' if measured >= above else 'MISSED'}"
    print(f"{what:<62}{measured:>12,.2f} {unit:<10}{target}", flush=True)


def best_time(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))
