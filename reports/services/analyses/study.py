"""A study: one model on one day, with everything around the number."""

from datetime import date

from capital.engine.risk.at_risk.input_tables import AT_RISK_TABLES
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement
from capital.engine.risk.study import Question, study_book
from capital.governance import audit, blobs, rights
from capital.governance.models import LegalEntity, User
from capital.runs import steps
from capital.runs.models import Run, Step
from capital.runs.pinning import current_pin, pinned_book
from capital.runs.records import records_of
from capital.runs.steps import Outcome, Work, action
from reports.services.analyses.documents.study import largest_contributions
from reports.services.analyses.models_to_try import parameters_named
from reports.services.analyses.storing import store_analysis

MOST_POSITIONS_KEPT = 50


def create_study(
    *, entity: LegalEntity, day: date, model: str, confidence: float, horizon: int, user: User, queued: bool
) -> Run:
    """Creates the run that measures the day with one of the models to try."""
    rights.require(user, rights.Right.ANALYSE, entity)
    entity.business_days.require_business_day(day)
    arguments = {"day": day.isoformat(), "model": model, "confidence": confidence, "horizon": horizon}
    work = Work("Measure, stress and explain", run_study, arguments)
    return steps.create_run(
        entity=entity, title=f"Study of {day}: {model}", first=work, user=user, queued=queued, is_long=True
    )


@action
def run_study(step: Step) -> Outcome:
    entity = step.run.entity
    day = date.fromisoformat(step.arguments["day"])
    model = step.arguments["model"]
    question = Question(step.arguments["confidence"], step.arguments["horizon"], detail=True)
    with audit.audited():
        book_digest = blobs.store_json(current_pin(entity))
        records = records_of(entity, AT_RISK_TABLES)
    book = pinned_book(book_digest)
    measured = Measurement(Holdings(book, day), parameters_named(entity, model, book, day), question.confidence)
    result, findings = study_book(measured, records, question)
    result["positions"] = largest_contributions(result["positions"], MOST_POSITIONS_KEPT)
    sources = {"book": book_digest, "records": blobs.store_json(records)}
    return store_analysis(step.run, "study", day, {**result, "model": model, "sources": sources}, findings)
