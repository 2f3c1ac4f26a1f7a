"""The way from a measured day to a stored result."""

import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache

import numpy as np

from capital.engine.core.encoding import decode_arrays, encode_arrays, encode_json
from capital.engine.core.errors import Problems
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.daily import DayRisk, DaySummary
from capital.governance import blobs
from capital.runs.models import DayResult, PositionResult, Run, Step
from capital.runs.pinning import pinned_book
from capital.runs.steps import Outcome, action

DayParts = dict[str, bytes]
"""One measured day's `summary`, `factors`, `details`, `vectors` and perhaps `positions`, each as it is stored."""


@lru_cache(maxsize=8)
def factor_names(digest: str) -> list[str]:
    """The names of the factors that a result used, from its `factors_id`."""
    return blobs.read_json(digest)


def _parts_of(risk: DayRisk) -> DayParts:
    parts = {
        "summary": encode_json(risk.figures.to_json()),
        "factors": encode_json(risk.factors),
        "details": encode_json(risk.details),
        "vectors": encode_arrays(risk.vectors),
    }
    if risk.positions:
        parts["positions"] = risk.positions.encode()
    return parts


def as_step_output(risks: Iterable[DayRisk]) -> bytes:
    """Packs measured days. They stay in their step until the end, so that a run that fails has stored nothing."""
    arrays = {}
    for risk in risks:
        for name, content in _parts_of(risk).items():
            arrays[f"{risk.figures.day} {name}"] = np.frombuffer(content, np.uint8)
    # A million positions give 200 MB, which the database's driver would copy several times over.
    return zlib.compress(encode_arrays(arrays), blobs.COMPRESSION_LEVEL)


def from_step_output(output: bytes) -> dict[date, DayParts]:
    """The days that `as_step_output` packed."""
    days: dict[date, DayParts] = {}
    for key, content in decode_arrays(zlib.decompress(output)).items():
        day, name = key.split()
        days.setdefault(date.fromisoformat(day), {})[name] = content.tobytes()
    return days


@contextmanager
def naming_the_close(day: date) -> Iterator[None]:
    """Puts the day before each problem, since one run may close many."""
    problems = Problems()
    with problems.gathering(f"Close of {day}"):
        yield
    problems.raise_any()


@action
def measure_days(step: Step) -> Outcome:
    """Measures a few days of a book that is small enough to price at once."""
    book = pinned_book(step.arguments["book"])
    risks = []
    for day_text, stressed in step.arguments["days"].items():
        day = date.fromisoformat(day_text)
        is_last = day_text == step.arguments["last"]
        with naming_the_close(day):
            risks.append(measure_day(book, day, stressed=stressed, by_position=is_last))
    return Outcome(output=as_step_output(risks))


def _store_day(run: Run, book_digest: str, day: date, parts: DayParts) -> list[DayResult | PositionResult]:
    added: list[DayResult | PositionResult] = []
    summary = json.loads(parts["summary"])
    result = run.entity.results.filter(day=day).first()
    if result is None or result.closed != DaySummary.from_json(summary):
        result = DayResult.objects.create(
            entity=run.entity,
            day=day,
            run=run,
            book_id=book_digest,
            summary=summary,
            factors_id=blobs.store(parts["factors"]),
            details_id=blobs.store(parts["details"]),
            vectors_id=blobs.store(parts["vectors"]),
        )
        added.append(result)
    if "positions" in parts and not hasattr(result, "by_position"):
        added.append(PositionResult.objects.create(result=result, content_id=blobs.store(parts["positions"])))
    return added


def store_results(run: Run, book_digest: str, outputs: Iterable[bytes]) -> list[DayResult | PositionResult]:
    """Stores what the run's steps measured on the book, unless another run has stored the same meanwhile."""
    added: list[DayResult | PositionResult] = []
    for output in outputs:
        for day, parts in from_step_output(output).items():
            added += _store_day(run, book_digest, day, parts)
    return added
