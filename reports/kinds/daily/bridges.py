"""Why VaR and capital changed.

A bridge prices the steps from one close's VaR to another's, one cause at a time. That is slow, so a close measures the
bridges that its statement will need beforehand, and the statement finds them by name.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import pairwise

from backtesting.statistics.ledger import Line
from capital.engine.book.book import Book
from capital.engine.core.calendars import Calendar, period_start
from capital.engine.core.corrections import FLOORED_CAPITAL_BRIDGE
from capital.engine.regimes.own_funds import MEASURES, Measure, Term
from capital.engine.risk.explain.change import Bridge, Close, var_bridge
from capital.engine.risk.partitions import Survey
from reports.kinds.daily.schema import Change, Path, RiskChange, StoredTerm, VarCapital

MONTHS_IN_QUARTER = 3
CAUSE_ORDER = ("scenarios", "exchange_rates", "levels", "positions", "parameters", "unsplit", "averaging", "multiplier")

Bridges = Mapping[str, Bridge]
"""Measured bridges, by their `bridge_name`."""


def bridge_name(measure: str, first: date, last: date) -> str:
    return f"{measure} {first} {last}"


def previous_quarter_end(calendar: Calendar, day: date) -> date:
    """The last business day before the quarter that `day` is in."""
    return calendar.shift(period_start(day, MONTHS_IN_QUARTER), -1)


def _starting_days(calendar: Calendar, day: date) -> list[date]:
    """The days from which a statement explains its change."""
    days = [calendar.shift(day, -1)]
    if calendar.ends_quarter(day):
        days.append(previous_quarter_end(calendar, day))
    return days


def bridges_needed(calendar: Calendar, day: date, has_stressed_var: Mapping[date, bool]) -> list[str]:
    """The names of the bridges that the day's statement needs. `has_stressed_var` has each day with a VaR."""
    var_days = sorted(closed for closed in has_stressed_var if closed <= day)
    stressed_days = [closed for closed in var_days if has_stressed_var[closed]]
    starts = _starting_days(calendar, day)

    names = []
    for start in starts:
        if start in var_days[:-1]:
            names.append(bridge_name("var", start, var_days[-1]))
    for start in starts:
        # Stressed VaR may be weekly, so its bridge starts from the latest figure that stood on that day.
        first = max((closed for closed in stressed_days if closed <= start), default=None)
        if first and first < stressed_days[-1]:
            names.append(bridge_name("stressed_var", first, stressed_days[-1]))
    return list(dict.fromkeys(names))


def measure_bridge(book: Book, name: str, surveys_on: Callable[[date], Sequence[Survey]] = lambda _: ()) -> Bridge:
    """Prices the bridge of this name. `surveys_on` gives a large book's surveys, which only save time."""
    measure, first, last = name.split()

    def close_on(text: str) -> Close:
        day = date.fromisoformat(text)
        return Close(book, day, surveys_on(day))

    return var_bridge(close_on(first), close_on(last), stressed=measure == "stressed_var")


def risk_change(start: float, end: float, bridge: Bridge | None) -> RiskChange:
    """The path from one figure to another. Without a bridge it has a single step, which is not split by cause."""
    if bridge is None:
        why = "" if start == end else "The earlier figure was supplied, and not computed here."
        return RiskChange(path=[("start", start), ("unsplit", end)], why=why)
    steps = [(str(cause), float(level)) for cause, level in bridge["steps"]]
    return RiskChange(path=[("start", start), *steps, (bridge["last"], end)], why=bridge.get("why", ""))


def _change_of(measure: Measure, lines: Sequence[Line], since: date, bridges: Bridges) -> RiskChange | None:
    figures = {}
    for line in lines:
        figure = line.var_10d if measure == "var" else line.stressed_var_10d
        if figure is not None:
            figures[line.day] = figure
    first = max((day for day in figures if day <= since), default=None)
    if first is None:
        return None
    last = max(figures)
    return risk_change(figures[first], figures[last], bridges.get(bridge_name(measure, first, last)))


def change_since(lines: Sequence[Line], since: date, bridges: Bridges) -> Change | None:
    """How VaR and stressed VaR changed from an earlier day to the ledger's last. None if either had no figure then."""
    var = _change_of("var", lines, since, bridges)
    stressed_var = _change_of("stressed_var", lines, since, bridges)
    if var is None or stressed_var is None:
        return None
    return Change(since=since.isoformat(), var=var, stressed_var=stressed_var)


def parts_of(path: Path) -> dict[str, float]:
    """The amount that each cause adds along a path."""
    return {cause: level - before for (_, before), (cause, level) in pairwise(path)}


def _charge(term: Term) -> float:
    """What the term adds to the requirement. That is never below zero, even if the VaR is."""
    if term.before_floor < 0 and not FLOORED_CAPITAL_BRIDGE.is_in_force():
        return term.before_floor
    return term.requirement


def _term_path(before: StoredTerm, after: StoredTerm, risk_path: Path) -> Path:
    """A cause moves the latest figure, and the average by one day's share of that. The other days are averaging."""
    path = []
    for cause, latest in risk_path:
        average = before["average"] + (latest - before["latest"]) / after["count"]
        path.append((cause, _charge(Term(latest, average, before["multiplier"]))))
    path.append(("averaging", _charge(Term(after["latest"], after["average"], before["multiplier"]))))
    path.append(("multiplier", after["requirement"]))
    return path


def capital_path(before: VarCapital, after: VarCapital, change: Change) -> Path:
    """The path from one statement's requirement to another's, both before manual adjustments."""
    amounts: dict[str, float] = {}
    for measure in MEASURES:
        term_path = _term_path(before[measure], after[measure], change[measure]["path"])
        for cause, amount in parts_of(term_path).items():
            amounts[cause] = amounts.get(cause, 0.0) + amount

    level = before["modelled"]
    path = [("start", level)]
    for cause in sorted(amounts, key=CAUSE_ORDER.index):
        level += amounts[cause]
        path.append((cause, level))
    supplied = (before["irc"], before["crm"], after["irc"], after["crm"], after.get("add_ons"))
    if any(supplied):
        path.append(("charges", after["modelled"]))
    return path
