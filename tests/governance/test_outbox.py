from email import message_from_bytes

import pytest
from aiosmtpd.controller import Controller
from django.db import transaction
from django.db.models import F

from capital.governance import outbox, tasks
from capital.governance.models import UnsentMail
from config.celery import app
from tests.journeys.conftest import free_port

pytestmark = pytest.mark.django_db


class MailServer:
    """An SMTP server on loopback. It keeps the address and subject of each mail that it takes."""

    def __init__(self, port):
        self.taken = []
        self.answers = {}
        self.is_up = False
        self._controller = Controller(self, hostname="127.0.0.1", port=port, server_hostname="localhost")

    def start(self):
        self._controller.start()
        self.is_up = True

    def stop(self):
        if self.is_up:
            self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.taken.append((*envelope.rcpt_tos, message_from_bytes(envelope.content)["Subject"]))
        return "250 OK"


@pytest.fixture
def server(settings):
    settings.EMAIL_HOST = "127.0.0.1"
    settings.EMAIL_PORT = free_port()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    server = MailServer(settings.EMAIL_PORT)
    yield server
    server.stop()


@pytest.fixture
def post(django_capture_on_commit_callbacks):
    def post(*addresses):
        with django_capture_on_commit_callbacks(execute=True):
            outbox.post(addresses, "No\nstatement", "Text")

    return post


def after(time):
    """Lets this much time pass for the waiting mail, and then tries it again."""
    UnsentMail.objects.update(written=F("written") - time, next_try=F("next_try") - time)
    outbox.send_again()


def test_mail_waits_for_the_server_and_comes_once(server, post):
    post("a@example.com", "b@example.com")
    after(outbox.PAUSE)
    server.start()
    after(outbox.PAUSE / 2)
    assert server.taken == []
    after(outbox.PAUSE)
    after(outbox.PAUSE)
    assert server.taken == [("a@example.com", "No statement"), ("b@example.com", "No statement")]


def test_only_a_passing_refusal_is_tried_again(server, post):
    server.start()
    server.answers = {"gone@example.com": "550 No such user", "full@example.com": "450 Try later"}
    post("gone@example.com", "full@example.com", "no@address@", "here@example.com")
    server.answers = {}
    after(outbox.PAUSE)
    assert [address for address, _ in server.taken] == ["here@example.com", "full@example.com"]
    assert not UnsentMail.objects.exists()


def test_stale_mail_is_given_up_and_logged(server, post, caplog):
    post("a@example.com")
    server.start()
    after(outbox.KEPT_FOR)
    assert server.taken == []
    assert "a@example.com (No statement) is given up" in caplog.text


def test_what_was_rolled_back_is_not_told(server):
    server.start()
    with transaction.atomic():
        outbox.post(["a@example.com"], "Approved", "Text")
        transaction.set_rollback(True)
    after(outbox.PAUSE)
    assert server.taken == []


def test_beat_sends_what_a_crash_left(server, settings, monkeypatch):
    server.start()
    outbox.post(["a@example.com"], "Approved", "Text")
    monkeypatch.setattr(tasks, "close_old_connections", lambda: None)
    app.tasks[settings.CELERY_BEAT_SCHEDULE["mail"]["task"]]()
    assert server.taken == [("a@example.com", "Approved")]
