"""The Celery application: `celery -A config worker`."""

import os
from typing import Any

from celery import Celery
from celery.signals import after_task_publish, beat_init, setup_logging
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
# As on the command line: BLAS threads vary the order of sums.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

app = Celery("atrisk")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """Celery leaves logging alone as soon as anything listens to this signal."""


@beat_init.connect
def show_life(**_: Any) -> None:
    """Beat has no port to ask, so its health check looks at the age of a file."""
    settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    after_task_publish.connect(lambda **_: (settings.ATRISK_HOME / "beat").touch(), weak=False)
