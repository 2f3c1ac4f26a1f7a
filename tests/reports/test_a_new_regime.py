"""A regime and its report are added from outside, with no source file changed."""

import pytest

from capital.engine.core.errors import InputError
from capital.engine.risk import partitions
from capital.engine.risk.holdings import Holdings
from capital.runs.models import ParameterSet
from reports.models import Statement
from reports.selectors.statements import statements_of
from reports.services.files import EVIDENCE, StatementFiles, trusted_certificates
from reports.services.loading import load_book, load_table
from tests import books, frtb_books, toy_regime
from tests.actions import close, command, govern, refusal, sign
from tests.books import DAY
from tests.packs import parts_of, with_hashes_redone
from tests.pdfs import pdf_text
from tests.spreadsheets import opened


@pytest.fixture
def flat_report():
    with toy_regime.registered() as report:
        yield report


@pytest.fixture
def bank(db, flat_report):
    return load_book(toy_regime.files()).entity


def gross_value():
    return abs(Holdings(books.engine_book(), DAY).values).sum()


@pytest.mark.slow
def test_it_closes_on_one_days_quotes_with_no_var(statement):
    assert statement.kind == "flat_rate"
    assert statement.headline["own_funds"] == pytest.approx(0.08 * gross_value())
    assert not statement.entity.results.get().has_var


@pytest.mark.slow
def test_the_command_prints_its_figures(bank):
    answer = command("close", "--date", DAY)
    assert answer["report"] == "flat_rate"
    assert answer["own_funds"] == pytest.approx(0.08 * gross_value())


@pytest.mark.slow
def test_closing_it_again_changes_nothing(statement):
    assert close(statement.entity, DAY) == statement


@pytest.mark.slow
def test_it_can_be_signed_and_filed(statement, people):
    assert sign(statement, people, file=True).approval.status == "filed"


@pytest.mark.slow
def test_its_workbook_has_its_figure(statement):
    workbook = opened(StatementFiles(statement).content("capital.xlsx"))
    values = [cell.value for row in workbook.worksheets[0] for cell in row]
    assert pytest.approx(statement.headline["own_funds"]) in values


@pytest.mark.slow
def test_its_signed_pdf_and_pack_hold_its_figure(statement, people, pango, saved):
    files = StatementFiles(sign(statement, people))
    assert f"{statement.headline['own_funds']:,.0f}" in pdf_text(files.content("capital.pdf"))
    certificate = saved(trusted_certificates(), "certificate.pem")
    verified = command("verify", saved(files.content(EVIDENCE)), "--deep", "--trust", certificate)
    assert verified["own_funds"] == statement.headline["own_funds"]
    assert verified["findings"] == []


@pytest.mark.slow
def test_an_altered_figure_in_its_pack_is_found(statement, plain_documents, saved):
    parts = parts_of(statement)
    parts["statement.json"] = parts["statement.json"].replace(b'"own_funds":', b'"own_funds":1')
    assert "own_funds is stated as" in refusal("verify", saved(with_hashes_redone(parts)))


@pytest.mark.slow
def test_its_own_parameter_is_governed_and_outdates_the_statement(statement, people):
    values = {"regime": "flat", "flat_rate": 0.1}
    govern(ParameterSet(entity=statement.entity, effective=DAY, values=values, reason="A higher rate."), people)
    assert "flat rate's inputs" in statements_of(statement.entity).get().outdated.reason
    assert close(statement.entity, DAY).headline["own_funds"] == pytest.approx(0.1 * gross_value())


@pytest.mark.slow
def test_a_corrected_quote_outdates_it(statement):
    load_table(entity=statement.entity, table="market", files={"m.csv": f"date,ACME\n{DAY},99\n".encode()}, user=None)
    assert "market data" in statements_of(statement.entity).get().outdated.reason


@pytest.mark.slow
def test_a_large_book_gives_the_same_figure(bank, monkeypatch):
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 3)
    assert close(bank, DAY).headline["own_funds"] == pytest.approx(0.08 * gross_value())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("official", "parallel"), [("crr", "flat"), ("flat", "crr"), ("frtb", "flat"), ("flat", "frtb")]
)
def test_it_runs_beside_another_regime_and_both_packs_verify(
    db, flat_report, plain_documents, saved, official, parallel
):
    entity = load_book(frtb_books.files(f'parallel_regime = "{parallel}"', official)).entity
    close(entity, DAY)
    statements = Statement.objects.filter(entity=entity)
    for statement in statements:
        assert command("verify", saved(parts_of(statement)), "--deep")["report"] == statement.kind
    assert len(statements) == 2


def test_it_is_unknown_unless_it_is_registered(db):
    with pytest.raises(InputError, match="regime cannot be 'flat'"):
        load_book(toy_regime.files())
