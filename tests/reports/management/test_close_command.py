import pytest

from tests import books
from tests.actions import command, printed, refusal
from tests.books import DAY

pytestmark = pytest.mark.slow

PUBLIC_KEYS = (
    "schema date currency var_1d var_10d var_average stressed_var_10d stressed_var_average observations "
    "exceptions_hypothetical exceptions_actual zone multiplier_var multiplier_stressed_var own_funds rwa "
    "provisional findings"
)


@pytest.fixture
def other_bank(bank, tmp_path):
    command("load", books.write(tmp_path, books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))))


def test_it_gives_the_public_keys(bank):
    assert set(PUBLIC_KEYS.split()) <= command("close", "--date", DAY).keys()


def test_it_agrees_with_measure(db, tmp_path):
    folder = books.write(tmp_path, books.bank())
    command("load", folder)
    closed = command("close", "--date", DAY)
    measured = command("measure", folder, "--date", DAY, "--horizon", 10)
    assert closed["var_10d"] == measured["var"]
    assert closed["stressed_var_10d"] == measured["stressed_var"]


def test_its_text_shows_the_figure_of_its_json(bank):
    own_funds = command("close", "--date", DAY)["own_funds"]
    assert f"{own_funds:,.0f}" in printed("close", "--date", DAY)


def test_it_asks_which_of_several_entities_is_meant(other_bank):
    assert "--entity: other-bank, test-bank" in refusal("close", "--date", DAY)


def test_it_closes_the_entity_that_is_named(other_bank):
    assert command("close", "--date", DAY, "--entity", "other-bank")["entity"] == "other-bank"
