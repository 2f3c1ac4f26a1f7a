"""Plans the steps that measure days. A large day is split by positions and by scenarios."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import chain

from capital.engine.book.book import Book
from capital.engine.book.parameters import FRTB
from capital.engine.core.encoding import decode_arrays, encode_arrays, encode_json
from capital.engine.regimes import large
from capital.engine.risk import partitions
from capital.engine.risk.partitions import PartitionedHoldings, Survey, partitions_of, position_count
from capital.engine.risk.position_risk import PositionRisk
from capital.runs.models import Run, Step
from capital.runs.pinning import pinned_book
from capital.runs.results import encoded, measure_days, naming
from capital.runs.steps import Action, Outcome, Work, action, outputs

DAYS_PER_STEP, MOST_SHARES = 5, 64
SCENARIOS_PER_FULL_PIECE, FRTB_EFFORT = 1000, 4


def _shares(book: Book, day: date) -> int:
    parameters = book.parameters_on(day)
    scenarios = parameters.scenarios if "scenarios" in parameters.in_use() else parameters.window
    scenarios *= FRTB_EFFORT if FRTB in parameters.regimes else 1
    fullness = min(position_count(book, day) / partitions.MOST_POSITIONS, 1)
    return min(math.ceil(fullness * scenarios / SCENARIOS_PER_FULL_PIECE) or 1, MOST_SHARES)


def _is_large(book: Book, day: date) -> bool:
    return len(partitions_of(book, day)) > 1 or _shares(book, day) > 1


def _batches(book: Book, days: Mapping[date, bool]) -> Iterator[dict[str, bool]]:
    batch: dict[str, bool] = {}
    for day, stressed in days.items():
        batch[day.isoformat()] = stressed
        if len(batch) == DAYS_PER_STEP or len(batch) * position_count(book, day) > partitions.MOST_POSITIONS / 2:
            yield batch
            batch = {}
    yield from [batch] * bool(batch)


def measuring_stages(digest: str, days: Mapping[date, bool], last: date) -> list[list[Work]]:
    """`days` says for each whether it needs a stressed VaR. The `last` is also measured by position."""
    book = pinned_book(digest)
    split = {day: stressed for day, stressed in days.items() if _is_large(book, day)}
    before = {previous for day in split if book.snapshots_on(previous := book.calendar.shift(day, -1))}

    def by_piece(day: date, title: str, doing: Action, **more: object) -> list[Work]:
        count, given = len(partitions_of(book, day)), {"book": digest, "day": day.isoformat()} | more
        return [Work(f"{title} {day}, piece {n + 1} of {count}", doing, given | {"piece": n}) for n in range(count)]

    surveys = [
        work
        for day in sorted({*split, *before})
        for work in by_piece(day, "Set up", survey_piece, overnight=day in before)
    ]
    pricing = [
        work
        for day, stressed in split.items()
        for share in range(_shares(book, day))
        for work in by_piece(day, "Revalue", price_piece, stressed=stressed, share=[share, _shares(book, day)])
    ]
    for batch in _batches(book, {day: stressed for day, stressed in days.items() if day not in split}):
        title = f"Revalue {' to '.join(sorted({min(batch), max(batch)}))}"
        pricing.append(Work(title, measure_days, {"book": digest, "days": batch, "last": last.isoformat()}))
    contributions = by_piece(last, "Allocate", allocate_piece) if last in split else []
    joins = [
        Work(f"Measure {day}", join_pieces, {"book": digest, "day": day.isoformat(), "stressed": stressed})
        for day, stressed in split.items()
    ]
    return [surveys, pricing, contributions, joins]


def measured(run: Run, digest: str) -> Iterator[bytes]:
    return chain(outputs(run, measure_days, book=digest), outputs(run, join_pieces, book=digest))


def _place(step: Step) -> tuple[Book, date]:
    return pinned_book(step.arguments["book"]), date.fromisoformat(step.arguments["day"])


def surveys_of(step: Step, day: date) -> list[Survey]:
    return list(map(json.loads, outputs(step.run, survey_piece, book=step.arguments["book"], day=day.isoformat())))


def _whole(step: Step) -> PartitionedHoldings:
    book, day = _place(step)
    priced = outputs(step.run, price_piece, book=step.arguments["book"], day=day.isoformat())
    return PartitionedHoldings(book, day, surveys_of(step, day), map(decode_arrays, priced))


@action
def survey_piece(step: Step) -> Outcome:
    (book, day), given = _place(step), step.arguments
    with naming(given["day"]):
        return Outcome(
            output=encode_json(
                large.surveyed(partitions_of(book, day)[given["piece"]], day, overnight=given["overnight"])
            )
        )


@action
def price_piece(step: Step) -> Outcome:
    (book, day), given = _place(step), step.arguments
    with naming(given["day"]):
        priced = large.priced(
            book, day, surveys_of(step, day), given["piece"], given["share"], stressed=given["stressed"]
        )
    return Outcome(output=encode_arrays(priced))


@action
def allocate_piece(step: Step) -> Outcome:
    with naming(step.arguments["day"]):
        return Outcome(output=large.allocated(_whole(step), step.arguments["piece"]).encode())


@action
def join_pieces(step: Step) -> Outcome:
    (book, day), given = _place(step), step.arguments
    with naming(given["day"]):
        risk = large.joined(_whole(step), surveys_of(step, book.calendar.shift(day, -1)), stressed=given["stressed"])
    allocated = list(map(PositionRisk.decode, outputs(step.run, allocate_piece, book=given["book"], day=given["day"])))
    return Outcome(output=encoded([replace(risk, positions=PositionRisk.joined(allocated)) if allocated else risk]))
