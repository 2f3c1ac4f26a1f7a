"""Why VaR and capital changed. A path is the figure at the start, and then after each cause, so its steps add up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from backtesting.statistics.ledger import Line
from capital.engine.book.book import Book
from capital.engine.core.calendars import Calendar, period_start
from capital.engine.risk.explain.change import Close, waypoints
from capital.engine.risk.partitions import Survey

MEASURES = ("var", "stressed_var")
Path = list[list[Any]]
Bridges = Mapping[str, dict[str, Any]]
"""The engine's waypoints, by the name of their measure and days."""


def bridge_name(measure: str, first: date, last: date) -> str:
    return f"{measure} {first} {last}"


def starting_days(calendar: Calendar, day: date) -> dict[str, date]:
    quarter = {"quarter": calendar.shift(period_start(day, 3), -1)} if calendar.ends_quarter(day) else {}
    return {"previous": calendar.shift(day, -1)} | quarter


def bridges_needed(calendar: Calendar, day: date, computed: Mapping[date, bool]) -> list[str]:
    """`computed` has the days with a result, each with whether it has a stressed VaR."""
    names = []
    for measure in MEASURES:
        days = [each for each, stressed in computed.items() if each <= day and (stressed or measure == "var")]
        for start in starting_days(calendar, day).values():
            first = max((each for each in days if each <= start), default=None)
            names += (
                [bridge_name(measure, first, max(days))]
                if first and first < max(days) and (first == start or measure != "var")
                else []
            )
    return list(dict.fromkeys(names))


def walk(book: Book, name: str, surveys_on: Callable[[date], Sequence[Survey]] = lambda _: ()) -> dict[str, Any]:
    measure, *days = name.split()
    before, after = (Close(book, day, surveys_on(day)) for day in map(date.fromisoformat, days))
    return waypoints(before, after, stressed=measure == "stressed_var")


def risk_change(start: float, end: float, walked: dict[str, Any] | None) -> dict[str, Any]:
    walked = walked or {
        "steps": [],
        "last": "unsplit",
        "why": "The earlier figure was supplied, and not computed here." * (start != end),
    }
    return {"path": [["start", start], *walked["steps"], [walked["last"], end]], "why": walked.get("why", "")}


def changes_since(lines: list[Line], since: date, walks: Bridges) -> dict[str, Any] | None:
    changes: dict[str, Any] = {"since": since}
    for measure in MEASURES:
        figures = [(line.day, figure) for line in lines if (figure := getattr(line, f"{measure}_10d")) is not None]
        if not (earlier := [each for each in figures if each[0] <= since]):
            return None
        (first, start), (last, end) = earlier[-1], figures[-1]
        changes[measure] = risk_change(start, end, walks.get(bridge_name(measure, first, last)))
    return changes


def parts_of(path: Path) -> dict[str, float]:
    return {cause: level - before for (_, before), (cause, level) in pairwise(path)}


def _term_parts(before: Mapping[str, Any], after: Mapping[str, Any], path: Path) -> Iterator[tuple[str, float]]:
    """A cause moves the latest figure, and the average by one day's share of that. The other days are averaging."""

    def requirement(latest: float, average: float, multiplier: float) -> float:
        return max(latest, multiplier * average)

    levels = [
        [
            cause,
            requirement(latest, before["average"] + (latest - before["latest"]) / after["count"], before["multiplier"]),
        ]
        for cause, latest in path
    ]
    levels += [
        ["averaging", requirement(after["latest"], after["average"], before["multiplier"])],
        ["multiplier", after["requirement"]],
    ]
    yield from parts_of(levels).items()


def capital_path(before: Mapping[str, Any], after: Mapping[str, Any], changes: Mapping[str, Any]) -> Path:
    """From two statements' `capital`, up to the requirement before manual adjustments."""
    order = ("scenarios", "exchange_rates", "levels", "positions", "parameters", "unsplit", "averaging", "multiplier")
    parts: dict[str, float] = {}
    for measure in MEASURES:
        for cause, amount in _term_parts(before[measure], after[measure], changes[measure]["path"]):
            parts[cause] = parts.get(cause, 0.0) + amount
    path: Path = [["start", before["modelled"]]]
    for cause in sorted(parts, key=order.index):
        path.append([cause, path[-1][1] + parts[cause]])
    has_charges = any(capital[name] for capital in (before, after) for name in ("irc", "crm")) or after.get("add_ons")
    return [*path, ["charges", after["modelled"]]] if has_charges else path
