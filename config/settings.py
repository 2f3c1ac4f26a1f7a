"""Settings, read from the environment. docs/operations.md lists the variables."""

from functools import cache
from pathlib import Path
from typing import Any

import environ
from django.utils.functional import lazy

from config.keys import kept_secret

env = environ.Env()
CONFIG_DIR = Path(__file__).resolve().parent
ATRISK_HOME = Path(env("ATRISK_HOME", default="") or "~/.atrisk").expanduser().resolve()


@cache
def _secret(variable: str, file_name: str) -> str:
    return env(variable, default="") or kept_secret(ATRISK_HOME / "keys" / file_name)


# Lazy, so that commands without a database write nothing under ATRISK_HOME.
SECRET_KEY = lazy(_secret, str)("ATRISK_SECRET_KEY", "secret.key")
AUDIT_KEY = lazy(_secret, str)("ATRISK_AUDIT_KEY", "audit.key")
SIGNING_PKCS12 = env("ATRISK_SIGNING_PKCS12", default="")
SIGNING_PASSWORD = env("ATRISK_SIGNING_PASSWORD", default="")

DEBUG = env.bool("ATRISK_DEBUG", default=False)
ALLOWED_HOSTS = env.list("ATRISK_HOSTS", default=["127.0.0.1", "localhost"])
SITE_URL = env("ATRISK_URL", default="http://127.0.0.1:8000").rstrip("/")
CSRF_TRUSTED_ORIGINS = [SITE_URL]

INSTALLED_APPS = [
    "django.contrib.auth",
    "reports",
    "backtesting",
    "capital.runs",
    "capital.portfolios",
    "capital.marketdata",
    "capital.governance",
    "config.admin.AdminConfig",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

# The wheel carries the templates inside this package.
_PACKAGED_TEMPLATES = CONFIG_DIR / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_PACKAGED_TEMPLATES if _PACKAGED_TEMPLATES.is_dir() else CONFIG_DIR.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "reports.views.navigation.navigation",
            ]
        },
    }
]
NINJA_PAGINATION_MAX_LIMIT = 1000
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

EMBEDDED_DATABASE = not env("DATABASE_URL", default="")
DATABASES: dict[str, dict[str, Any]] = {
    "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ATRISK_HOME / "atrisk.sqlite3"}
    if EMBEDDED_DATABASE
    else env.db("DATABASE_URL")
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        # Without recursive triggers, INSERT OR REPLACE would get past the guards on deletion.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "governance.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True
FORMAT_MODULE_PATH = "config.formats"

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = ATRISK_HOME / "mail"
if env("EMAIL_URL", default=""):
    vars().update(env.email("EMAIL_URL"))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env("ATRISK_MAIL_FROM", default="atrisk@localhost")

EMBEDDED_WORKER = not env("REDIS_URL", default="")
CELERY_BROKER_URL = "memory://" if EMBEDDED_WORKER else env("REDIS_URL")
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = not EMBEDDED_WORKER
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
if EMBEDDED_WORKER:
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, float] = {"polling_interval": 0.1}
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
else:
    # A step whose worker dies is delivered again. The time-out must outlast the longest step.
    CELERY_VISIBILITY_TIMEOUT = 3600
    CELERY_BROKER_TRANSPORT_OPTIONS = {"visibility_timeout": CELERY_VISIBILITY_TIMEOUT}
    CELERY_RESULT_BACKEND_TRANSPORT_OPTIONS = CELERY_BROKER_TRANSPORT_OPTIONS
    CELERY_TASK_ACKS_LATE = True
    CELERY_TASK_REJECT_ON_WORKER_LOST = True
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler", "level": "WARNING"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "fontTools", "waitress.queue")}
    | {name: {"level": "CRITICAL"} for name in ("pyhanko", "pyhanko_certvalidator")},
}
