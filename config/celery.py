"""The Celery application: `celery -A config worker`."""

import os

from celery import Celery
from celery.signals import after_task_publish, beat_init, setup_logging
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
# As on the command line: BLAS threads vary the order of sums.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

app = Celery("atrisk")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Celery's current application is kept by thread. This makes the shared tasks find ours in every thread.
app.set_default()


@setup_logging.connect
def keep_djangos_logging(**_: object) -> None:
    """Does nothing: Celery leaves logging alone as soon as anything listens to this signal."""


def _touch_beat_file(**_: object) -> None:
    (settings.ATRISK_HOME / "beat").touch()


@beat_init.connect
def show_that_beat_is_alive(**_: object) -> None:
    """Touches a file whenever beat sends a task. Beat has no port to ask, so its health check reads the file's age."""
    settings.ATRISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    after_task_publish.connect(_touch_beat_file)
