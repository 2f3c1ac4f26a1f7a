"""Builds a statement's evidence pack."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.resources import files
from typing import Any

from django.utils import timezone

from capital.engine.book.book import Book
from capital.engine.book.parameters import DEFAULT_REGIME, NO_REGIME, Parameters
from capital.engine.core.dated import Dated
from capital.engine.core.encoding import digest, encode_json
from capital.engine.one_year.valuation_day import open_on
from capital.engine.regimes.regime import Regime
from capital.engine.regimes.registry import regimes_of
from capital.governance import blobs
from capital.runs.pinning import pinned_adjustments, pinned_book_as_loaded
from capital.runs.results import factor_names
from capital.runs.selectors import results_between
from reports import evidence
from reports.documents.archives import zipped
from reports.evidence.calendars import calendars_file
from reports.evidence.inputs import UsedInputs, book_files, snapshots_used
from reports.kinds.one_year.content import as_simulated, history_days
from reports.kinds.registry import one_year_reports
from reports.kinds.stamp import Stamp
from reports.models import Statement
from reports.selectors.statement_inputs import statement_inputs, supplied_as_loaded


def _input_parts(used: UsedInputs) -> dict[str, bytes]:
    book = used.book
    calendars = calendars_file(book, book.factors.bearing_on(used.factors), snapshots_used(book, used.history))
    parts = {evidence.CALENDAR: calendars}
    for name, table in book_files(used).items():
        parts[evidence.INPUTS + name] = table
    return parts


def _parameters_in_pack(parameters: Parameters, regime: Regime) -> Parameters:
    """A pack has none of the inputs that only another regime reads, so its parameters must not ask for that one."""
    if not regime.has_own_measures:
        return replace(parameters, regime=regime.name, parallel_regime=NO_REGIME)
    others = [other for other in regimes_of(parameters) if other is not regime]
    if not any(other.has_own_measures for other in others):
        return parameters
    official = regime.name if regime.name in parameters.regimes else DEFAULT_REGIME
    return replace(parameters, regime=official, parallel_regime=NO_REGIME)


def _book_in_pack(book: Book, regime: Regime) -> Book:
    entries = [(day, _parameters_in_pack(parameters, regime)) for day, parameters in book.parameters.entries]
    return replace(book, parameters=Dated(entries))


def _daily_parts(statement: Statement) -> dict[str, bytes]:
    content: Any = statement.data
    inputs = statement_inputs(statement.entity, statement.kind, statement.day, statement.sources, content["context"])
    regime = inputs.regime
    stored = results_between(statement.entity, min(inputs.closed), statement.day, statement.sources["last_result"])
    results = [stored[day] for day in inputs.closed]
    factor_sets = {result.factors_id: factor_names(result.factors_id) for result in results}
    factors = sorted(set[str]().union(*factor_sets.values()))
    calendar = inputs.book.calendar
    used = UsedInputs(
        book=_book_in_pack(pinned_book_as_loaded(statement.sources["book"]), regime),
        regime=regime,
        entity=content["context"]["entity"],
        factors=factors,
        measured={day: summary.has_stressed_var for day, summary in inputs.closed.items()},
        history=calendar.between(regime.first_day_read(calendar, statement.day), statement.day).tolist(),
        supplied=supplied_as_loaded(statement.entity, regime, statement.day, statement.sources),
        records=regime.tables_used(inputs.book, factors),
    )
    days = [{"figures": result.summary, "factors": result.factors_id} for result in results]
    return {evidence.RESULTS: encode_json({"days": days, "factor_sets": factor_sets}, indent=1)} | _input_parts(used)


def _one_year_parts(statement: Statement) -> dict[str, bytes]:
    content: Any = statement.data
    book = open_on(pinned_book_as_loaded(statement.sources["book"]), statement.day)
    used = UsedInputs(
        book=as_simulated(book, history_days(content)),
        regime=None,
        entity=content["context"]["entity"],
        factors=content["factors"],
        measured={statement.day: False},
        history=[statement.day],
        supplied={},
        records=blobs.read_json(statement.sources["records"]),
    )
    return _input_parts(used)


def _approvals(stamp: Stamp) -> bytes:
    approvals = {
        "digest": stamp.digest,
        "version": stamp.version,
        "approved": stamp.approved,
        "restates": stamp.restates,
        "chain_head": stamp.chain_head,
        "decisions": [asdict(signature) for signature in stamp.signatures],
    }
    return encode_json(approvals, indent=1)


def build_pack(statement: Statement, stamp: Stamp, documents: Mapping[str, bytes]) -> bytes:
    """The statement with its approvals, inputs and documents, as a zip file. An approved one is signed."""
    parts = {
        "README.txt": files("reports.evidence").joinpath("README.txt").read_bytes(),
        evidence.STATEMENT: blobs.read(stamp.digest),
        evidence.APPROVALS: _approvals(stamp),
    }
    parts |= _one_year_parts(statement) if statement.kind in one_year_reports() else _daily_parts(statement)
    # The inputs are as they were loaded, so that `verify` can recompute the figures before and after.
    adjustments = pinned_adjustments(statement.sources["book"])
    if begun := [adjustment.to_json() for adjustment in adjustments if adjustment.first_day <= statement.day]:
        parts[evidence.ADJUSTMENTS] = encode_json(begun, indent=1)
    for name, content in documents.items():
        parts[evidence.DOCUMENTS + name] = content
    manifest = {
        "format": evidence.PACK_FORMAT,
        "made": timezone.now().isoformat(timespec="seconds"),
        "files": {name: digest(content) for name, content in parts.items()},
    }
    parts[evidence.MANIFEST] = encode_json(manifest, indent=1)
    if stamp.approved:
        from reports.evidence.signatures import sign_detached  # It is slow to import.

        parts[evidence.SIGNATURE] = sign_detached(parts[evidence.MANIFEST])
    return zipped(parts)
