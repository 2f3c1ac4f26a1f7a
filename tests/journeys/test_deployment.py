"""The compose file's own commands, environment and health checks, run without Docker."""

import json
import os
import re
import secrets
import subprocess
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
import yaml

from reports.evidence.certificates import self_made_pkcs12
from tests import books
from tests.books import DAY
from tests.journeys.conftest import ROOT, free_port, kill, wait_for

pytestmark = pytest.mark.slow

COMPOSE_FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE_FILE.read_text())["services"]
LASTING_SERVICES = [name for name, service in SERVICES.items() if "build" in service and name != "migrate"]
"""The services that run AtRisk, and keep running."""
PROGRAMS = {"atrisk": [sys.executable, str(ROOT / "manage.py")], "python": [sys.executable], "CMD-SHELL": ["sh", "-c"]}
VARIABLE = re.compile(r"\$\{(?P<name>\w+):[?-](?P<default>[^}]*)\}")


def native(words):
    """A command of the compose file, as it is run outside a container."""
    program, *arguments = [word.replace("$$", "$") for word in words if word != "CMD"]
    return [*PROGRAMS.get(program, [program]), *arguments]


def succeeds(site, words):
    return subprocess.run(native(words), env=site.env, cwd=ROOT, capture_output=True).returncode == 0


def is_healthy(site, service):
    return succeeds(site, SERVICES[service]["healthcheck"]["test"])


def compose_environment(variables):
    """The web service's environment, with the operator's variables filled in."""

    def value_of(match):
        return variables.get(match["name"], match["default"])

    return {name: VARIABLE.sub(value_of, text) for name, text in SERVICES["web"]["environment"].items()}


def test_the_compose_file_meets_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE_FILE]
    assert subprocess.run(check).returncode == 0


def test_every_service_that_keeps_running_has_a_health_check():
    assert all("healthcheck" in service for name, service in SERVICES.items() if name != "migrate")


def test_production_refuses_to_start_without_its_secrets(embedded):
    embedded.env |= {"ATRISK_PRODUCTION": "1", "ATRISK_AUDIT_KEY": "short"}
    message = embedded.refusal("serve")
    for variable in ("ATRISK_SECRET_KEY", "ATRISK_AUDIT_KEY", "DATABASE_URL"):
        assert variable in message
    assert "Traceback" not in message


@pytest.fixture
def site(with_servers, tmp_path):
    """An installation in the compose file's environment. Only addresses and paths differ from the containers'."""
    (tmp_path / "signing.p12").write_bytes(self_made_pkcs12())
    operators_variables = {
        "ATRISK_URL": "https://risk.example",
        "EMAIL_URL": f"filemail:///{tmp_path}/mail",
        "ATRISK_LEASE_SECONDS": with_servers.env["ATRISK_LEASE_SECONDS"],
        "ATRISK_SECRET_KEY": secrets.token_urlsafe(48),
        "ATRISK_AUDIT_KEY": secrets.token_urlsafe(48),
    }
    addresses_and_paths = {
        "DATABASE_URL": with_servers.env["DATABASE_URL"],
        "REDIS_URL": with_servers.env["REDIS_URL"],
        "ATRISK_LISTEN": "127.0.0.1",
        "ATRISK_PORT": str(free_port()),
        "ATRISK_DROP": str(tmp_path / "drop"),
        "ATRISK_SIGNING_PKCS12": str(tmp_path / "signing.p12"),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    with_servers.env |= compose_environment(operators_variables) | addresses_and_paths
    return with_servers


def prepare_a_night(site, folder):
    """Closes the day before, turns the nightly close on, and drops the day's positions."""
    market = books.csv(books.market().loc[: str(DAY)].reset_index())
    site.run("load", books.write(folder / "book", books.bank(market_csv=market)))
    site.run("user", "preparer", "--role", "preparer", "--email", "preparer@example.com")
    site.run("close", "--date", "2018-12-27")
    site.python("LegalEntity.objects.update(nightly_start='18:00', nightly_deadline='23:00')")
    positions = books.POSITIONS.replace("2017-06-01", str(DAY))
    books.write(folder / "drop" / "test-bank", {"positions-today.csv": positions.encode()})


def runs_in_log(log):
    """The runs that the log's lines about the start of a step name."""
    lines = [json.loads(line) for line in log.read_text().splitlines() if line.startswith("{")]
    return {line.get("run") for line in lines if line["message"].startswith("Started '")}


@pytest.mark.postgresql
def test_the_services_close_a_day_from_dropped_files(site, tmp_path):
    assert succeeds(site, SERVICES["migrate"]["command"])
    assert succeeds(site, ["atrisk", "check", "--deploy", "--fail-level", "WARNING"])
    assert not is_healthy(site, "web")
    assert not is_healthy(site, "beat")
    prepare_a_night(site, tmp_path)

    with (tmp_path / "log").open("w") as log:
        for service in LASTING_SERVICES:
            site.start(*native(SERVICES[service]["command"]), stderr=log)
    wait_for(lambda: any("ready to submit" in mail.read_text() for mail in (tmp_path / "mail").glob("*")))

    for service in ("web", "worker", "beat"):
        assert is_healthy(site, service), service
    closed = site.run("close", "--date", DAY)
    assert closed["version"] == 1
    assert "carried_snapshot" not in str(closed["findings"])
    assert runs_in_log(tmp_path / "log") == {2}

    kill(site.redis)
    address = f"http://127.0.0.1:{site.env['ATRISK_PORT']}"
    with pytest.raises(HTTPError, match="503"):
        urlopen(f"{address}/health/ready")
    with urlopen(f"{address}/login/") as page:
        assert "Secure" in page.headers["Set-Cookie"]
        assert "max-age" in page.headers["Strict-Transport-Security"]
