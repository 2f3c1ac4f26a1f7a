import csv
import io
import re
import zipfile

import pytest

from reports.kinds.crr.report import XBRL
from reports.services.files import StatementFiles
from tests.actions import sign


@pytest.fixture
def files(quarter_end, people):
    return StatementFiles(sign(quarter_end, people))


def table_in_package(files, name):
    """One of the package's tables of two columns, without its header."""
    folder = files.download_name(XBRL).removesuffix(".zip")
    text = zipfile.ZipFile(io.BytesIO(files.content(XBRL))).read(f"{folder}/reports/{name}").decode()
    _, *rows = csv.reader(text.splitlines())
    return dict(rows)


@pytest.mark.slow
def test_the_package_has_the_prescribed_name(files):
    name = r"DUMMYLEI123456789012\.IND_DE_COREP040100_COREPOF_2018-12-31_\d{17}\.zip"
    assert re.fullmatch(name, files.download_name(XBRL))


@pytest.mark.slow
def test_the_facts_have_the_official_ids_and_types(files, quarter_end):
    facts = table_in_package(files, "c_24.00.csv")
    assert int(facts["dp15767"]) == round(quarter_end.headline["var_10d"])
    assert [facts[name] for name in ("dp15684", "dp15753", "dp15679", "dp15781")] == ["200", "100", "72", "3.0"]
    assert abs(int(facts["dp3295810"]) - 12.5 * int(facts["dp15755"])) < 7


@pytest.mark.slow
def test_the_package_says_what_it_reports_and_on_what_basis(files):
    indicators = table_in_package(files, "FilingIndicators.csv")
    assert len(indicators) == 63
    assert [template for template, reported in indicators.items() if reported == "true"] == ["C_00.01", "C_24.00"]
    assert table_in_package(files, "c_00.01.csv") == {"dp31870": "eba_qAS:qx2004", "dp37969": "eba_qSC:qx9"}


def test_other_days_have_no_package(statement):
    assert XBRL not in StatementFiles(statement).names
