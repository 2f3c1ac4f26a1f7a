"""The test bank's day, measured, for tests of its findings."""

from capital.engine.risk.daily import day_measurement
from capital.engine.risk.holdings import Holdings
from tests import books


def findings_of(book, day=books.DAY):
    """The findings by their code, once both windows have been measured."""
    measured = day_measurement(Holdings(book, day))
    measured.current.over(1)
    measured.stress.over(1)
    return {finding.code: finding for finding in measured.findings()}
