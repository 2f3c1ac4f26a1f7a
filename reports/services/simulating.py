"""The one-year simulation as a run: plan, simulate the blocks, then join them and draft the statement."""

from datetime import date
from functools import lru_cache
from typing import Any, TypedDict

from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.one_year.input_tables import YearSettings
from capital.engine.one_year.simulation import BLOCK
from capital.governance import audit, blobs, rights
from capital.governance.models import LegalEntity, User
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.records import approved_records, model_change_waits, undecided_settings
from capital.runs.steps import Outcome, Work, action
from reports.kinds.one_year.content import Simulation
from reports.kinds.one_year.schema import OneYearContext, RegulatoryCapital
from reports.kinds.registry import REPORTS, one_year_reports
from reports.selectors.periods import previous_period
from reports.selectors.statements import latest_versions
from reports.services.commentary import with_earlier_commentary
from reports.services.corrections import mark_outdated
from reports.services.drafting import store_draft
from reports.services.effects import effects_owed
from reports.services.input_review import with_reading_warnings
from reports.services.what_if import stored_losses


class PinnedInputs(TypedDict):
    """What every step of a run simulates from. `book` and `records` are the hashes of stored blobs."""

    kind: str
    day: str
    book: str
    records: str


def create_simulation(*, entity: LegalEntity, kind: str, day: date, user: User | None, queued: bool) -> Run:
    """Creates the run that drafts a day's report of one kind. Its first step plans the others."""
    if user:
        rights.require(user, rights.Right.PREPARE, entity)
    title = f"{REPORTS[kind].label} at {day}"
    planning = Work("Check the inputs", plan_year, {"kind": kind, "day": day.isoformat()})
    return steps.create_run(entity=entity, title=title, first=planning, user=user, queued=queued, is_long=True)


@lru_cache(maxsize=1)
def _simulation(kind: str, day: str, book: str, records: str) -> Simulation[Any]:
    """Sets the simulation up from pinned inputs. A worker keeps the last, since a run's steps all need the same."""
    return one_year_reports()[kind].simulation(pinned_book(book), date.fromisoformat(day), blobs.read_json(records))


def _regulatory_capital(entity: LegalEntity, day: str) -> RegulatoryCapital | None:
    statement = latest_versions(entity).filter(day__lte=day).first()
    if statement is None:
        return None
    return {"date": statement.day.isoformat(), "own_funds": statement.main_amount}


@action
def plan_year(step: Step) -> Outcome:
    """Pins and checks the inputs. It plans a step for each block of years, and then one that joins them."""
    entity = step.run.entity
    kind = step.arguments["kind"]
    day = step.arguments["day"]
    report = one_year_reports()[kind]
    with audit.audited():
        approved = approved_records(entity, report.tables)
        inputs: PinnedInputs = {
            "kind": kind,
            "day": day,
            "book": blobs.store_json(current_pin(entity)),
            "records": blobs.store_json(approved),
        }
        context: OneYearContext = {
            "entity": entity.particulars(),
            "regulatory": _regulatory_capital(entity, day),
            "model_change_waits": model_change_waits(entity, report.tables),
            "undecided_settings": [name for name in undecided_settings(entity) if name not in report.unused_settings],
        }
        settings = YearSettings.of(approved.get("year_settings", []))
        if previous := previous_period(entity, report, date.fromisoformat(day), settings):
            context["previous"] = previous
    simulating = [
        Work(f"Simulate from year {block * BLOCK + 1:,}", simulate_block, {"inputs": inputs, "block": block})
        for block in _simulation(**inputs).blocks
    ]
    joining = Work("Join the risks and draft the report", publish_year, {"inputs": inputs, "context": context})
    simulating += effects_owed(entity)
    return Outcome(then=[simulating, [joining]] if simulating else [[joining]])


@action
def simulate_block(step: Step) -> Outcome:
    """Simulates one block of years, and gives each driver's losses as the step's output."""
    simulation = _simulation(**step.arguments["inputs"])
    return Outcome(output=encode_arrays(simulation.simulate(step.arguments["block"])))


@action
def publish_year(step: Step) -> Outcome:
    """Joins the blocks, and drafts the statement."""
    run = step.run
    inputs: PinnedInputs = step.arguments["inputs"]
    simulation = _simulation(**inputs)
    losses = simulation.join([decode_arrays(output) for output in steps.outputs(run, simulate_block)])
    content = simulation.content(losses, step.arguments["context"])
    content = with_reading_warnings(run.entity, content, simulation)
    units = one_year_reports()[inputs["kind"]].unit_losses(simulation.firm, losses) if losses else None
    with audit.audited():
        content, preparers = with_earlier_commentary(run.entity, content)
        sources: dict[str, object] = {"book": inputs["book"], "records": inputs["records"], "prepared_by": preparers}
        if units:
            sources |= stored_losses(units)
        drafted = store_draft(entity=run.entity, content=content, sources=sources, user=run.started_by)
        # Inputs may have arrived while the blocks ran.
        mark_outdated(entity=run.entity, since=date.max)
        return steps.conclude(run, drafted.outcome())
