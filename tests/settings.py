"""Test settings: PostgreSQL if one answers, else SQLite. Never the user's own data."""

import atexit
import os
import shutil
import tempfile

import psycopg

POSTGRES_URL = os.environ.get("ATRISK_TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432/postgres")


def postgres_answers():
    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=2).close()
    except psycopg.Error:
        return False
    return True


for name in [name for name in os.environ if name.startswith("ATRISK_") and not name.startswith("ATRISK_TEST_")]:
    del os.environ[name]
os.environ |= {"REDIS_URL": "", "EMAIL_URL": "", "OPENBLAS_NUM_THREADS": "1"}
os.environ["ATRISK_HOME"] = home = tempfile.mkdtemp(prefix="atrisk-tests-")
atexit.register(shutil.rmtree, home, ignore_errors=True)
HAS_POSTGRES = postgres_answers()
os.environ["DATABASE_URL"] = POSTGRES_URL if HAS_POSTGRES and not os.environ.get("ATRISK_TEST_SQLITE") else ""

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES, EMBEDDED_DATABASE  # noqa: E402

# Threads cannot share an in-memory SQLite database, and two test runs cannot share a name.
DATABASES["default"]["TEST"] = {"NAME": f"{home}/test.sqlite3" if EMBEDDED_DATABASE else f"test_atrisk_{os.getpid()}"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
