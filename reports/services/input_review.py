"""What the person who loads inputs, and the approver of a statement that uses them, should look at."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

import numpy as np

from backtesting.selectors import last_supplied_id, supplied_between
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.calendars import calendar_named
from capital.engine.core.findings import Finding, listed
from capital.engine.market.quotes import NO_QUOTES, overlay
from capital.engine.risk.fingerprint import days_used
from capital.governance.models import LegalEntity
from capital.marketdata.checks import Oddity, Quotation, as_findings, revisions, used_oddities
from capital.marketdata.selectors import factors_of, first_quotes_in, quotes_in, version_digests
from capital.portfolios.selectors import content_of, stored_snapshots
from capital.readers.book import BookTables
from capital.readers.settings import EntitySettings
from capital.runs.pinning import pinned_book
from capital.runs.records import records_of
from capital.runs.results import factor_names
from capital.runs.selectors import results_between
from reports.kinds import Content
from reports.kinds.registry import daily_reports
from reports.selectors.statement_inputs import Sources

OTHER_TRADES = "other_trades"


def _loaded_oddities(known: LegalEntity | None, settings: EntitySettings, tables: BookTables) -> Iterator[Oddity]:
    """New quotes are judged among the stored ones. What was reported when it was loaded is not repeated."""
    factors = {factor.name: factor for factor in (*(factors_of(known) if known else ()), *tables.factors)}
    stored, calendar = quotes_in(version_digests(known)) if known else {}, calendar_named(settings.calendar)
    for name, series in tables.quotes.items():
        earlier = stored.get(name, NO_QUOTES)
        if len(news := series.absent_from(earlier)):
            merged = overlay([{name: earlier}, {name: news}])[name] if len(earlier) else news
            is_new = np.zeros(len(merged), bool)
            is_new[np.searchsorted(merged.days, news.days)] = True
            yield from Quotation(factors[name], merged, is_new).oddities(calendar)
            yield from revisions(name, earlier, news)


def _replacements(entity: LegalEntity, tables: BookTables) -> Iterator[tuple[Snapshot, str, int]]:
    """With the stored snapshot's hash and count."""
    rows = stored_snapshots(entity.pk).filter(day__in={each.day for each in tables.snapshots}).order_by("version")
    latest = {row[:3]: row[3:] for row in rows.values_list("portfolio__name", "kind", "day", "content", "count")}
    for each in tables.snapshots:
        digest, count = latest.get((each.portfolio, each.kind, each.day), (each.digest, 0))
        if digest != each.digest:
            yield each, digest, count


def _replaced_snapshots(entity: LegalEntity, tables: BookTables) -> Iterator[str]:
    for each, _, count in _replacements(entity, tables):
        yield f"{each.portfolio} on {each.day} (from {count:,} to {each.count:,} rows)"


def _with_other_trades(entity: LegalEntity, tables: BookTables) -> Iterator[str]:
    for each, digest, count in _replacements(entity, tables):
        if not (count and each.count):
            continue
        contents = each.content(), content_of(each.kind, digest)
        new, stored = (content["id"] if each.kind == POSITIONS else content.ids for content in contents)
        if not np.isin(new, stored).any():
            yield f"{each.portfolio} on {each.day}"


def _replaced_figures(entity: LegalEntity, tables: BookTables) -> Iterator[str]:
    days = [key.day for key in tables.supplied]
    stored = supplied_between(entity, min(days), max(days), last_supplied_id(entity)) if days else {}
    for key, amount in tables.supplied.items():
        if stored.get(key, amount) != amount:
            whose, now = f" of {key.portfolio}" * bool(key.portfolio), "none" if amount is None else f"{amount:,}"
            yield f"{key.item}{whose} on {key.day} (from {stored[key]:,} to {now})"


def _redefined_factors(entity: LegalEntity, tables: BookTables) -> Iterator[str]:
    stored = {factor.name: factor for factor in factors_of(entity)}
    for factor in tables.factors:
        before = asdict(stored.get(factor.name, factor))
        if changed := [name for name, value in asdict(factor).items() if value != before[name]]:
            yield f"{factor.name} ({' and '.join(changed)})"


def _replaced_tables(entity: LegalEntity, tables: BookTables) -> Iterator[str]:
    for name, stored in records_of(entity, tables.records).items():
        if stored != tables.records[name]:
            yield f"{name} (from {len(stored):,} to {len(tables.records[name]):,} rows)"


def findings_on_load(known: LegalEntity | None, settings: EntitySettings, tables: BookTables) -> list[Finding]:
    findings = as_findings(_loaded_oddities(known, settings, tables))
    for code, what, find in (
        ("replaced_snapshot", "position snapshots", _replaced_snapshots),
        ("replaced_figure", "supplied figures", _replaced_figures),
        ("redefined_factor", "risk factors", _redefined_factors),
        ("replaced_table", "whole tables", _replaced_tables),
    ):
        if known and (replaced := list(find(known, tables))):
            findings.append(Finding(code, "info", f"These {what} replace stored ones: {listed(replaced)}."))
    if known and (unrelated := list(_with_other_trades(known, tables))):
        message = (
            f"These have no trade in common with the stored ones that they replace: {listed(unrelated)}. Load all of"
            " a portfolio's trades together."
        )
        findings.append(Finding(OTHER_TRADES, "warning", message))
    return findings


def _used_oddities(entity: LegalEntity, kind: str, day: date, sources: Sources) -> Iterator[Oddity]:
    book, result = pinned_book(sources["book"]), results_between(entity, day, day, sources["last_result"])[day]
    regime = daily_reports()[kind].regime
    days = days_used(book, day, stressed=regime.needs_stressed_var and result.closed.has_stressed_var)
    if regime.has_own_measures:
        days = np.union1d(days, regime.market_days(book, day))
    is_corrected = entity.market_versions.filter(corrected__gt=0).exists()
    originals = first_quotes_in(version_digests(entity)) if is_corrected else {}
    return used_oddities(book, factor_names(result.factors_id), days, originals)


def with_market_findings(entity: LegalEntity, content: Content, sources: Sources) -> Content:
    found = as_findings(_used_oddities(entity, content["kind"], date.fromisoformat(content["date"]), sources))
    findings = [*content["findings"], *map(asdict, found)]
    return content | {"findings": sorted(findings, key=lambda finding: finding["severity"] != "warning")}
