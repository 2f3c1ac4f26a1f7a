from pathlib import Path

import pytest

from reports.kinds.registry import REPORTS
from tests.actions import command

PACKS = sorted(path for path in Path(__file__).parent.glob("*/*.zip") if path.name != "backup.zip")


def test_every_kind_of_statement_has_a_released_pack():
    assert {path.stem for path in PACKS} == REPORTS.keys()


@pytest.mark.slow
@pytest.mark.parametrize("pack", PACKS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_pack_verifies(pack):
    verified = command("verify", pack, "--deep", "--trust", pack.with_name("certificate.pem"))
    assert verified["report"] == pack.stem
    assert {finding["code"] for finding in verified["findings"]} <= {"later_correction"}
