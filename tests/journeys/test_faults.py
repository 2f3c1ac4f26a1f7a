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

LAST, FIRST = "2018-12-28", "2018-10-29"
MAKE_TOKEN = "from capital.governance import tokens; print(tokens.issue(User.objects.get(), 'Test'))"
MEASURING = "SELECT id FROM runs_step WHERE action = 'measure_days' AND progress = 'running'"


def twins():
    """One entity for each fault, all on the same book."""
    return {
        name: books.bank(book_toml=books.SETTINGS.replace("Test Bank", name))
        for name in ("calm", "worker", "redis", "database", "message", "twice", "crash")
    }


class Site:
    def __init__(self, installation, folder, entities):
        self.installation = installation
        for name, files in entities.items():
            books.write(folder / name, files)
        installation.python(
            "from pathlib import Path; from django.core.management import call_command\n"
            "from capital.governance import accounts; from reports.management.base import prepare_database\n"
            f"prepare_database(); [call_command('load', Path(r'{folder}') / name) for name in {list(entities)}]\n"
            "user = User.objects.create_user('program')\n"
            "for entity in LegalEntity.objects.all(): accounts.grant_at_once(user, entity, ['preparer'], 'Test')"
        )
        self.token, self.address = installation.python(MAKE_TOKEN).strip(), installation.serve()[0]
        self.server = installation.last_started

    def call(self, path, body=None):
        request = Request(
            f"{self.address}/api/v1{path}",
            body and json.dumps(body).encode(),
            {"Authorization": f"Bearer {self.token}"},
        )
        with urlopen(request) as response:
            return json.load(response)

    def start(self, entity):
        return self.call(f"/entities/{entity}/runs", {"date": LAST, "from": FIRST})["id"]

    def ended(self, run):
        return wait_for(lambda: (found := self.call(f"/runs/{run}"))["ended"] and found)

    def figures(self, entity):
        (run,) = self.call(f"/entities/{entity}/runs")["items"]
        run = self.ended(run["id"])
        assert run["progress"] == "done", run["outcome"]
        assert self.call(f"/statements?entity={entity}")["count"] == 1
        assert self.call(f"/entities/{entity}/results")["count"] == 45
        content = self.call(f"/statements/{run['statement']}")["content"]
        return {name: content[name] for name in ("days", "capital", "risk", "explanation")}


@pytest.fixture
def site(tmp_path_factory, program):
    folder = tmp_path_factory.mktemp("faults")
    with ExitStack() as stack:
        installation, port = Installation(folder / "home", stack), free_port()
        installation.env["DATABASE_URL"] = stack.enter_context(new_database())
        installation.start_redis(program("redis-server"), port)
        site = Site(installation, folder, twins())
        site.start_redis = lambda: installation.start_redis(program("redis-server"), port)
        site.start_worker = lambda: installation.celery(
            "worker", "-c", "2", "--without-mingle", "--without-gossip", "-I", "tests.journeys.crashing"
        )
        site.worker, site.database = (
            site.start_worker(),
            stack.enter_context(psycopg.connect(installation.env["DATABASE_URL"], autocommit=True)),
        )
        installation.celery("beat")
        site.start("calm")
        site.undisturbed = site.figures("calm")
        yield site


def disturbed(site, entity, fault):
    site.start(entity)
    fault(wait_for(lambda: site.database.execute(MEASURING).fetchone())[0])
    assert site.figures(entity) == site.undisturbed
    return site.database.execute(
        "SELECT max(attempts) FROM runs_step WHERE run_id = (SELECT max(id) FROM runs_run)"
    ).fetchone()[0]


@pytest.mark.postgresql
def test_faults_of_workers_redis_and_postgresql(site):
    """In one test, so that they share their servers."""

    def kill_the_worker(step):
        kill(site.worker)
        site.worker = site.start_worker()

    def restart_redis_empty(step):
        kill(site.installation.redis)
        site.start_redis()

    def drop_connections(step):
        others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        assert site.database.execute(f"SELECT pg_terminate_backend(pid) {others}").fetchall()

    def deliver_twice(step):
        with Celery(broker=site.installation.env["REDIS_URL"]) as sender:
            for each in (step - 1, step, step, step + 5):
                sender.send_task("atrisk.step", [each], queue="daily")

    assert disturbed(site, "worker", kill_the_worker) == 2
    disturbed(site, "redis", restart_redis_empty)
    assert disturbed(site, "database", drop_connections) == 2
    assert disturbed(site, "message", deliver_twice) == 1

    with ThreadPoolExecutor(2) as threads:
        assert len(set(threads.map(site.start, ["twice", "twice"]))) == 1
    assert site.figures("twice") == site.undisturbed

    run = site.installation.python(
        "from capital.runs import steps; from tests.journeys.crashing import exit_at_once\n"
        "work, entity = steps.Work('Exit', exit_at_once, {}), LegalEntity.objects.get(code='crash')\n"
        "print(steps.create_run(entity=entity, title='Crash', first=work, user=None, queued=True).pk)"
    )
    assert "'Exit' stopped its worker 3 times" in site.ended(int(run))["outcome"]
    assert site.installation.run("audit")["intact"]


def test_killing_the_embedded_server_and_two_commands_at_once(embedded, tmp_path):
    site = Site(embedded, tmp_path, {name: twins()[name] for name in ("worker", "twice")})
    site.start("worker")
    with closing(sqlite3.connect(embedded.home / "atrisk.sqlite3")) as database:
        wait_for(lambda: database.execute(MEASURING).fetchall())
        kill(site.server)
        assert database.execute("SELECT progress FROM runs_run").fetchall() == [("running",)]
    site.address = embedded.serve()[0]
    interrupted = site.figures("worker")

    command = [*embedded.command, "close", "--entity", "twice", "--date", LAST, "--from", FIRST]
    both = [embedded.start(*command, stderr=subprocess.DEVNULL) for _ in range(2)]
    assert [each.wait() for each in both] == [0, 0]
    assert site.figures("twice") == interrupted and embedded.run("audit")["intact"]
