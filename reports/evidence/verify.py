"""Checks an evidence pack: its hashes, its signature, and its figures by recomputing them."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from capital.engine import ENGINE_VERSION
from capital.engine.basel.daily import DayFigures, measure_day
from capital.engine.book import Book
from capital.engine.calendars import Calendar
from capital.engine.encoding import digest
from capital.engine.errors import InputError, Problems
from capital.engine.findings import Finding, counted, listed
from capital.engine.fingerprint import fingerprint
from capital.readers.book import BookTables, Files, as_book, read_book
from reports import evidence
from reports.archives import unzipped
from reports.evidence.comparison import differences
from reports.statement import STATEMENT_SCHEMA, Content
from reports.statement.content import Basis, build_content, headline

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
    "provisional",
)
ROUNDING_PER_UNIT_OF_VALUE = 1e-13


@dataclass(frozen=True)
class Verified:
    entity: str
    figures: dict[str, Any]
    digest: str
    signer: str | None
    recomputed_days: int
    checked: list[str]
    trusted: list[str]
    findings: list[Finding]


def _check_hashes(files: Files) -> dict[str, Any]:
    if evidence.MANIFEST not in files:
        raise InputError(f"This is not an evidence pack: it has no {evidence.MANIFEST}.")
    manifest, problems = json.loads(files[evidence.MANIFEST]), Problems()
    if manifest["format"] != evidence.PACK_FORMAT:
        raise InputError(f"The pack has format {manifest['format']}, from a later release. Upgrade AtRisk.")
    for name, expected in manifest["files"].items():
        if name not in files:
            problems.add(f"{name} is missing from the pack.")
        elif digest(files[name]) != expected:
            problems.add(f"{name} was altered: its hash is not the one in the manifest.")
    for name in sorted(files.keys() - manifest["files"].keys() - {evidence.MANIFEST, evidence.SIGNATURE}):
        problems.add(f"{name} was added: the manifest does not list it.")
    problems.raise_any()
    return manifest


def _signer(files: Files, manifest: dict[str, Any], approved: bool, trusted: bytes | None) -> str | None:
    if evidence.SIGNATURE in files:
        from reports.evidence.signatures import check_detached

        made = datetime.fromisoformat(manifest["made"])
        return check_detached(files[evidence.MANIFEST], files[evidence.SIGNATURE], trusted, made)
    if approved:
        raise InputError("The pack says that it is approved, and has no signature. It was altered.")
    if trusted is not None:
        raise InputError("The pack is a draft and has no signature, so --trust has nothing to vouch for.")
    return None


def _book(files: Files) -> tuple[Book, BookTables]:
    inputs = {
        name.removeprefix(evidence.INPUTS): file for name, file in files.items() if name.startswith(evidence.INPUTS)
    }
    settings, tables = read_book(inputs)
    stored = json.loads(files[evidence.CALENDAR])
    calendar = Calendar(stored["name"], tuple(map(date.fromisoformat, stored["holidays"])), stored["weekmask"])
    return replace(as_book(settings, tables), calendar=calendar), tables


def _stored_days(files: Files, book: Book) -> dict[date, DayFigures]:
    """The history's figures, once the pack's inputs are shown to be the ones that each day used."""
    results, days, changed = json.loads(files[evidence.RESULTS]), {}, dict[str, list[date]]()
    for entry in results["days"]:
        figures = days[date.fromisoformat(entry["figures"]["day"])] = DayFigures.from_json(entry["figures"])
        names, stressed = results["factor_sets"][entry["factors"]], figures.stressed_var_10d is not None
        for kind, hashed in vars(fingerprint(book, figures.day, names, stressed=stressed)).items():
            if hashed != getattr(figures.fingerprint, kind):
                changed.setdefault(kind, []).append(figures.day)
    if changed:
        raise InputError(
            *(f"The {kind} inputs in the pack are not those used for {listed(on, 3)}." for kind, on in changed.items())
        )
    return days


def _recompute(files: Files, content: Content, deep: bool, report: Callable[[int, int], None]) -> int:
    (book, tables), day = _book(files), date.fromisoformat(content["date"])
    measured = _stored_days(files, book)
    chosen = [*(each for each in measured if deep and each != day), day]
    for done, each in enumerate(chosen, 1):
        risk = measure_day(book, each, stressed=measured[each].stressed_var_10d is not None)
        measured[each] = risk.figures
        report(done, len(chosen))
    supplied = {key: amount for key, amount in tables.supplied.items() if amount is not None}
    computed = build_content(Basis(day, book, measured, risk.details, supplied, content["context"]))
    noise = ROUNDING_PER_UNIT_OF_VALUE * sum(
        abs(node["value"] or 0) + abs(node["var_10d"]) for node in computed["risk"]["nodes"]
    )
    problems = list(differences({key: content[key] for key in RECOMPUTED}, computed, noise))
    if content["context"]["entity"]["currency"] != book.currency:
        problems.append(f"The statement's currency is not that of its inputs, {book.currency}.")
    if problems and content["engine_version"] != ENGINE_VERSION:
        problems.insert(
            0, f"The pack is from engine version {content['engine_version']}, and this is {ENGINE_VERSION}."
        )
    if problems:
        raise InputError(*problems)
    return len(chosen)


def _taken_on_trust(content: Content, recomputed_days: int) -> Iterator[str]:
    sources, context = [line["source"] for line in content["days"]], content["context"]
    yield "that the positions and market data are the bank's true and complete ones"
    yield "the choice of parameters and of the stress window"
    if unchecked := sources.count("run") - recomputed_days:
        yield f"the VaR and hypothetical P&L of {counted(unchecked, 'earlier day')}; --deep recomputes them"
    if supplied := sources.count("supplied"):
        yield f"the figures of {counted(supplied, 'earlier day')} that the bank supplied"
    entered = {
        "the P&L vectors from the bank's own pricing": any(
            f["code"] == "supplied_vectors" for f in content["findings"]
        ),
        "actual P&L": content["backtest"]["counts"]["actual"] is not None,
        "hypothetical P&L where the bank supplied it": content["backtest"]["hypothetical_source"] != "model",
        "the supplied IRC and CRM": content["capital"]["irc"] or content["capital"]["crm"],
        "the approval of excluded exceptions": context["exclusions"],
        "the manual adjustments": context["adjustments"],
        "the previous quarter's figures in EU MR2-B": context["previous_quarter"],
    }
    yield from (what for what, is_present in entered.items() if is_present)
    yield "that the documents show the statement's figures: they are hashed, not redrawn"


def _verify(files: Files, trusted: bytes | None, deep: bool, report: Callable[[int, int], None]) -> Verified:
    manifest = _check_hashes(files)
    content, approvals = json.loads(files[evidence.STATEMENT]), json.loads(files[evidence.APPROVALS])
    if content["schema"] != STATEMENT_SCHEMA:
        raise InputError(f"The statement has schema {content['schema']}, from a later release. Upgrade AtRisk.")
    if approvals["digest"] != digest(files[evidence.STATEMENT]):
        raise InputError("The statement is not the one that the approvals are for: it was altered.")
    signer = _signer(files, manifest, approvals["approved"], trusted)
    days = _recompute(files, content, deep, report)

    checked = [f"the hashes of {len(manifest['files'])} files, and of the inputs of every computed day"]
    checked += [f"the signature of {signer}" + ", against the trusted certificate" * (trusted is not None)] * bool(
        signer
    )
    checked.append(f"VaR, stressed VaR and hypothetical P&L of {counted(days, 'day')}, from positions and market data")
    checked.append("the backtest, multipliers and capital, from the daily history")
    findings = []
    if signer is None:
        findings.append(
            Finding("unsigned_draft", "warning", "This pack is a draft: it is not approved, and has no signature.")
        )
    elif trusted is None:
        message = "Anyone can make a certificate. Compare the fingerprint with the bank's, or give --trust CERT."
        findings.append(Finding("unchecked_signer", "warning", message))
    on_trust = [*_taken_on_trust(content, days), *["the time of signing; revocation was not looked up"] * bool(signer)]
    return Verified(
        content["context"]["entity"]["name"],
        headline(content),
        approvals["digest"],
        signer,
        days,
        checked,
        on_trust,
        findings,
    )


def verify_pack(
    path: Path, *, trusted: bytes | None, deep: bool, most_bytes: int, report: Callable[[int, int], None]
) -> Verified:
    """Raises InputError with what is wrong, unless everything holds."""
    files = unzipped(path, most_bytes)
    try:
        return _verify(files, trusted, deep, report)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        # The hashes hold, yet a JSON file lacks what every pack has.
        raise InputError(
            f"{path} is damaged: its contents are not those of an evidence pack ({error!r:.100})."
        ) from None
