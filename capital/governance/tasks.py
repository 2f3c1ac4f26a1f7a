from django.db import close_old_connections

from capital.governance import outbox
from config.celery import app


@app.task(name="atrisk.mail")
def mail() -> None:
    try:
        outbox.send_again()
    finally:
        close_old_connections()
