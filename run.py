#!/usr/bin/env python3
"""Installs the pinned dependencies into .venv, then hands over to `atrisk`.

python3 run.py            build the demo and serve it
python3 run.py test       run the tests; further arguments go to pytest
python3 run.py ARGS       the same as `atrisk ARGS`
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(pins: Path) -> None:
    stamp = VENV / f"{pins.stem}.installed"
    digest = hashlib.sha256(pins.read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {pins.name} into {VENV} ...", file=sys.stderr)
    commands = [] if PYTHON.exists() else [[sys.executable, "-m", "venv", "--clear", str(VENV)]]
    if uv := shutil.which("uv"):
        commands.append([uv, "pip", "install", "-q", "--compile", "--python", str(PYTHON), "-r", str(pins)])
    else:
        commands.append([str(PYTHON), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", str(pins)])
    for command in commands:
        # Standard output is kept for the command's own answer, which may be JSON.
        if subprocess.call(command, stdout=sys.stderr):
            sys.exit(f"The installation failed; the cause is above. Mend it, delete {VENV} and run this again.")
    stamp.write_text(digest)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"AtRisk needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install(ROOT / "requirements-dev.txt")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *arguments[1:]]
    else:
        install(ROOT / "requirements.txt")
        command = [str(PYTHON), str(ROOT / "manage.py"), *(arguments or ["demo"])]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
