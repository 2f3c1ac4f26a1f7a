"""Two regimes side by side, and changes from one to another."""

import pytest

from capital.runs.models import ParameterSet
from reports.documents.formatting import shown
from reports.models import Outdated
from reports.selectors.exception_records import records_of
from reports.selectors.statements import latest_versions, statements_of
from reports.services.files import StatementFiles
from reports.services.loading import load_table
from reports.web.documents.letter import notice_letter
from tests import books, frtb_books
from tests.actions import close, command, govern, sign
from tests.books import DAY
from tests.packs import parts_of
from tests.pdfs import pdf_text
from tests.reports.kinds.helpers import other_bank

pytestmark = pytest.mark.usefixtures("plain_documents")


@pytest.fixture
def official(people):
    """The CRR statement of an entity that runs the FRTB in parallel."""
    return close(other_bank(frtb_books.files('parallel_regime = "frtb"', "crr"), people), DAY)


@pytest.fixture
def parallel(official):
    return statements_of(official.entity, "frtb").get()


@pytest.mark.slow
def test_a_parallel_run_changes_nothing_official(statement, official):
    assert official.headline == statement.headline


@pytest.mark.slow
def test_a_parallel_run_says_what_it_is(parallel, pango):
    assert parallel.is_parallel
    assert "parallel run" in pdf_text(StatementFiles(parallel).content("capital.pdf")).lower()


@pytest.mark.slow
def test_the_difference_between_the_regimes_is_shown(official, parallel, people, client):
    client.force_login(people["auditor"])
    page = client.get(f"/entities/{official.entity.code}/regimes/").text
    assert shown(parallel.headline["own_funds"] - official.headline["own_funds"]) in page


@pytest.mark.slow
def test_a_changed_horizon_outdates_the_frtb_statement_alone(official, parallel, people):
    entity = official.entity
    sign(official, people)
    sign(parallel, people)
    changed = frtb_books.FACTORS.replace("small_cap", "large_cap").encode()
    loaded = load_table(entity=entity, table="frtb_factors", files={"f.csv": changed}, user=None)
    assert "statements_outdated" in str(loaded.findings)
    assert Outdated.objects.get().statement == parallel
    assert close(entity, DAY) == official
    assert statements_of(entity, "frtb").first().restates == parallel


@pytest.mark.slow
@pytest.mark.parametrize("start", [frtb_books.STRESS_START, "search"])
def test_a_fault_in_the_parallel_run_leaves_the_official_statement(people, saved, start):
    faulty_factors = frtb_books.FACTORS + "VOL,,energy_volatility,,,\n"
    settings = frtb_books.settings("crr", 'parallel_regime = "frtb"', start)
    entity = other_bank(frtb_books.files(book_toml=settings, frtb_factors_csv=faulty_factors), people)
    official = sign(close(entity, DAY), people)
    assert "The parallel run has no statement: VOL is of equity" in entity.runs.get().outcome
    assert command("verify", saved(parts_of(official)))["verified"]

    load_table(entity=entity, table="frtb_factors", files={"f.csv": frtb_books.FACTORS.encode()}, user=None)
    assert close(entity, DAY) == official
    assert statements_of(entity, "frtb").get().headline["imcc"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("is_approved", [False, True])
def test_a_change_of_regime_can_be_taken_back(statement, people, is_approved):
    entity = sign(statement, people).entity
    values = ParameterSet.objects.get().values
    for regime in ("frtb", "crr"):
        govern(ParameterSet(entity=entity, effective=DAY, values=values | {"regime": regime}, reason="R"), people)
        latest = close(entity, DAY)
        if is_approved and latest.approval.status == "draft":
            sign(latest, people)
    assert list(latest_versions(entity)) == [statement]


@pytest.mark.slow
@pytest.mark.parametrize(("regime", "words"), [("frtb", "a multiplier of 1.50"), ("us", "set on 2018-09-28")])
def test_the_letter_gives_the_regimes_own_factor(people, regime, words):
    files = frtb_books.files("", regime, history_csv=books.history(hypothetical=[9]))
    statement = close(other_bank(files, people), DAY)
    assert words in statement.report.effect_of_exceptions(statement.data)
    assert words in str(notice_letter(records_of(statement)[0]))
