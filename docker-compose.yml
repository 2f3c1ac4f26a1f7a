# docs/operations.md says which variables to set, and what a proxy in front must do.
x-atrisk: &atrisk
  build: .
  image: atrisk
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [signing]
  environment:
    ATRISK_PRODUCTION: "1"
    ATRISK_URL: ${ATRISK_URL:?the public https address}
    ATRISK_SECRET_KEY: ${ATRISK_SECRET_KEY:?at least 50 random characters}
    ATRISK_AUDIT_KEY: ${ATRISK_AUDIT_KEY:?at least 50 random characters}
    ATRISK_OLD_SECRET_KEYS: ${ATRISK_OLD_SECRET_KEYS:-}
    ATRISK_OLD_AUDIT_KEYS: ${ATRISK_OLD_AUDIT_KEYS:-}
    ATRISK_SIGNING_PKCS12: /run/secrets/signing
    ATRISK_SIGNING_PASSWORD: ${ATRISK_SIGNING_PASSWORD:-}
    ATRISK_OIDC_ISSUER: ${ATRISK_OIDC_ISSUER:-}
    ATRISK_OIDC_CLIENT: ${ATRISK_OIDC_CLIENT:-}
    ATRISK_OIDC_SECRET: ${ATRISK_OIDC_SECRET:-}
    ATRISK_OIDC_NAME: ${ATRISK_OIDC_NAME:-single sign-on}
    ATRISK_HOSTS: ${ATRISK_HOSTS:-}
    ATRISK_IDLE_MINUTES: ${ATRISK_IDLE_MINUTES:-30}
    ATRISK_LEASE_SECONDS: ${ATRISK_LEASE_SECONDS:-30}
    ATRISK_MAIL_FROM: ${ATRISK_MAIL_FROM:-atrisk@localhost}
    EMAIL_URL: ${EMAIL_URL:?the mail server, which alarms need}
    DATABASE_URL: postgresql://atrisk:${POSTGRES_PASSWORD:?letters and digits}@postgres/atrisk
    REDIS_URL: redis://redis/0
    ATRISK_DROP: /drop
    ATRISK_LISTEN: 0.0.0.0
    ATRISK_PORT: "8000"
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-worker: &worker
  <<: *atrisk
  volumes: ["${ATRISK_DROP:-./drop}:/drop"]
  stop_grace_period: 2m
  healthcheck:
    test: [CMD-SHELL, "celery -A config inspect ping --timeout 10 --destination celery@$$(hostname)"]
    interval: 60s
    timeout: 40s

services:
  migrate:
    <<: *atrisk
    command: [atrisk, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *atrisk
    command: [atrisk, serve]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import os, urllib.request as u; u.urlopen('http://127.0.0.1:%s/health/ready' % os.environ['ATRISK_PORT'])"]
      interval: 15s
      timeout: 10s

  # It takes no long simulation, so a close always finds a free process.
  worker:
    <<: *worker
    command: [celery, -A, config, worker, --queues, "clock,daily", --concurrency, "2", --without-mingle, --without-gossip]

  long-worker:
    <<: *worker
    command: [celery, -A, config, worker, --queues, long, --concurrency, "1", --without-mingle, --without-gossip]

  beat:
    <<: *atrisk
    command: [celery, -A, config, beat]
    healthcheck:
      test: [CMD-SHELL, 'find "$${ATRISK_HOME:-$$HOME/.atrisk}/beat" -mmin -2 | grep -q .']
      interval: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: atrisk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?letters and digits}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, atrisk]
      interval: 5s
      retries: 12

  # It holds only messages that wake workers, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

secrets:
  signing:
    file: ${ATRISK_SIGNING_PKCS12:?the path of the signing key}

volumes:
  database:
