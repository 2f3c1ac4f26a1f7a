"""Real processes: the command, a server, Redis, a Celery worker and a browser."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import redis
from playwright.sync_api import sync_playwright

from tests.actions import PASSWORD
from tests.settings import POSTGRES_URL

ROOT = Path(__file__).parents[2]


class Installation:
    def __init__(self, home, stack):
        self.home, self.stack = home, stack
        self.command, self.folder = [sys.executable, str(ROOT / "manage.py")], ROOT
        self.env = os.environ | {"ATRISK_HOME": str(home), "DATABASE_URL": "", "ATRISK_PASSWORD": PASSWORD}
        self.env.pop("DJANGO_SETTINGS_MODULE", None)

    def run(self, *arguments):
        words = [*self.command, *map(str, arguments), "--json"]
        done = subprocess.run(words, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def start(self, *words):
        process = subprocess.Popen(words, env=self.env, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.terminate)
        return process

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


def _start_redis(installation, server):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    installation.start(server, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--loglevel", "warning")
    for _ in range(100):
        try:
            redis.Redis("127.0.0.1", port).ping()
            return f"redis://127.0.0.1:{port}/0"
        except redis.ConnectionError:
            time.sleep(0.1)
    pytest.fail("Redis did not start")


@pytest.fixture
def production(embedded, program):
    """On a PostgreSQL database and a Redis of its own, with a real Celery worker."""
    server, name = program("redis-server"), f"test_atrisk_{uuid.uuid4().hex}"
    admin = embedded.stack.enter_context(psycopg.connect(POSTGRES_URL, autocommit=True))
    admin.execute(f"CREATE DATABASE {name}")
    embedded.stack.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
    embedded.env["DATABASE_URL"] = f"{POSTGRES_URL.rpartition('/')[0]}/{name}"
    embedded.env["REDIS_URL"] = _start_redis(embedded, server)
    subprocess.run([*embedded.command, "migrate", "-v", "0"], env=embedded.env, check=True)
    embedded.start(sys.executable, "-m", "celery", "-q", "-A", "config", "worker", "--concurrency", "2")
    return embedded


@pytest.fixture
def page(program):
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page()
        page.set_default_timeout(90_000)
        yield page
        browser.close()
