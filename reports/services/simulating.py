"""The one-year simulation as a run: plan, simulate the blocks, then join them and draft the statement."""

from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.one_year.economic import what_if
from capital.engine.one_year.input_tables import GOVERNED_TABLES, YearSettings
from capital.engine.one_year.simulation import BLOCK
from capital.governance import audit, blobs, rights
from capital.governance.models import LegalEntity, User
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.records import approved_records, records_of
from capital.runs.steps import Outcome, Work, action
from reports.kinds.one_year.content import Simulation
from reports.kinds.registry import REPORTS, one_year_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions
from reports.services.corrections import mark_outdated
from reports.services.drafting import store_draft


def create_simulation(*, entity: LegalEntity, kind: str, day: date, user: User | None, queued: bool) -> Run:
    if user:
        rights.require(user, rights.Right.PREPARE, entity)
    entity.business_days.require_business_day(day)
    work = Work("Check the inputs", plan_year, {"kind": kind, "day": day.isoformat()})
    return steps.create_run(
        entity=entity, title=f"{REPORTS[kind].label} at {day}", first=work, user=user, queued=queued, is_long=True
    )


@lru_cache(maxsize=1)
def _simulation(kind: str, day: str, book: str, records: str) -> Simulation:
    return one_year_reports()[kind].simulation(pinned_book(book), date.fromisoformat(day), blobs.read_json(records))


def _regulatory_capital(entity: LegalEntity, day: str) -> dict[str, Any] | None:
    statement = latest_versions(entity).filter(day__lte=day).first()
    if statement is None:
        return None
    return {"date": statement.day.isoformat(), "own_funds": statement.main_amount}


@action
def plan_year(step: Step) -> Outcome:
    entity, kind = step.run.entity, step.arguments["kind"]
    with audit.audited():
        records, edited = approved_records(entity, one_year_reports()[kind].tables), records_of(entity, GOVERNED_TABLES)
        inputs = step.arguments | {"book": blobs.store_json(current_pin(entity)), "records": blobs.store_json(records)}
        context = {
            "entity": entity.particulars(),
            "regulatory": _regulatory_capital(entity, step.arguments["day"]),
            "model_change_waits": any(edited.get(name) != records.get(name) for name in GOVERNED_TABLES),
        }
    year = _simulation(**inputs).year
    blocks = [
        Work(f"Simulate from year {block * BLOCK + 1:,}", simulate_block, {"inputs": inputs, "block": block})
        for block in year.blocks
    ]
    joining = Work("Join the risks and draft the report", publish_year, {"inputs": inputs, "context": context})
    return Outcome(then=[blocks, [joining]])


@action
def simulate_block(step: Step) -> Outcome:
    year = _simulation(**step.arguments["inputs"]).year
    return Outcome(output=encode_arrays(year.simulate(step.arguments["block"])))


@action
def publish_year(step: Step) -> Outcome:
    run, inputs = step.run, step.arguments["inputs"]
    simulation = _simulation(**inputs)
    losses = simulation.year.join([decode_arrays(output) for output in steps.outputs(run, simulate_block)])
    content = simulation.content(losses, step.arguments["context"])
    with audit.audited():
        sources: dict[str, Any] = {"book": inputs["book"], "records": inputs["records"]}
        if one_year_reports()[simulation.kind].keeps_losses:
            # Only what-ifs read these, so half the size is worth the seventh digit.
            by_leaf = encode_arrays({"losses": losses.by_leaf().astype(np.float32)})
            sources |= {"losses": blobs.store(by_leaf), "leaves": losses.leaves}
        drafted = store_draft(entity=run.entity, content=content, sources=sources, user=run.started_by)
        # Inputs may have arrived while the blocks ran.
        mark_outdated(entity=run.entity, since=date.max)
        return steps.conclude(run, drafted.outcome())


def scaled(statement: Statement, unit: str, scale: float) -> list[dict[str, Any]]:
    """The use of capital as it is, and with the unit scaled. Nothing is stored."""
    sources, settings = statement.sources, YearSettings(**statement.data["result"]["settings"])
    by_leaf, records = (
        decode_arrays(blobs.read(sources["losses"]))["losses"].astype(float),
        blobs.read_json(sources["records"]),
    )
    leaves = [tuple(leaf) for leaf in sources["leaves"]]
    return [what_if(leaves, by_leaf, records, settings, unit, factor) for factor in (1.0, scale)]
