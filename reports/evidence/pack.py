"""Builds a statement's evidence pack."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.resources import files

from django.utils import timezone

from backtesting.statistics.ledger import first_basis_day
from capital.engine.book.book import Dated
from capital.engine.core.encoding import digest, encode_json
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance import blobs
from capital.runs.pinning import pinned_book
from capital.runs.results import factor_names
from capital.runs.selectors import results_between
from reports import evidence
from reports.documents.archives import zipped
from reports.documents.blocks import Stamp
from reports.evidence.inputs import Used, book_files
from reports.kinds import FRTB_KIND, REGIME_OF_KIND, YEARLY_KINDS
from reports.kinds.one_year.content import as_simulated
from reports.models import Statement
from reports.selectors.statements import statement_inputs


def _input_parts(used: Used) -> dict[str, bytes]:
    # Holiday lists are revised, so the pack keeps the one that was used.
    calendar = {evidence.CALENDAR: encode_json(asdict(used.book.calendar))}
    return calendar | {evidence.INPUTS + name: table for name, table in book_files(used).items()}


def _daily_parts(statement: Statement) -> dict[str, bytes]:
    content, sources = statement.data, statement.sources
    basis = statement_inputs(statement.entity, statement.kind, statement.day, sources, content["context"])
    results = results_between(statement.entity, min(basis.measured), statement.day, sources["last_result"])
    factor_sets = {result.factors_id: factor_names(result.factors_id) for result in results.values()}
    days = [{"figures": result.summary, "factors": result.factors_id} for result in results.values()]
    book, records, factors = basis.book, {}, {name for names in factor_sets.values() for name in names}
    if statement.kind == FRTB_KIND:
        known = {
            name
            for factor in book.factors.bearing_on(factors)
            for name in (factor.name, factor.curve_name, factor.surface)
        }
        records = {FRTB_FACTORS: rows} if (rows := [row for row in book.frtb_factors if row["factor"] in known]) else {}
    else:
        # The pack of a VaR statement has none of what the FRTB would need.
        book = replace(
            book,
            parameters=Dated(
                (day, replace(each, regime=REGIME_OF_KIND[statement.kind], parallel_regime="none"))
                for day, each in book.parameters.entries
            ),
        )
    first = first_basis_day(book.calendar, statement.day, REGIME_OF_KIND[statement.kind])
    used = Used(
        book=book,
        entity=content["context"]["entity"],
        factors=factors,
        measured={day: figures.stressed_var_10d is not None for day, figures in basis.measured.items()},
        history=book.calendar.between(first, statement.day).tolist(),
        supplied=basis.supplied,
        records=records,
    )
    return {evidence.RESULTS: encode_json({"days": days, "factor_sets": factor_sets}, indent=1)} | _input_parts(used)


def _yearly_parts(statement: Statement) -> dict[str, bytes]:
    content, day = statement.data, statement.day
    book = as_simulated(pinned_book(statement.sources["book"]), content["result"]["settings"]["market_history"])
    records = blobs.read_json(statement.sources["records"])
    return _input_parts(Used(book, content["context"]["entity"], content["factors"], {day: False}, [day], {}, records))


def build_pack(statement: Statement, stamp: Stamp, documents: Mapping[str, bytes]) -> bytes:
    approvals = {name: getattr(stamp, name) for name in ("digest", "version", "approved", "restates", "chain_head")}
    parts = {
        "README.txt": files("reports.evidence").joinpath("README.txt").read_bytes(),
        evidence.STATEMENT: blobs.read(stamp.digest),
        evidence.APPROVALS: encode_json(
            approvals | {"decisions": [asdict(each) for each in stamp.signatures]}, indent=1
        ),
        **(_yearly_parts if statement.kind in YEARLY_KINDS else _daily_parts)(statement),
        **{evidence.DOCUMENTS + name: content for name, content in documents.items()},
    }
    manifest = {
        "format": evidence.PACK_FORMAT,
        "made": timezone.now().isoformat(timespec="seconds"),
        "files": {name: digest(content) for name, content in parts.items()},
    }
    parts[evidence.MANIFEST] = encode_json(manifest, indent=1)
    if stamp.approved:
        from reports.evidence.signatures import sign_detached

        parts[evidence.SIGNATURE] = sign_detached(parts[evidence.MANIFEST])
    return zipped(parts)
