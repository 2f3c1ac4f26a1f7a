"""The `measure` command, run on a small book."""

import pytest

from tests import books
from tests.actions import command
from tests.books import DAY, positions_of
from tests.engine.methods.one_share import IN_EUROS, SHARE


@pytest.fixture
def study(tmp_path):
    """Runs `measure` with the given flags on the book of one share. Keyword arguments replace its files."""

    def measure(*flags, run=command, **changed_files):
        files = {"factors_csv": IN_EUROS, "positions_csv": positions_of(SHARE)} | changed_files
        folder = books.write(tmp_path, books.bank(**files))
        return run("measure", folder, "--date", DAY, *flags)

    return measure
