"""The documents of economic capital and solvency."""

import pytest

from reports.kinds.one_year.sections import performance_sections
from reports.kinds.solvency.documents.templates import model_template
from reports.services.files import StatementFiles
from tests.pdfs import pdf_text
from tests.spreadsheets import assert_recalculates, named, opened, recalculated


def planned_line(path, raroc, hurdle):
    unused = dict.fromkeys(("revenue", "costs", "expected_loss", "capital", "income", "tax"), 0.0)
    unused |= dict.fromkeys(("sharpe", "sortino", "return_over_var"))
    return unused | {"path": path, "basis": "planned", "raroc": raroc, "hurdle": hurdle, "eva": 1.0}


def test_the_raroc_chart_draws_the_hurdles_that_the_lines_state():
    lines = [planned_line([], 0.2, 0.15), planned_line(["Loans"], 0.1, 0.08), planned_line(["Hedge"], None, 0.15)]
    chart, note = performance_sections(lines, "Bank", {"hurdle": 0.1, "return_on_capital": 0})[0].blocks
    assert chart.mark == ("Hurdle", 0.15)
    assert [bar.label for bar in chart.bars] == ["Bank", "Loans (8.0%)"]
    assert "1 more unit" in note.text


@pytest.mark.slow
def test_the_workbooks_recalculate_and_the_templates_keep_their_identities(economic, solvency, program, tmp_path):
    names = [(economic, "capital.xlsx"), (solvency, "capital.xlsx"), (solvency, "templates.xlsx")]
    contents = [StatementFiles(statement).content(name) for statement, name in names]
    results = recalculated(program("soffice"), tmp_path, [opened(content) for content in contents])
    for content, result in zip(contents, results, strict=True):
        assert_recalculates(content, result)
    cells = {
        "s2505_2_R0220_C0100": "scr",
        "s2501_R0220_C0100": "scr_standard",
        "s2801_R0400_C0070": "mcr",
        "s2301_R0620_C0010": "scr_ratio",
    }
    for cell, figure in cells.items():
        assert named(results[2], cell).value == pytest.approx(solvency.headline[figure])
    assert (
        named(results[2], "s2801_R0050_C0030").value == solvency.data["result"]["mcr"]["volumes"]["motor_liability"][1]
    )


@pytest.mark.slow
def test_the_pdfs_show_the_figures(economic, solvency, pango):
    for statement, figure in ((economic, "economic_capital"), (solvency, "scr_standard")):
        assert f"{statement.headline[figure]:,.0f}" in pdf_text(StatementFiles(statement).content("capital.pdf"))


def test_s2505_reproduces_the_filing_of_axa_mps_vita_for_2025():
    """In euros, from its solvency and financial condition report."""
    risks = {
        "market": (1182030987.17, 632652399.53),
        "default": (56044380.04, 54789352.90),
        "life": (451768061.30, 303851061.11),
        "operational": (59796245.40, 35360995.55),
    }
    groups = {name: {"total": total, "diversified": diversified} for name, (total, diversified) in risks.items()}
    model = {"groups": groups, "var": 819753272.92, "lac_tp": 0.0, "lac_dt": -72235394.94}
    tables = model_template(model | dict.fromkeys(("scr", "scr_before_add_on"), 747517877.98)).blocks[:2]
    rows = [*tables[0].rows, *tables[1].rows]
    cells = {row.cells[2].name: row.cells[2].value for row in rows}
    published = {
        "1_R0020_C0010": -929886400.98,
        "1_R0410_C0010": 303851061.11,
        "2_R0110_C0100": 1749639673.91,
        "2_R0060_C0100": -929886400.98,
    }
    assert {name: cells[f"s2505_{name}"] for name in published} == pytest.approx(published, abs=0.011)
