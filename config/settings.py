"""Settings, read from the environment. docs/operations.md lists the variables."""

from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.utils.functional import lazy

from capital.governance.keys import kept_secret

env = environ.Env()
CONFIG_DIR = Path(__file__).resolve().parent
ATRISK_HOME = Path(env("ATRISK_HOME", default="") or "~/.atrisk").expanduser().resolve()

PRODUCTION = env.bool("ATRISK_PRODUCTION", default=False)
SHORTEST_SECRET = 50


def _require_production_variables() -> None:
    lacking = []
    for name in ("DATABASE_URL", "REDIS_URL", "ATRISK_SIGNING_PKCS12"):
        if not env(name, default=""):
            lacking.append(name)
    for name in ("ATRISK_SECRET_KEY", "ATRISK_AUDIT_KEY"):
        if len(env(name, default="")) < SHORTEST_SECRET:
            lacking.append(f"{name} (at least {SHORTEST_SECRET} random characters)")
    if not env("ATRISK_URL", default="").startswith("https://"):
        lacking.append("ATRISK_URL (an https address)")
    if lacking:
        raise SystemExit(f"AtRisk does not start in production without: {', '.join(lacking)}.")


if PRODUCTION:
    _require_production_variables()

# Keys


@cache
def _secret(variable: str, file_name: str) -> str:
    """The variable's value or, if it is not set, a secret that is kept in a file."""
    return env(variable, default="") or kept_secret(ATRISK_HOME / "keys" / file_name)


# Lazy, so that commands without a database write nothing under ATRISK_HOME.
SECRET_KEY = lazy(_secret, str)("ATRISK_SECRET_KEY", "secret.key")
AUDIT_KEY = lazy(_secret, str)("ATRISK_AUDIT_KEY", "audit.key")
SECRET_KEY_FALLBACKS = env.list("ATRISK_OLD_SECRET_KEYS", default=[])
OLD_AUDIT_KEYS = env.list("ATRISK_OLD_AUDIT_KEYS", default=[])
SIGNING_PKCS12 = env("ATRISK_SIGNING_PKCS12", default="")
SIGNING_PASSWORD = env("ATRISK_SIGNING_PASSWORD", default="")

# The server

DEBUG = env.bool("ATRISK_DEBUG", default=False) and not PRODUCTION
SITE_URL = env("ATRISK_URL", default="http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", urlsplit(SITE_URL).hostname, *env.list("ATRISK_HOSTS", default=[])]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
PORT = env.int("ATRISK_PORT", default=None)
# In production a proxy ends TLS, and nothing else can reach the server.
WAITRESS = {
    "host": env("ATRISK_LISTEN", default="127.0.0.1"),
    "threads": 6,
    "url_scheme": "https" if PRODUCTION else "http",
}
SECURE_SSL_REDIRECT = PRODUCTION
SESSION_COOKIE_SECURE = PRODUCTION
CSRF_COOKIE_SECURE = PRODUCTION
SECURE_HSTS_INCLUDE_SUBDOMAINS = PRODUCTION
SECURE_HSTS_PRELOAD = PRODUCTION
SECURE_HSTS_SECONDS = int(timedelta(days=365).total_seconds()) if PRODUCTION else 0
DROP_FOLDER = Path(env("ATRISK_DROP", default="") or ATRISK_HOME / "drop")

# Apps and pages

INSTALLED_APPS = [
    "django.contrib.auth",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "axes",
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
    "config.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "config.middleware.renew_session",
    "allauth.account.middleware.AccountMiddleware",
    "axes.middleware.AxesMiddleware",
    "capital.governance.signing_in.SignInFaults",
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
                "reports.web.pages.navigation.navigation",
            ]
        },
    }
]
NINJA_PAGINATION_MAX_LIMIT = 1000
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

# The database

EMBEDDED_DATABASE = not env("DATABASE_URL", default="")
_database: dict[str, Any]
if EMBEDDED_DATABASE:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": ATRISK_HOME / "atrisk.sqlite3"}
else:
    _database = env.db("DATABASE_URL")
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        # Without recursive triggers, INSERT OR REPLACE would get past the guards on deletion.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
    }
else:
    # Keep-alives find a connection that was dropped without a word, which would otherwise hang its step.
    _limits = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    _database["OPTIONS"] = _limits | _database.get("OPTIONS", {})
DATABASES = {"default": _database}
# Shared by all processes, since it limits the guesses at a code and stops one from being used twice.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.db.DatabaseCache", "LOCATION": "atrisk_cache"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Signing in

AUTH_USER_MODEL = "governance.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
PASSWORD_RESET_TIMEOUT = int(timedelta(days=3).total_seconds())  # Of an invitation too.
LOGIN_URL = "account_login"
LOGOUT_REDIRECT_URL = LOGIN_URL
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 60 * env.int("ATRISK_IDLE_MINUTES", default=30)
ACCOUNT_ADAPTER = "capital.governance.signing_in.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = True
# By account and not by address: behind a proxy everyone has the same one. `login_failed` limits guesses at codes.
ACCOUNT_RATE_LIMITS = {"login": None, "login_failed": "10/15m/key"}
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_TEMPLATE = "pages/locked.html"
MFA_ADAPTER = "capital.governance.signing_in.AuthenticatorAdapter"
MFA_TOTP_ISSUER = "AtRisk"
MFA_TOTP_TOLERANCE = 1  # The codes just before and just after the current one count too.
MFA_ALLOW_UNVERIFIED_EMAIL = True
SOCIALACCOUNT_ADAPTER = "capital.governance.signing_in.IdentityAdapter"
IDENTITY_PROVIDER = "sso"
if env("ATRISK_OIDC_ISSUER", default=""):
    _provider = {
        "provider_id": IDENTITY_PROVIDER,
        "name": env("ATRISK_OIDC_NAME", default="single sign-on"),
        "client_id": env("ATRISK_OIDC_CLIENT"),
        "secret": env("ATRISK_OIDC_SECRET"),
        "settings": {"server_url": env("ATRISK_OIDC_ISSUER")},
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_provider], "OAUTH_PKCE_ENABLED": True}}

# Language and time

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True
FORMAT_MODULE_PATH = "config.formats"

# Email

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = ATRISK_HOME / "mail"
if env("EMAIL_URL", default=""):
    vars().update(env.email("EMAIL_URL"))  # Sets EMAIL_BACKEND, EMAIL_HOST and the like.
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env("ATRISK_MAIL_FROM", default="atrisk@localhost")

# Tasks


def _periodic(task: str, seconds: float) -> dict[str, Any]:
    """An entry of beat's schedule. Its messages expire, and so never pile up."""
    return {"task": task, "schedule": seconds, "options": {"expires": seconds, "queue": "clock"}}


# Named and not imported, so that a command that sends no task does not load Celery.
TASK_APPLICATION = "config.celery.app"
LEASE_SECONDS = env.float("ATRISK_LEASE_SECONDS", default=30)
EMBEDDED_WORKER = not env("REDIS_URL", default="")
CELERY_BROKER_URL = "memory://" if EMBEDDED_WORKER else env("REDIS_URL")
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "daily"
# Workers take from their queues in turn, so an alarm does not wait for a slow close.
CELERY_TASK_QUEUES = {name: {"routing_key": name, "exchange": name} for name in ("clock", "daily", "long")}
CELERY_BEAT_SCHEDULE = {
    "sweep": _periodic("atrisk.sweep", LEASE_SECONDS / 2),
    "nightly": _periodic("atrisk.nightly", LEASE_SECONDS),
    "mail": _periodic("atrisk.mail", 2 * LEASE_SECONDS),
}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
if EMBEDDED_WORKER:
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, float] = {"polling_interval": 0.1}
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
else:
    # Late acknowledgement keeps a busy worker from holding a step that an idle one could do.
    CELERY_TASK_ACKS_LATE = True
    CELERY_TASK_REJECT_ON_WORKER_LOST = True
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
    CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
    CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_500_000  # In kilobytes.
    # It must outlast the longest step, and Celery reads it from three settings.
    CELERY_VISIBILITY_TIMEOUT = 3600
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "visibility_timeout": CELERY_VISIBILITY_TIMEOUT,
        "socket_connect_timeout": 5,
        "socket_timeout": 30,
        "socket_keepalive": True,
    }
    CELERY_RESULT_BACKEND_TRANSPORT_OPTIONS = CELERY_BROKER_TRANSPORT_OPTIONS

# Logging

_level = "INFO" if PRODUCTION else "WARNING"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "capital.governance.logs.JsonFormatter"}, "plain": {}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "level": _level, "formatter": "json" if PRODUCTION else "plain"}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "capital": {"level": _level},
        "reports": {"level": _level},
        "axes": {"level": "WARNING" if PRODUCTION else "ERROR"},
        "django.request": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "pyhanko": {"level": "CRITICAL"},
        "pyhanko_certvalidator": {"level": "CRITICAL"},
    },
}
