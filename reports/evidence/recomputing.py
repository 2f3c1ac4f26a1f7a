"""Recomputes a statement from the inputs in its evidence pack."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from capital.engine import ENGINE_VERSION
from capital.engine.book.book import Book
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted, listed
from capital.engine.regimes.daily import DayFigures
from capital.engine.regimes.frtb.daily import frtb_fingerprint
from capital.engine.regimes.large import measure_as_a_close_does
from capital.engine.risk.fingerprint import fingerprint
from capital.readers.book import BookTables, Files, as_book, read_book
from reports import evidence
from reports.evidence.comparison import differences
from reports.kinds import FRTB_KIND, YEARLY_KINDS, Content
from reports.kinds.daily.bridges import bridges_needed, walk
from reports.kinds.daily.content import build_content
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.one_year.content import Simulation

# Findings are wording, which may improve from one release to the next.
RECOMPUTED = (
    "date",
    "inputs",
    "rules",
    "parameters",
    "risk",
    "days",
    "backtest",
    "capital",
    "classes",
    "disclosure",
    "validation",
    "explanation",
    "frtb",
    "provisional",
)
ROUNDING_PER_UNIT_OF_VALUE = 1e-13
ROUNDING_PER_UNIT_OF_LOSS = 1e-11


Report = Callable[[int, int], None]


@dataclass(frozen=True)
class Recomputed:
    days: int
    checked: list[str]
    trusted: list[str]


def _book(files: Files) -> tuple[Book, BookTables]:
    inputs = {
        name.removeprefix(evidence.INPUTS): file for name, file in files.items() if name.startswith(evidence.INPUTS)
    }
    settings, tables = read_book(inputs)
    stored = json.loads(files[evidence.CALENDAR])
    calendar = Calendar(stored["name"], tuple(map(date.fromisoformat, stored["holidays"])), stored["weekmask"])
    return replace(as_book(settings, tables), calendar=calendar), tables


def _stored_days(files: Files, book: Book, is_frtb: bool) -> dict[date, DayFigures]:
    """The history's figures, once the pack's inputs are shown to be the ones that each day used."""
    results, days, changed = json.loads(files[evidence.RESULTS]), {}, dict[str, list[date]]()
    for entry in results["days"]:
        figures = days[date.fromisoformat(entry["figures"]["day"])] = DayFigures.from_json(entry["figures"])
        names, stressed = results["factor_sets"][entry["factors"]], figures.stressed_var_10d is not None
        for kind, hashed in vars(fingerprint(book, figures.day, names, stressed=stressed)).items():
            if hashed != getattr(figures.fingerprint, kind):
                changed.setdefault(kind, []).append(figures.day)
        if is_frtb and frtb_fingerprint(book, figures.day, names) != (figures.frtb or {}).get("fingerprint", ""):
            changed.setdefault("FRTB", []).append(figures.day)
    if changed:
        raise InputError(
            *(f"The {kind} inputs in the pack are not those used for {listed(on, 3)}." for kind, on in changed.items())
        )
    return days


def _require_agreement(content: Content, computed: Content, keys: Iterable[str], noise: float, book: Book) -> None:
    problems = list(differences({key: content[key] for key in sorted(keys)}, computed, noise))
    if content["context"]["entity"]["currency"] != book.currency:
        problems.append(f"The statement's currency is not that of its inputs, {book.currency}.")
    if problems and content["engine_version"] != ENGINE_VERSION:
        problems.insert(
            0, f"The pack is from engine version {content['engine_version']}, and this is {ENGINE_VERSION}."
        )
    if problems:
        raise InputError(*problems)


def _recompute_close(files: Files, content: Content, deep: bool, report: Report) -> Recomputed:
    (book, tables), day = _book(files), date.fromisoformat(content["date"])
    measured = _stored_days(files, book, is_frtb := content["kind"] == FRTB_KIND)
    chosen = [*(each for each in measured if deep and each != day), day]
    for done, each in enumerate(chosen, 1):
        risk = measure_as_a_close_does(book, each, stressed=measured[each].stressed_var_10d is not None)
        measured[each] = risk.figures
        report(done, len(chosen))
    supplied = {key: amount for key, amount in tables.supplied.items() if amount is not None}
    stressed = {each: figures.stressed_var_10d is not None for each, figures in measured.items()}
    walks = {name: walk(book, name) for name in bridges_needed(book.calendar, day, stressed) if not is_frtb}
    computed = build_content(
        StatementInputs(content["kind"], day, book, measured, risk.details, supplied, content["context"], walks)
    )
    noise = ROUNDING_PER_UNIT_OF_VALUE * sum(
        abs(node["value"] or 0) + abs(node["var_10d"]) for node in computed["risk"]["nodes"]
    )
    _require_agreement(content, computed, content.keys() & RECOMPUTED, noise, book)
    checked = [
        (
            f"{'The ES cascades, VaR' if is_frtb else 'VaR, stressed VaR'} and hypothetical P&L of"
            f" {counted(len(chosen), 'day')}, from positions and market data"
        ),
        "the backtest, multipliers and capital, from the daily history",
        "the desks' tests" if is_frtb else "the explanation of the change",
    ]
    return Recomputed(len(chosen), checked, list(_taken_on_trust(content, len(measured) - len(chosen))))


def _taken_on_trust(content: Content, unchecked: int) -> Iterator[str]:
    sources, context = [line["source"] for line in content["days"]], content["context"]
    yield "that the positions and market data are the bank's true and complete ones"
    yield "the choice of parameters and of the stress window"
    if unchecked:
        yield f"the VaR and hypothetical P&L of {counted(unchecked, 'earlier day')}; --deep recomputes them"
    if supplied := sources.count("supplied"):
        yield f"the figures of {counted(supplied, 'earlier day')} that the bank supplied"
    entered = {
        "the P&L vectors from the bank's own pricing": any(
            f["code"] == "supplied_vectors" for f in content["findings"]
        ),
        "actual P&L": content["backtest"]["counts"]["actual"] is not None,
        "hypothetical P&L where the bank supplied it": content["backtest"]["hypothetical_source"] != "model",
        "the supplied IRC and CRM": content["capital"].get("irc") or content["capital"].get("crm"),
        "the supplied add-ons": content["capital"].get("add_ons"),
        "the factors' classes, the desks in the model, and the supplied DRC, stress losses and standardised charges": (
            "frtb" in content
        ),
        "the approval of excluded exceptions": context["exclusions"],
        "the manual adjustments": context["adjustments"],
        "the previous quarter's figures in EU MR2-B": context["previous_quarter"],
    }
    yield from (what for what, is_present in entered.items() if is_present)


def _recompute_year(files: Files, content: Content, report: Report) -> Recomputed:
    book, tables = _book(files)
    simulation = Simulation(content["kind"], book, date.fromisoformat(content["date"]), tables.records)
    losses = simulation.losses(report)
    noise = ROUNDING_PER_UNIT_OF_LOSS * float(abs(losses.losses).max())
    _require_agreement(content, simulation.content(losses, content["context"]), ("inputs", "result"), noise, book)
    trusted = [
        "that the positions, market data and tables are the firm's true and complete ones",
        "the choice of settings and correlations",
    ]
    trusted += ["the regulatory capital shown beside it"] * bool(content["context"]["regulatory"])
    return Recomputed(
        1, [f"every figure, by simulating its {counted(simulation.year.settings.scenarios, 'year')} again"], trusted
    )


def recompute(files: Files, content: Content, deep: bool, report: Report) -> Recomputed:
    """Raises InputError with each figure that differs."""
    if content["kind"] in YEARLY_KINDS:
        return _recompute_year(files, content, report)
    return _recompute_close(files, content, deep, report)
