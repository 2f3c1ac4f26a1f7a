import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from capital.engine.core.errors import InputError
from capital.runs.tasks import start_embedded_beat
from reports.evidence.certificates import certificate_warnings
from reports.management import base

USUAL_PORTS = range(8000, 8020)


class Command(base.Command):
    help = "Serves the application."
    answers_in_json = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=int, help="by default ATRISK_PORT, or the first free one from 8000; 0 takes any"
        )

    def _listen(self, port: int | None) -> Any:
        """A server on the given port, or else the configured one, or else the first usual one that is free."""
        application = get_wsgi_application()
        if port is None:
            port = settings.PORT
        candidates = USUAL_PORTS if port is None else [port]
        for candidate in candidates:
            try:
                return create_server(application, port=candidate, **settings.WAITRESS)
            except (OSError, OverflowError, ValueError):
                continue
        raise InputError(f"Port {port or USUAL_PORTS[0]} cannot be used. Choose another with --port.")

    def run(self, options: base.Options) -> None:
        server = self._listen(options["port"])
        address = f"http://127.0.0.1:{server.effective_port}"
        if not os.environ.get("ATRISK_URL"):
            settings.SITE_URL = address
        if settings.EMBEDDED_WORKER:
            start_embedded_beat()
        for warning in certificate_warnings():
            self.stderr.write(f"Warning: {warning}")
        self.stdout.write(f"AtRisk is at {address}/  (Ctrl+C stops it)")
        self.stdout.flush()
        server.run()
