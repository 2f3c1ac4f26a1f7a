"""The `atrisk` command. Each subcommand is a Django management command."""

import gc
import os
import sys
from importlib import import_module

COMMANDS = (
    "demo",
    "serve",
    "user",
    "load",
    "close",
    "export",
    "submit",
    "approve",
    "reject",
    "audit",
    "backup",
    "restore",
    "read",
    "measure",
    "backtest",
    "allocate",
    "economic",
    "solvency",
    "verify",
)


def _overview() -> str:
    import django

    django.setup()
    summaries = {name: import_module(f"reports.management.commands.{name}").Command.help for name in COMMANDS}
    return "\n".join(
        [
            "usage: atrisk COMMAND [options]\n",
            *(f"  {name:<9} {summary}" for name, summary in summaries.items()),
            "\n`atrisk COMMAND --help` lists a command's options. Django's commands, such as migrate, work too.",
        ]
    )


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    # The matrices are small: BLAS threads cost more than they give, and vary the order of sums.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:] in ([], ["-h"], ["--help"], ["help"]):
        print(_overview())
        return
    import django
    from django.conf import settings
    from django.core.management import execute_from_command_line

    if sys.argv[1] not in COMMANDS and settings.EMBEDDED_DATABASE:
        settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    django.setup()
    gc.freeze()  # What is imported stays, so the collector need not walk it again and again.
    execute_from_command_line(["atrisk", *sys.argv[1:]])
