"""The steps that measure days. A large day is split by positions, into partitions, and by scenarios, into shares."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain

from capital.engine.book.book import Book
from capital.engine.core.encoding import decode_arrays, encode_arrays, encode_json
from capital.engine.regimes import large
from capital.engine.regimes.registry import needs_var, regimes_of
from capital.engine.risk import partitions
from capital.engine.risk.partitions import PartitionedHoldings, Survey, partitions_of, position_count
from capital.engine.risk.position_risk import PositionRisk
from capital.runs.models import Run, Step
from capital.runs.pinning import pinned_book
from capital.runs.results import as_step_output, measure_days, naming_the_close
from capital.runs.steps import Action, Outcome, Work, action, outputs

DAYS_PER_STEP = 5
MOST_SHARES = 64
SCENARIOS_PER_FULL_PARTITION = 1000


@dataclass(frozen=True)
class MeasuringStages:
    """The work of measuring, in the order of its stages. The steps of one stage can run side by side."""

    surveys: list[Work] = field(default_factory=list)
    pricing: list[Work] = field(default_factory=list)
    contributions: list[Work] = field(default_factory=list)
    joins: list[Work] = field(default_factory=list)

    def in_order(self) -> list[list[Work]]:
        return [self.surveys, self.pricing, self.contributions, self.joins]


def _share_count(book: Book, day: date) -> int:
    """Among how many steps the scenarios of one partition are shared."""
    parameters = book.parameters_on(day)
    if not needs_var(parameters):
        return 1
    scenarios = parameters.scenarios if "scenarios" in parameters.in_use() else parameters.window
    scenarios *= max(regime.pricing_effort for regime in regimes_of(parameters))
    fullness = min(position_count(book, day) / partitions.MOST_POSITIONS, 1)
    shares = math.ceil(fullness * scenarios / SCENARIOS_PER_FULL_PARTITION)
    return min(max(shares, 1), MOST_SHARES)


def _is_large(book: Book, day: date) -> bool:
    return len(partitions_of(book, day)) > 1 or _share_count(book, day) > 1


def _batches(book: Book, days: Mapping[date, bool]) -> Iterator[dict[str, bool]]:
    """Groups small days, so that a step is neither trivial nor larger than half a partition."""
    batch: dict[str, bool] = {}
    for day, stressed in days.items():
        batch[day.isoformat()] = stressed
        if len(batch) == DAYS_PER_STEP or len(batch) * position_count(book, day) > partitions.MOST_POSITIONS / 2:
            yield batch
            batch = {}
    if batch:
        yield batch


def _for_each_partition(book_digest: str, day: date, verb: str, step_action: Action, **arguments: object) -> list[Work]:
    count = len(partitions_of(pinned_book(book_digest), day))
    arguments |= {"book": book_digest, "day": day.isoformat()}
    return [
        Work(f"{verb} {day}, partition {number + 1} of {count}", step_action, arguments | {"piece": number})
        for number in range(count)
    ]


def measuring_stages(book_digest: str, days: Mapping[date, bool], last: date) -> MeasuringStages:
    """Plans the work. `days` says for each whether it needs a stressed VaR. The `last` is also measured by position."""
    book = pinned_book(book_digest)
    large_days = {day: stressed for day, stressed in days.items() if _is_large(book, day)}
    small_days = {day: stressed for day, stressed in days.items() if day not in large_days}
    # A day's hypothetical P&L comes from the survey of the close before it.
    closes_before = set()
    for day in large_days:
        previous = book.calendar.shift(day, -1)
        if needs_var(book.parameters_on(day)) and book.snapshots_on(previous):
            closes_before.add(previous)

    stages = MeasuringStages()
    for day in sorted({*large_days, *closes_before}):
        overnight = day in closes_before
        stages.surveys.extend(_for_each_partition(book_digest, day, "Set up", survey_piece, overnight=overnight))
    for day, stressed in large_days.items():
        shares = _share_count(book, day)
        for share in range(shares):
            stages.pricing.extend(
                _for_each_partition(book_digest, day, "Revalue", price_piece, stressed=stressed, share=[share, shares])
            )
        arguments = {"book": book_digest, "day": day.isoformat(), "stressed": stressed}
        stages.joins.append(Work(f"Measure {day}", join_pieces, arguments))
    for batch in _batches(book, small_days):
        title = f"Revalue {min(batch)} to {max(batch)}" if len(batch) > 1 else f"Revalue {min(batch)}"
        stages.pricing.append(Work(title, measure_days, {"book": book_digest, "days": batch, "last": last.isoformat()}))
    if last in large_days and needs_var(book.parameters_on(last)):
        stages.contributions.extend(_for_each_partition(book_digest, last, "Allocate", allocate_piece))
    return stages


def measured_outputs(run: Run, book_digest: str) -> Iterator[bytes]:
    """The outputs of the steps that hold whole measured days."""
    return chain(outputs(run, measure_days, book=book_digest), outputs(run, join_pieces, book=book_digest))


def _book_and_day(step: Step) -> tuple[Book, date]:
    return pinned_book(step.arguments["book"]), date.fromisoformat(step.arguments["day"])


def _outputs_for(step: Step, done_by: Action, day: date) -> Iterator[bytes]:
    return outputs(step.run, done_by, book=step.arguments["book"], day=day.isoformat())


def surveys_of(step: Step, day: date) -> list[Survey]:
    """The surveys that the step's run has made of the day's partitions. A small day has none."""
    return [json.loads(output) for output in _outputs_for(step, survey_piece, day)]


def _priced_holdings(step: Step) -> PartitionedHoldings:
    book, day = _book_and_day(step)
    priced = map(decode_arrays, _outputs_for(step, price_piece, day))
    return PartitionedHoldings(book, day, surveys_of(step, day), priced)


# Stored steps name these actions and their arguments, and so they keep the word "piece" for a partition.


@action
def survey_piece(step: Step) -> Outcome:
    book, day = _book_and_day(step)
    partition = partitions_of(book, day)[step.arguments["piece"]]
    with naming_the_close(day):
        survey = large.survey_partition(partition, day, overnight=step.arguments["overnight"])
    return Outcome(output=encode_json(survey))


@action
def price_piece(step: Step) -> Outcome:
    book, day = _book_and_day(step)
    arguments = step.arguments
    with naming_the_close(day):
        priced = large.price_partition(
            book, day, surveys_of(step, day), arguments["piece"], arguments["share"], stressed=arguments["stressed"]
        )
    return Outcome(output=encode_arrays(priced))


@action
def allocate_piece(step: Step) -> Outcome:
    _, day = _book_and_day(step)
    with naming_the_close(day):
        positions = large.allocate_partition(_priced_holdings(step), step.arguments["piece"])
    return Outcome(output=positions.encode())


@action
def join_pieces(step: Step) -> Outcome:
    book, day = _book_and_day(step)
    previous_surveys = []
    if needs_var(book.parameters_on(day)):
        previous_surveys = surveys_of(step, book.calendar.shift(day, -1))
    with naming_the_close(day):
        risk = large.join_partitions(_priced_holdings(step), previous_surveys, stressed=step.arguments["stressed"])
    by_position = [PositionRisk.decode(output) for output in _outputs_for(step, allocate_piece, day)]
    if by_position:
        risk = replace(risk, positions=PositionRisk.joined(by_position))
    return Outcome(output=as_step_output([risk]))
