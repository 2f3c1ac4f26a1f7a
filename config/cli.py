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
    "comment",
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
    lines = ["usage: atrisk COMMAND [options]", ""]
    for name in COMMANDS:
        command = import_module(f"reports.management.commands.{name}").Command
        lines.append(f"  {name:<9} {command.help}")
    lines += ["", "`atrisk COMMAND --help` lists a command's options. Django's commands, such as migrate, work too."]
    return "\n".join(lines)


def main() -> None:
    """Runs the subcommand that the command line names. Django is imported only once the environment is set."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    # The matrices are small: BLAS threads cost more than they give, and vary the order of sums.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"], ["help"]):
        print(_overview())
        return
    import django
    from django.conf import settings
    from django.core.management import execute_from_command_line

    # Django's own commands, such as migrate, would not make the database's folder.
    if arguments[0] not in COMMANDS and settings.EMBEDDED_DATABASE:
        settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    django.setup()
    gc.freeze()  # What is imported stays, so the collector need not walk it again and again.
    execute_from_command_line(["atrisk", *arguments])
