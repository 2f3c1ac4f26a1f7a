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

import psycopg
import pytest
from playwright.sync_api import sync_playwright

from tests.actions import PASSWORD
from tests.settings import POSTGRES_URL

ROOT = Path(__file__).parents[2]


def kill(process):
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.05)
    pytest.fail("It did not happen in time")


class Installation:
    def __init__(self, home, stack):
        self.home, self.stack = home, stack
        self.command, self.folder = [sys.executable, str(ROOT / "manage.py")], ROOT
        self.env = os.environ | {
            "ATRISK_HOME": str(home),
            "DATABASE_URL": "",
            "ATRISK_PASSWORD": PASSWORD,
            "ATRISK_LEASE_SECONDS": "3",
        }
        self.env.pop("DJANGO_SETTINGS_MODULE", None)

    def run(self, *arguments):
        words = [*self.command, *map(str, arguments), "--json"]
        done = subprocess.run(words, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def start(self, *words, **options):
        """In a process group of its own, so that its children end with it."""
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
        """Runs it inside the application, and gives what it printed."""
        words = [*self.command, "shell", "-v", "0", "-c", program]
        return subprocess.run(
            words, env=self.env, cwd=self.folder, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    def start_redis(self, server, port):
        self.redis = self.start(
            server, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--loglevel", "warning"
        )
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        wait_for(lambda: socket.create_connection(("127.0.0.1", port)).close() or True)

    def serve(self, command="serve"):
        """Starts a server, and gives its address with all that it printed."""
        printed = ""
        for line in self.start(*self.command, command, "--port", "0").stdout:
            printed += line
            if address := re.search(r"http://127\.0\.0\.1:\d+", line):
                return address[0], printed
        pytest.fail(f"The server stopped after printing: {printed}")


@pytest.fixture
def embedded(tmp_path):
    with ExitStack() as stack:
        yield Installation(tmp_path / "home", stack)


@contextmanager
def new_database():
    name = f"test_atrisk_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield f"{POSTGRES_URL.rpartition('/')[0]}/{name}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def with_servers(embedded, program):
    """On an empty PostgreSQL database and a Redis of its own."""
    embedded.env["DATABASE_URL"] = embedded.stack.enter_context(new_database())
    embedded.start_redis(program("redis-server"), free_port())
    return embedded


@pytest.fixture
def production(with_servers):
    """With a real Celery worker too."""
    with_servers.run("audit")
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
