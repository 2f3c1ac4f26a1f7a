"""What the tests of corrections share: a past loss, the file that removes it, and ways to read the result."""

from datetime import date

from capital.runs.steps import execute_here
from reports.selectors.effects import effect_of
from reports.services.effects import request_effect
from reports.services.loading import load_book, load_table
from tests import books

NEXT_DAY = date(2018, 12, 31)
LOSS_ROWS = range(200, 205)
LOSS_DAY = books.DAYS[books.DAY > books.DAYS][-250:][LOSS_ROWS[0]]
WITHOUT_THE_LOSS = f"date,actual\n{LOSS_DAY},1000\n"


def bank_with_five_exceptions():
    return load_book(books.bank(history_csv=books.history(actual=LOSS_ROWS))).entity


def load(bank, table, text, user=None, **more):
    return load_table(entity=bank, table=table, files={f"{table}.csv": text.encode()}, user=user, **more)


def measured_effect(record):
    execute_here(request_effect(record.approval, queued=False))
    return effect_of(record.approval)


def moves(effect):
    """Each headline figure before and after, in the report's order."""
    return [(figure["before"], figure["after"]) for figure in effect["figures"]]


def headline_moves(before, after):
    return [(before.headline[name], after.headline[name]) for name in before.report.figures]


def warnings_with(code, statement):
    return [finding for finding in statement.findings() if (finding.code, finding.severity) == (code, "warning")]
