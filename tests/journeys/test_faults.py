"""Faults in real processes. Each ends with one run, the undisturbed figures and a sound audit chain."""

import json
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.request import Request, urlopen

import psycopg
import pytest
from celery import Celery

from tests import books
from tests.journeys.conftest import Installation, free_port, kill, new_database, wait_for

pytestmark = pytest.mark.slow

FIRST = "2018-10-29"
LAST = "2018-12-28"
DAYS_CLOSED = 45
MEASURING = "SELECT id FROM runs_step WHERE action = 'measure_days' AND progress = 'running'"
SET_UP = """
    from django.core.management import call_command
    from capital.governance import accounts
    from reports.services.database import prepare_database

    prepare_database()
    for folder in {folders}:
        call_command("load", folder)
    user = User.objects.create_user("program")
    for entity in LegalEntity.objects.all():
        accounts.grant_at_once(user, entity, ["preparer"], "Test")
"""
MAKE_TOKEN = """
    from capital.governance import tokens

    print(tokens.issue(User.objects.get(), "Test"))
"""
START_CRASHING_RUN = """
    from capital.runs import steps
    from tests.journeys.crashing import exit_at_once

    work = steps.Work("Exit", exit_at_once, {})
    entity = LegalEntity.objects.get(code="crash")
    print(steps.create_run(entity=entity, title="Crash", first=work, user=None, queued=True).pk)
"""


class Site:
    """A server with several entities on the same book, which a program uses through the API."""

    def __init__(self, installation, folder, entities):
        self.installation = installation
        for name in entities:
            books.write(folder / name, books.bank(book_toml=books.SETTINGS.replace("Test Bank", name)))
        installation.python(SET_UP.format(folders=[str(folder / name) for name in entities]))
        self.token = installation.python(MAKE_TOKEN).strip()
        self.start_server()

    def start_server(self):
        self.address, _printed = self.installation.serve()
        self.server = self.installation.last_started

    def call(self, path, body=None):
        data = json.dumps(body).encode() if body else None
        request = Request(f"{self.address}/api/v1{path}", data, {"Authorization": f"Bearer {self.token}"})
        with urlopen(request) as response:
            return json.load(response)

    def start_close(self, entity):
        return self.call(f"/entities/{entity}/runs", {"date": LAST, "from": FIRST})["id"]

    def ended(self, run_id):
        wait_for(lambda: self.call(f"/runs/{run_id}")["ended"])
        return self.call(f"/runs/{run_id}")

    def figures(self, entity):
        """Waits for the entity's only run, and returns the figures of its only statement."""
        (run,) = self.call(f"/entities/{entity}/runs")["items"]
        run = self.ended(run["id"])
        assert run["progress"] == "done", run["outcome"]
        assert self.call(f"/statements?entity={entity}")["count"] == 1
        assert self.call(f"/entities/{entity}/results")["count"] == DAYS_CLOSED
        content = self.call(f"/statements/{run['statement']}")["content"]
        return {name: content[name] for name in ("days", "capital", "risk", "explanation")}


class ProductionSite(Site):
    """A site on PostgreSQL and Redis, with a worker and beat. It has one entity for each fault."""

    def __init__(self, installation, folder, redis_program):
        self.installation = installation
        self.redis_program = redis_program
        self.redis_port = free_port()
        database_url = installation.stack.enter_context(new_database())
        installation.env["DATABASE_URL"] = database_url
        self.start_redis()
        super().__init__(installation, folder, ["calm", "worker", "redis", "database", "message", "twice", "crash"])
        self.database = installation.stack.enter_context(psycopg.connect(database_url, autocommit=True))
        self.start_worker()
        installation.celery("beat")
        self.start_close("calm")
        self.undisturbed = self.figures("calm")

    def start_redis(self):
        self.installation.start_redis(self.redis_program, self.redis_port)

    def start_worker(self):
        self.worker = self.installation.celery(
            "worker", "-c", "2", "--without-mingle", "--without-gossip", "-I", "tests.journeys.crashing"
        )

    def start_measuring(self, entity):
        """Starts a close, and returns the id of a step once that is measuring."""
        self.start_close(entity)
        (step_id,) = wait_for(lambda: self.database.execute(MEASURING).fetchone())
        return step_id

    def most_attempts(self):
        """The most attempts that a step of the latest run took."""
        query = "SELECT max(attempts) FROM runs_step WHERE run_id = (SELECT max(id) FROM runs_run)"
        return self.database.execute(query).fetchone()[0]


@pytest.fixture(scope="module")
def site(tmp_path_factory, program):
    """The tests share it, since its servers are slow to start. After their faults, its audit chain must hold."""
    folder = tmp_path_factory.mktemp("faults")
    with ExitStack() as stack:
        installation = Installation(folder / "home", stack)
        yield ProductionSite(installation, folder, program("redis-server"))
        assert installation.run("audit")["intact"]


@pytest.mark.postgresql
def test_the_step_of_a_killed_worker_is_done_again(site):
    site.start_measuring("worker")
    kill(site.worker)
    site.start_worker()
    assert site.figures("worker") == site.undisturbed
    assert site.most_attempts() == 2


@pytest.mark.postgresql
def test_a_run_goes_on_after_redis_restarts_empty(site):
    site.start_measuring("redis")
    kill(site.installation.redis)
    site.start_redis()
    assert site.figures("redis") == site.undisturbed


@pytest.mark.postgresql
def test_a_step_that_loses_its_database_connection_is_done_again(site):
    site.start_measuring("database")
    other_connections = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    assert site.database.execute(f"SELECT pg_terminate_backend(pid) {other_connections}").fetchall()
    assert site.figures("database") == site.undisturbed
    assert site.most_attempts() == 2


@pytest.mark.postgresql
def test_repeated_and_early_messages_run_no_step_twice(site):
    running = site.start_measuring("message")
    with Celery(broker=site.installation.env["REDIS_URL"], set_as_current=False) as sender:
        for step_id in (running - 1, running, running, running + 5):
            sender.send_task("atrisk.step", [step_id], queue="daily")
    assert site.figures("message") == site.undisturbed
    assert site.most_attempts() == 1


@pytest.mark.postgresql
def test_two_requests_at_once_start_one_run(site):
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(site.start_close, ["twice", "twice"])
    assert first == second
    assert site.figures("twice") == site.undisturbed


@pytest.mark.postgresql
def test_a_step_that_keeps_ending_its_worker_fails_its_run(site):
    run_id = int(site.installation.python(START_CRASHING_RUN))
    assert "'Exit' stopped its worker 3 times" in site.ended(run_id)["outcome"]


def test_a_killed_embedded_server_and_two_commands_at_once_give_the_same_figures(embedded, tmp_path):
    site = Site(embedded, tmp_path, ["worker", "twice"])
    site.start_close("worker")
    with closing(sqlite3.connect(embedded.home / "atrisk.sqlite3")) as database:
        wait_for(lambda: database.execute(MEASURING).fetchall())
        kill(site.server)
        assert database.execute("SELECT progress FROM runs_run").fetchall() == [("running",)]
    site.start_server()
    interrupted = site.figures("worker")

    command = [*embedded.command, "close", "--entity", "twice", "--date", LAST, "--from", FIRST]
    processes = [embedded.start(*command, stderr=subprocess.DEVNULL) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert site.figures("twice") == interrupted
    assert embedded.run("audit")["intact"]
