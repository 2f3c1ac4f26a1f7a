from dataclasses import replace
from datetime import date

import pytest

from capital.engine.book.supplied import SuppliedKey
from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.governance.models import Verb
from capital.runs.models import StressWindow
from capital.runs.steps import execute_here
from reports.kinds.frtb.report import FRTB_REPORT
from reports.selectors.statement_inputs import statement_inputs
from reports.services.loading import load_table
from reports.services.stress_review import create_review
from tests import books, frtb_books
from tests.actions import close, command, decide, sign
from tests.books import DAY
from tests.packs import parts_of
from tests.reports.kinds.helpers import other_bank

pytestmark = pytest.mark.usefixtures("plain_documents")
DAY_BEFORE = date(2018, 12, 27)


def positions_without_options():
    return books.csv(books.frame(books.POSITIONS.encode()).query("portfolio != 'Options'"))


@pytest.fixture
def first_statement(people):
    """The statement of a first close, with a non-modellable factor and nothing supplied."""
    files = frtb_books.files(frtb_factors_csv=frtb_books.FACTORS + "VOL,,,,no,\n")
    return close(other_bank(files, people), DAY)


@pytest.mark.slow
def test_what_the_statement_lacks_is_named(first_statement):
    reasons = " ".join(finding.message for finding in first_statement.findings())
    assert "1 of the 60" in reasons
    assert "lacked 250 days" in reasons
    assert "stress loss on one of the averaged days: VOL" in reasons
    assert "default risk" in reasons
    assert "sa_model_desks" in reasons


@pytest.mark.slow
def test_a_provisional_statement_cannot_be_filed(first_statement, people):
    sign(first_statement, people)
    with pytest.raises(InputError, match="provisional"):
        decide(first_statement, Verb.FILE, people["senior_approver"])


@pytest.mark.slow
def test_a_stress_loss_of_an_unknown_factor_is_named(first_statement):
    inputs = statement_inputs(first_statement.entity, "frtb", DAY, first_statement.sources)
    misnamed = {SuppliedKey("stress_losses", "other", DAY, "VOLL"): 1}
    content = FRTB_REPORT.build(replace(inputs, supplied={**inputs.supplied, **misnamed}))
    assert "in use: VOLL" in str(content["findings"])


@pytest.mark.slow
def test_the_stress_window_is_searched_once(people, saved):
    entity = other_bank(frtb_books.files(book_toml=frtb_books.settings(start="search")), people)
    statement = close(entity, DAY, DAY_BEFORE)
    window = StressWindow.objects.get(entity=entity, is_frtb=True)
    assert statement.data["frtb"]["windows"]["stress"][0] == str(window.start) < str(books.STORM[1])
    assert command("verify", saved(parts_of(statement)), "--deep")["recomputed_days"] == 2


@pytest.mark.slow
def test_a_review_of_the_stress_window_waits_for_approval(people):
    entity = other_bank(frtb_books.files(book_toml=frtb_books.settings(start="search")), people)
    close(entity, DAY, DAY_BEFORE)
    execute_here(create_review(entity=entity, user=people["preparer"], queued=False, is_frtb=True))
    assert StressWindow.objects.filter(entity=entity, is_frtb=True, approval__status="submitted").count() == 1


@pytest.mark.slow
def test_a_pack_holds_the_supplied_runs(people, saved):
    priced = frtb_books.book()
    risk = measure_day(priced, DAY)
    files = frtb_books.files(
        positions_csv=positions_without_options(),
        vectors_csv=books.csv(books.vectors_of(risk, ["Options"])),
        frtb_vectors_csv=books.csv(frtb_books.vectors_of(priced, "Options")),
    )
    statement = close(other_bank(files, people), DAY)
    assert statement.headline["imcc"] == pytest.approx(risk.figures.of_regimes["frtb"]["imcc"])
    assert command("verify", saved(parts_of(statement)))["own_funds"] == statement.headline["own_funds"]


@pytest.mark.slow
def test_runs_of_a_desk_without_vectors_are_refused_until_they_are_withdrawn(people):
    runs = books.csv(frtb_books.vectors_of(frtb_books.book(), "Options"))
    entity = other_bank(frtb_books.files(positions_csv=positions_without_options(), frtb_vectors_csv=runs), people)
    with pytest.raises(InputError, match="Options needs both"):
        close(entity, DAY)
    withdrawal = f"date,portfolio,set,category,horizon,scenario,pnl\n{DAY},Options,none,,,,\n".encode()
    load_table(entity=entity, table="frtb_vectors", files={"f.csv": withdrawal}, user=None)
    assert "Options" not in close(entity, DAY).data["frtb"]["desks"]


@pytest.fixture
def after_a_desk_left(people):
    """The statement of the day after the desk Shares left the model. Its P&L and the charges stop before that."""
    earlier = frtb_books.settings().replace("[model]", "[[model]]")
    _, later = frtb_books.settings(more='standardised_desks = "Shares"').split("[model]")
    files = frtb_books.files(
        book_toml=f"{earlier}[[model]]\neffective = {DAY_BEFORE}{later}",
        history_csv=None,
        pnl_csv=f"date,portfolio,actual\n{DAY_BEFORE},Shares,1\n{DAY},Options,20\n{DAY},Rates,3\n",
        charges_csv="date,sa_model_desks,sa_other_desks,sa_all_desks\n2018-12-20,9e6,0,9e6\n",
    )
    return close(other_bank(files, people), DAY, DAY_BEFORE)


@pytest.mark.slow
def test_a_desk_that_leaves_the_model_needs_no_pnl(after_a_desk_left):
    assert after_a_desk_left.headline["exceptions_actual"] == 0
    assert after_a_desk_left.data["days"][-1]["actual"] == 23


@pytest.mark.slow
def test_a_desk_that_leaves_the_model_needs_new_standardised_charges(after_a_desk_left):
    findings = str(after_a_desk_left.findings())
    assert "Some desks are outside" in findings
    assert "before the model's desks" in findings
