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

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = {name: service for name, service in SERVICES.items() if "build" in service}
PROGRAMS = {"atrisk": [sys.executable, str(ROOT / "manage.py")], "python": [sys.executable], "CMD-SHELL": ["sh", "-c"]}


def native(words):
    first, *rest = (word.replace("$$", "$") for word in words if word != "CMD")
    return [*PROGRAMS.get(first, [first]), *rest]


def test_the_compose_file_meets_its_schema():
    check = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        ROOT / "docker-compose.yml",
    ]
    assert subprocess.run(check).returncode == 0
    assert all("healthcheck" in service for name, service in SERVICES.items() if name != "migrate")


def test_production_refuses_to_start_without_its_secrets(embedded):
    environment = embedded.env | {"ATRISK_PRODUCTION": "1", "ATRISK_AUDIT_KEY": "short"}
    done = subprocess.run([*embedded.command, "serve"], env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and all(
        name in done.stderr for name in ("ATRISK_SECRET_KEY", "ATRISK_AUDIT_KEY", "DATABASE_URL")
    )
    assert "Traceback" not in done.stderr


@pytest.mark.postgresql
def test_the_services_close_a_day_from_dropped_files(with_servers, tmp_path):
    site, port = with_servers, free_port()
    (tmp_path / "signing.p12").write_bytes(self_made_pkcs12())
    given = {"ATRISK_URL": "https://risk.example", "EMAIL_URL": f"filemail:///{tmp_path}/mail"}
    given["ATRISK_LEASE_SECONDS"] = site.env["ATRISK_LEASE_SECONDS"]
    given |= {name: secrets.token_urlsafe(48) for name in ("ATRISK_SECRET_KEY", "ATRISK_AUDIT_KEY")}
    from_file = {
        name: re.sub(r"\$\{(\w+):[?-]([^}]*)\}", lambda found: given.get(found[1], found[2]), value)
        for name, value in SERVICES["web"]["environment"].items()
    }
    # Only addresses and paths differ from the containers'.
    here = {name: site.env[name] for name in ("DATABASE_URL", "REDIS_URL")} | {
        "ATRISK_LISTEN": "127.0.0.1",
        "ATRISK_PORT": str(port),
    }
    here |= {"ATRISK_DROP": str(tmp_path / "drop"), "ATRISK_SIGNING_PKCS12": str(tmp_path / "signing.p12")}
    site.env |= from_file | here | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def succeeds(words):
        return subprocess.run(native(words), env=site.env, cwd=ROOT, capture_output=True).returncode == 0

    assert succeeds(OURS["migrate"]["command"]) and succeeds(["atrisk", "check", "--deploy", "--fail-level", "WARNING"])
    lasting = {name: service for name, service in OURS.items() if name != "migrate"}
    assert not any(succeeds(lasting[name]["healthcheck"]["test"]) for name in ("web", "beat"))
    site.run(
        "load",
        books.write(
            tmp_path / "book",
            books.bank(market_csv=books.csv(books.market().loc[: str(DAY)].reset_index())),
        ),
    )
    site.run("user", "preparer", "--role", "preparer", "--email", "preparer@example.com")
    site.run("close", "--date", "2018-12-27")
    site.python("LegalEntity.objects.update(nightly_start='18:00', nightly_deadline='23:00')")
    books.write(
        tmp_path / "drop" / "test-bank",
        {"positions-today.csv": books.POSITIONS.replace("2017-06-01", str(DAY)).encode()},
    )

    with (tmp_path / "log").open("w") as log:
        for service in lasting.values():
            site.start(*native(service["command"]), stderr=log)
    wait_for(lambda: any("ready to submit" in path.read_text() for path in (tmp_path / "mail").glob("*")))
    for name in ("web", "worker", "beat"):
        assert succeeds(lasting[name]["healthcheck"]["test"]), name
    closed = site.run("close", "--date", DAY)
    assert closed["version"] == 1 and "carried_snapshot" not in str(closed["findings"])
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines() if line.startswith("{")]
    assert {line.get("run") for line in lines if line["message"].startswith("Started '")} == {2}

    kill(site.redis)
    with pytest.raises(HTTPError, match="503"):
        urlopen(f"http://127.0.0.1:{port}/health/ready")
    with urlopen(f"http://127.0.0.1:{port}/login/") as page:
        assert "Secure" in page.headers["Set-Cookie"] and "max-age" in page.headers["Strict-Transport-Security"]
