from datetime import date

import pytest

from capital.governance import blobs
from capital.governance.inspection import inspect
from capital.runs.models import Run
from capital.runs.records import records_of
from capital.runs.steps import execute_here
from reports.models import Analysis
from reports.services.files import EVIDENCE, StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, command
from tests.books import DAY
from tests.pdfs import pdf_text
from tests.spreadsheets import opened

pytestmark = pytest.mark.slow

PAGE = "/entities/test-bank/models/"


@pytest.fixture
def analyse(client, people):
    def start(**form):
        client.force_login(people["risk_officer"])
        assert client.post(PAGE, form).status_code == 302
        analysis = Analysis.objects.get(run=execute_here(Run.objects.first()))
        return analysis, blobs.read_json(analysis.content_id)

    return start


def test_a_comparison_is_out_of_sample_and_leaves_official_figures_alone(bank, analyse, client, pango):
    official = close(bank, DAY, date(2018, 10, 1))
    analysis, content = analyse(
        kind="comparison", first="2018-10-02", last=DAY, models=["Official model", "EWMA", "Normal"]
    )
    series = next(model for model in content["models"] if model["name"] == "Official model")["series"]
    days = official.data["days"][-len(content["days"]) - 1 :]
    assert (series["var"], series["pnl"]) == (
        [day["var_1d"] for day in days[:-1]],
        pytest.approx([sum(each.summary["hypothetical"].values()) for each in bank.results.order_by("day")][1:]),
    )
    assert "carried_snapshot" in [finding["code"] for finding in content["findings"]]
    assert close(bank, DAY) == official and inspect([]).problems == []
    assert "Rank on each criterion" in client.get(analysis.get_absolute_url()).text
    assert "Daily forecasts" in opened(client.get(f"{analysis.get_absolute_url()}analysis.xlsx").getvalue()).sheetnames
    assert "1. " + content["models"][0]["name"] in pdf_text(
        client.get(f"{analysis.get_absolute_url()}analysis.pdf").getvalue()
    )


def test_a_model_that_is_cheap_because_it_is_too_low_ranks_last(bank, people, analyse, client):
    client.force_login(people["preparer"])
    form = client.get(f"{PAGE}challenger/").context["form"]
    values = {field.name: field.value() for field in form if field.value() is not None}
    client.post(f"{PAGE}challenger/", values | {"name": "Too low", "method": "student_t", "df": 2.05})
    _, content = analyse(kind="comparison", first="2018-06-01", last=DAY, models=["Too low", "Historical"])
    best, worst = content["models"]
    assert (worst["name"], worst["multiplier"], worst["ranks"]["capital"], best["failed"]) == ("Too low", 4, 1, [])


def test_a_study_uses_the_stored_tables_and_shows_on_a_page(bank, people, analyse, client):
    load_book(books.bank(scenarios_csv="scenario,factor,shock\nCrash,equity,-30\n"))
    client.force_login(people["administrator"])
    line = {"entity": bank.pk, "scenario": "Crash", "factor": "volatility", "shock": 50}
    assert client.post("/admin/runs/scenariosrow/add/", line).status_code == 302
    assert "Another row has the same" in client.post("/admin/runs/scenariosrow/add/", line).text
    assert [each["shock"] for each in records_of(bank, ["scenarios"])["scenarios"]] == [-30, 50]
    analysis, content = analyse(kind="study", day=DAY, model="Pareto tail", confidence=0.99, horizon=10)
    page = client.get(analysis.get_absolute_url()).text
    assert all(text in page for text in (f"{content['var']:,.0f}", "Crash", "Mean excess", "Fitted xi"))


@pytest.mark.parametrize(
    "model",
    ['method = "garch"', 'method = "variance_covariance"\ncovariance = "higher_of_two"', 'scaling = "overlapping"'],
)
def test_the_official_close_takes_any_method_and_still_verifies(db, plain_documents, tmp_path, model):
    files = books.bank(book_toml=f"{books.SETTINGS}{model}\n")
    statement = close(load_book(files).entity, DAY)
    assert (
        statement.headline["var_10d"]
        == command("measure", books.write(tmp_path, files), "--date", DAY, "--horizon", 10)["var"]
    )
    (tmp_path / "pack.zip").write_bytes(StatementFiles(statement).content(EVIDENCE))
    assert command("verify", tmp_path / "pack.zip")["verified"]


def test_the_statement_tests_the_entity_and_each_desk(bank, people, client):
    statement = close(bank, DAY, date(2018, 11, 1))
    validation = statement.data["validation"]
    assert (validation["entity"]["observations"], validation["desks"]["Rates"]["observations"]) == (250, 41)
    client.force_login(people["auditor"])
    assert "Backtests by desk" in client.get(f"/statements/{statement.pk}/backtesting/").text
    assert "Size-based multiplier" in client.get(f"/statements/{statement.pk}/multiplier/").text
    positions = client.get(bank.results.first().get_absolute_url(), {"portfolio": "Options"}).text
    assert ">O1<" in positions and ">B1<" not in positions


def test_a_desks_loss_on_a_var_of_zero_is_an_exception(db):
    def peg_breaks(market):
        market["ACME"] = [100.0 if day < str(DAY) else 90.0 for day in market.index]

    files = books.bank(
        factors_csv=books.FACTORS.replace("ACME,equity,USD", "ACME,equity,EUR"),
        market_csv=books.market(peg_breaks),
        positions_csv=books.POSITIONS.replace("2017-06-01,Shares,S2,spot,-3000,,OIL,,,,,\n", ""),
    )
    statement = close(load_book(files).entity, DAY, date(2018, 12, 26))
    assert statement.data["validation"]["desks"]["Shares"]["exceptions"] == 1
