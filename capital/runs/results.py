"""Which days need measuring, and the way from a measured day to a stored result."""

import json
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from capital.engine import ENGINE_VERSION
from capital.engine.book.book import Book, Dated
from capital.engine.book.parameters import FRTB, SEARCH
from capital.engine.core.encoding import decode_arrays, encode_arrays, encode_json
from capital.engine.core.errors import InputError, Problems
from capital.engine.regimes.daily import DayRisk, measure_day
from capital.engine.regimes.frtb.daily import frtb_fingerprint
from capital.engine.regimes.frtb.runs import PartialRuns
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.fingerprint import fingerprint
from capital.engine.risk.partitions import holdings_within_memory
from capital.governance import blobs
from capital.runs.models import DayResult, PositionResult, Run, Step
from capital.runs.pinning import pinned_book
from capital.runs.steps import Outcome, action


@lru_cache(maxsize=8)
def factor_names(digest: str) -> list[str]:
    return blobs.read_json(digest)


def changed_inputs(result: DayResult, book_digest: str) -> list[str]:
    """Which of `market`, `positions`, `parameters` and `frtb` differ in the book from what the result used."""
    if result.book_id == book_digest:
        return []
    figures, book = result.figures, pinned_book(book_digest)
    stressed = figures.stressed_var_10d is not None
    now = fingerprint(book, result.day, factor_names(result.factors_id), stressed=stressed)
    changed = [name for name, digest in vars(now).items() if digest != getattr(figures.fingerprint, name)]
    frtb = frtb_fingerprint(book, result.day, factor_names(result.factors_id))
    return changed + [FRTB] * (frtb != (figures.frtb or {}).get("fingerprint", ""))


def search_missing_windows(book: Book, days: Iterable[date]) -> dict[str, list[list[str]]]:
    """Searches on the first of the days that needs a window and has none. Gives that day and the start, as in a pin."""
    found: dict[str, list[list[str]]] = {"stress_starts": [], "frtb_stress_starts": []}
    can_search = True
    for day in days:
        parameters, starts = book.parameters_on(day), {}
        if parameters.stress_start == SEARCH and parameters.needs_stressed_var:
            starts["stress_starts"] = holdings_within_memory(book, day).worst_stress_start(
                parameters, rules_on(day).var_confidence
            )
        if parameters.frtb_stress_start == SEARCH and FRTB in parameters.regimes and can_search:
            try:
                starts["frtb_stress_starts"] = PartialRuns(holdings_within_memory(book, day)).worst_stress_start()
            except InputError:
                if parameters.regime == FRTB:
                    raise
                can_search = False  # The parallel run then fails by itself, and the official one goes on.
        for name, start in starts.items():
            found[name].append([day.isoformat(), start.isoformat()])
            windows: Any = {name: Dated([*getattr(book, name).entries, (day, start)])}
            book = replace(book, **windows)
    return found


def days_to_measure(book_digest: str, asked: set[date], stored: Mapping[date, DayResult]) -> dict[date, bool]:
    """The asked days with no current result, and stored days whose inputs have changed.

    Each comes with whether it needs a stressed VaR.
    """
    book, needed, last_stressed = pinned_book(book_digest), {}, date.min
    for day in sorted(asked | stored.keys()):
        is_daily = book.parameters_on(day).stress_frequency == "daily"
        stressed = is_daily or book.calendar.ends_week(day) or last_stressed <= day - timedelta(weeks=1)
        stressed &= book.parameters_on(day).needs_stressed_var
        result, last = stored.get(day), max(asked)
        if result and not changed_inputs(result, book_digest):
            figures = result.figures
            has_stress = figures.stressed_var_10d is not None
            is_whole = has_stress >= stressed and (day != last or hasattr(result, "by_position"))
            if day not in asked or (figures.engine_version == ENGINE_VERSION and is_whole):
                last_stressed = day if has_stress else last_stressed
                continue
            stressed |= has_stress
        needed[day] = stressed
        last_stressed = day if stressed else last_stressed
    return needed


def encoded(risks: Iterable[DayRisk]) -> bytes:
    """Results stay in their step, so that a run that fails later has stored nothing."""
    parts: dict[str, np.ndarray] = {}
    for risk in risks:
        contents = {
            "summary": encode_json(risk.figures.to_json()),
            "factors": encode_json(risk.factors),
            "details": encode_json(risk.details),
            "vectors": encode_arrays(risk.vectors),
        } | ({"positions": risk.positions.encode()} if risk.positions else {})
        parts |= {f"{risk.figures.day} {name}": np.frombuffer(content, np.uint8) for name, content in contents.items()}
    # A million positions give 200 MB, which the database's driver would copy several times over.
    return zlib.compress(encode_arrays(parts), blobs.COMPRESSION_LEVEL)


@contextmanager
def naming(day: str) -> Iterator[None]:
    problems = Problems()
    with problems.gathering(f"Close of {day}"):
        yield
    problems.raise_any()


@action
def measure_days(step: Step) -> Outcome:
    book, risks = pinned_book(step.arguments["book"]), []
    for day, stressed in step.arguments["days"].items():
        with naming(day):
            risks.append(
                measure_day(book, date.fromisoformat(day), stressed=stressed, by_position=day == step.arguments["last"])
            )
    return Outcome(output=encoded(risks))


def _stored_result(
    run: Run, book_digest: str, day: str, parts: dict[str, bytes]
) -> Iterator[DayResult | PositionResult]:
    result = run.entity.results.filter(day=day).first()
    if result is None or encode_json(result.summary) != parts["summary"]:
        contents = {f"{name}_id": blobs.store(parts[name]) for name in ("factors", "details", "vectors")}
        summary, on = json.loads(parts["summary"]), date.fromisoformat(day)
        result = DayResult.objects.create(
            entity=run.entity, day=on, run=run, book_id=book_digest, summary=summary, **contents
        )
        yield result
    if "positions" in parts and not hasattr(result, "by_position"):
        yield PositionResult.objects.create(result=result, content_id=blobs.store(parts["positions"]))


def store_results(run: Run, book_digest: str, measured: Iterable[bytes]) -> list[DayResult | PositionResult]:
    """Stores what the run's steps measured on the book, unless another run has stored the same meanwhile."""
    added: list[DayResult | PositionResult] = []
    for output in measured:
        by_day: dict[str, dict[str, bytes]] = {}
        for key, content in decode_arrays(zlib.decompress(output)).items():
            by_day.setdefault(key.split()[0], {})[key.split()[1]] = content.tobytes()
        for day, parts in by_day.items():
            added += _stored_result(run, book_digest, day, parts)
    return added
