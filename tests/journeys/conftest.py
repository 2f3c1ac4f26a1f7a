"""Real processes: the command, a server, Redis, a Celery worker and a browser."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from textwrap import dedent

import psycopg
import pytest
from playwright.sync_api import sync_playwright

from tests.actions import PASSWORD
from tests.settings import POSTGRES_URL

ROOT = Path(__file__).parents[2]


def kill(process):
    """Ends a process that `Installation.start` started, with its children."""
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    """Asks again and again until the condition gives a true value, and returns that."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            answer = condition()
            if answer:
                return answer
        time.sleep(0.05)
    pytest.fail("It did not happen in time")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Installation:
    """AtRisk with a home folder of its own. The processes that it starts end when `stack` closes."""

    def __init__(self, home, stack):
        self.home = home
        self.stack = stack
        self.command = [sys.executable, str(ROOT / "manage.py")]
        self.folder = ROOT
        self.env = os.environ | {
            "ATRISK_HOME": str(home),
            "DATABASE_URL": "",
            "ATRISK_PASSWORD": PASSWORD,
            "ATRISK_LEASE_SECONDS": "3",
        }
        self.env.pop("DJANGO_SETTINGS_MODULE", None)

    def _complete(self, *arguments):
        words = [*self.command, *map(str, arguments)]
        return subprocess.run(words, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=300)

    def _printed(self, *arguments):
        completed = self._complete(*arguments)
        assert completed.returncode == 0, completed.stderr
        return completed.stdout

    def run(self, *arguments):
        """Runs a command that must succeed, and returns its JSON answer."""
        return json.loads(self._printed(*arguments, "--json"))

    def refusal(self, *arguments):
        """Runs a command that must be refused, and returns its message."""
        completed = self._complete(*arguments)
        assert completed.returncode == 1, completed.stderr
        return completed.stderr

    def start(self, *words, **options):
        """Starts a program in a process group of its own, so that its children end with it."""
        process = subprocess.Popen(
            words, env=self.env, cwd=self.folder, stdout=subprocess.PIPE, text=True, start_new_session=True, **options
        )
        self.stack.enter_context(process)
        self.stack.callback(kill, process)
        self.last_started = process
        return process

    def celery(self, *words):
        return self.start(sys.executable, "-m", "celery", "-q", "-A", "config", *words)

    def python(self, program):
        """Runs Python code inside the application, and returns what it printed."""
        return self._printed("shell", "-v", "0", "-c", dedent(program))

    def start_redis(self, server, port):
        self.redis = self.start(
            server, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--loglevel", "warning"
        )
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        wait_for(lambda: is_listening(port))

    def serve(self, command="serve"):
        """Starts a server, and gives its address with all that it printed."""
        printed = ""
        for line in self.start(*self.command, command, "--port", "0").stdout:
            printed += line
            address = re.search(r"http://127\.0\.0\.1:\d+", line)
            if address:
                return address[0], printed
        pytest.fail(f"The server stopped after printing: {printed}")


@pytest.fixture
def embedded(tmp_path):
    """An installation on SQLite, whose worker is a thread of its server."""
    with ExitStack() as stack:
        yield Installation(tmp_path / "home", stack)


@contextmanager
def new_database():
    """Yields the address of an empty PostgreSQL database, and drops it afterwards."""
    name = f"test_atrisk_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield f"{POSTGRES_URL.rpartition('/')[0]}/{name}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def with_servers(embedded, program):
    """An installation on an empty PostgreSQL database and a Redis of its own."""
    embedded.env["DATABASE_URL"] = embedded.stack.enter_context(new_database())
    embedded.start_redis(program("redis-server"), free_port())
    return embedded


@pytest.fixture
def production(with_servers):
    """An installation on PostgreSQL and Redis, with a real Celery worker."""
    with_servers.run("audit")  # Any command makes the tables, which the worker needs.
    with_servers.celery("worker", "--concurrency", "2")
    return with_servers


@pytest.fixture
def page(program):
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page()
        page.set_default_timeout(90_000)
        yield page
        browser.close()
