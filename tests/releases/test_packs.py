from pathlib import Path

import pytest

from tests.actions import command

PACKS = sorted(path for path in Path(__file__).parent.glob("*/*.zip") if path.name != "backup.zip")


@pytest.mark.parametrize("pack", PACKS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_pack_verifies(pack):
    verified = command("verify", pack, "--deep", "--trust", pack.with_name("certificate.pem"))
    assert verified["report"] == pack.stem and verified["findings"] == []
