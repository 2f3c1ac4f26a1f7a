"""Keeps a one-year statement's simulated losses, and answers what scaling a unit would do to its capital."""

from typing import Any

import numpy as np

from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.one_year.input_tables import FIRST_RELEASE_SETTINGS, Path, YearSettings
from capital.engine.one_year.results import WhatIf
from capital.engine.one_year.simulation import tree_of
from capital.engine.one_year.unit_losses import UnitLosses
from capital.governance import blobs
from reports.kinds.registry import one_year_reports
from reports.models import Statement


def stored_losses(units: UnitLosses) -> dict[str, object]:
    """Stores the losses, and gives the sources by which a statement names them."""
    # Only what-ifs read these, so half the size is worth the seventh digit.
    arrays: dict[str, np.ndarray] = {
        "losses": units.losses.astype(np.float32),
        "deducted": units.deducted,
        "charged": units.charged,
    }
    return {"losses": blobs.store(encode_arrays(arrays)), "leaves": units.leaves, "earnings": units.earnings}


def _leaves(statement: Statement) -> list[Path]:
    return [tuple(leaf) for leaf in statement.sources.get("leaves", [])]


def scalable_units(statement: Statement) -> list[str]:
    """The paths of the units that a what-if can scale. There are none if the statement has no simulated losses."""
    return ["/".join(node.path) for node in tree_of(_leaves(statement)).nodes if node.path]


def _unit_losses(statement: Statement, settings: YearSettings, records: dict[str, Any]) -> UnitLosses:
    arrays = decode_arrays(blobs.read(statement.sources["losses"]))
    losses = arrays["losses"].astype(float)
    # Release 0.1 stored the losses alone, and used their means.
    means = losses.mean(axis=1)
    return UnitLosses(
        leaves=_leaves(statement),
        losses=losses,
        deducted=arrays.get("deducted", means if settings.expected_loss == "exclude" else np.zeros(len(means))),
        charged=arrays.get("charged", means),
        earnings=statement.sources.get("earnings", records.get("performance", [])),
    )


def scaled(statement: Statement, unit: str, scale: float) -> tuple[WhatIf, WhatIf]:
    """Gives a statement's use of capital as it is, and with one unit scaled. Nothing is stored."""
    report = one_year_reports()[statement.kind]
    settings = YearSettings(**FIRST_RELEASE_SETTINGS | statement.data["result"]["settings"])
    records = blobs.read_json(statement.sources["records"])
    units = _unit_losses(statement, settings, records)
    # Both sides come from the stored losses, so that their rounding does not show as a change.
    before = report.what_if(units, records, settings, unit, 1.0)
    after = report.what_if(units, records, settings, unit, scale)
    return before, after
