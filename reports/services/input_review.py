"""Reviews inputs against what is stored, for the person who loads them and for the approver who relies on them.

`findings_on_load` runs before a load stores anything. To add a check to it, write a function that takes the entity and
the tables and returns findings, and list it in `CHECKS_AGAINST_STORED`. `with_market_findings` runs when a daily
statement is drafted, and `with_reading_warnings` when a one-year statement is.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from backtesting.selectors import last_supplied_id, supplied_between
from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.scales import mismatched_scales
from capital.engine.book.snapshots import POSITIONS, Snapshot
from capital.engine.core.calendars import Calendar
from capital.engine.core.dated import Dated
from capital.engine.core.findings import Finding, listed
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES, Quotes, Series, overlay
from capital.engine.risk.doubtful_terms import doubtful_terms
from capital.engine.risk.fingerprint import days_used
from capital.governance.models import LegalEntity
from capital.marketdata.checks import Oddity, Quotation, as_findings, input_findings, revisions
from capital.marketdata.selectors import factors_of, first_quotes_in, quotes_in, version_digests
from capital.portfolios.selectors import content_of, stored_snapshots
from capital.readers.book import BookTables
from capital.readers.settings import EntitySettings
from capital.runs.pinning import pinned_book
from capital.runs.records import records_of
from capital.runs.results import factor_names
from capital.runs.selectors import results_between
from capital.runs.stress_findings import outgrown_search_findings
from reports.kinds.one_year.content import Simulation
from reports.kinds.registry import daily_reports
from reports.kinds.report import Content
from reports.kinds.schema import warnings_first
from reports.models import Statement
from reports.selectors.reading_warnings import InputsUsed, one_of_each, reading_warnings
from reports.selectors.statement_inputs import Sources

OTHER_TRADES = "other_trades"
"""The code of the warning that a snapshot shares no trade with the one that it replaces."""


def findings_on_load(stored_entity: LegalEntity | None, settings: EntitySettings, tables: BookTables) -> list[Finding]:
    """What is odd in the tables, and what they replace. On an entity's first load, `stored_entity` is None."""
    stored_factors = factors_of(stored_entity) if stored_entity else []
    stored_quotes = quotes_in(version_digests(stored_entity)) if stored_entity else {}
    factors = {factor.name: factor for factor in (*stored_factors, *tables.factors)}
    calendar = settings.business_days
    redefined = {factor.name for factor in set(tables.factors) - set(stored_factors)}

    findings = as_findings(_oddities_in_new_quotes(factors, redefined, stored_quotes, tables.quotes, calendar))
    findings += _doubtful_new_positions(factors, stored_quotes, tables, settings.currency, calendar)
    if stored_entity is not None:
        for check in CHECKS_AGAINST_STORED:
            findings += check(stored_entity, tables)
    return findings


def _oddities_in_new_quotes(
    factors: dict[str, Factor], redefined: set[str], stored_quotes: Quotes, loaded_quotes: Quotes, calendar: Calendar
) -> Iterator[Oddity]:
    """Judges new quotes among the stored ones. What was reported when those were loaded is not repeated."""
    for name, loaded in loaded_quotes.items():
        stored = stored_quotes.get(name, NO_QUOTES)
        new = loaded.absent_from(stored)
        if len(new):
            quotation = _quotation(factors[name], stored, new)
            yield from quotation.oddities(calendar)
            yield from quotation.sundays(calendar)
            yield from revisions(name, stored, new)
    # A factor's new unit puts all its stored quotes in question.
    for name in sorted(redefined & stored_quotes.keys()):
        stored = stored_quotes[name]
        yield from Quotation(factors[name], stored, np.ones(len(stored), bool)).implausible_levels()


def _doubtful_new_positions(
    factors: dict[str, Factor], stored_quotes: Quotes, tables: BookTables, currency: str, calendar: Calendar
) -> list[Finding]:
    """Judges each portfolio's latest loaded positions. A statement judges those of its own day."""
    days = [snapshot.day for snapshot in tables.snapshots if snapshot.kind == POSITIONS]
    if not days:
        return []
    day = max(days)
    quotes = {**stored_quotes, **tables.quotes}
    for name in stored_quotes.keys() & tables.quotes.keys():
        quotes[name] = overlay([{name: stored_quotes[name]}, {name: tables.quotes[name]}])[name]
    snapshots = by_portfolio(tables.snapshots, [POSITIONS])
    book = Book(currency, calendar, FactorSet(factors.values()), quotes, {}, snapshots, Dated())
    return doubtful_terms(book, day)


def _quotation(factor: Factor, stored: Series, new: Series) -> Quotation:
    """The factor's series as it will be after the load, with the new quotes marked."""
    merged = new
    if len(stored):
        merged = overlay([{factor.name: stored}, {factor.name: new}])[factor.name]
    is_new = np.zeros(len(merged), bool)
    is_new[np.searchsorted(merged.days, new.days)] = True
    return Quotation(factor, merged, is_new)


@dataclass(frozen=True)
class SnapshotReplacement:
    """A loaded snapshot that differs from the stored one of the same portfolio, kind and day."""

    new: Snapshot
    stored_digest: str
    stored_count: int

    @property
    def subject(self) -> str:
        return f"{self.new.portfolio} on {self.new.day}"

    def has_only_other_trades(self) -> bool:
        """Whether both snapshots have trades, and no trade is in both."""
        if self.stored_count == 0 or self.new.count == 0:
            return False
        new = self.new.content()
        stored = content_of(self.new.kind, self.stored_digest)
        if self.new.kind == POSITIONS:
            return not np.isin(new["id"], stored["id"]).any()
        return not np.isin(new.ids, stored.ids).any()


def _snapshot_replacements(entity: LegalEntity, tables: BookTables) -> list[SnapshotReplacement]:
    days = {snapshot.day for snapshot in tables.snapshots}
    rows = stored_snapshots(entity.pk).filter(day__in=days).order_by("version")
    latest = {}
    for portfolio, kind, day, digest, count in rows.values_list("portfolio__name", "kind", "day", "content", "count"):
        latest[portfolio, kind, day] = (digest, count)

    replacements = []
    for snapshot in tables.snapshots:
        key = (snapshot.portfolio, snapshot.kind, snapshot.day)
        if key not in latest:
            continue
        stored_digest, stored_count = latest[key]
        if stored_digest != snapshot.digest:
            replacements.append(SnapshotReplacement(snapshot, stored_digest, stored_count))
    return replacements


def _replacement_notice(code: str, things: str, replaced: Sequence[str]) -> list[Finding]:
    """One finding that lists what is replaced, or none if nothing is."""
    if not replaced:
        return []
    return [Finding(code, "info", f"These {things} replace stored ones: {listed(replaced)}.")]


def _replaced_snapshots(entity: LegalEntity, tables: BookTables) -> list[Finding]:
    replaced = [
        f"{replacement.subject} (from {replacement.stored_count:,} to {replacement.new.count:,} rows)"
        for replacement in _snapshot_replacements(entity, tables)
    ]
    return _replacement_notice("replaced_snapshot", "position snapshots", replaced)


def _replaced_figures(entity: LegalEntity, tables: BookTables) -> list[Finding]:
    if not tables.supplied:
        return []
    days = [key.day for key in tables.supplied]
    stored = supplied_between(entity, min(days), max(days), last_supplied_id(entity))
    replaced = []
    for key, amount in tables.supplied.items():
        if key in stored and stored[key] != amount:
            figure = f"{key.item} of {key.portfolio}" if key.portfolio else key.item
            new_amount = "none" if amount is None else f"{amount:,}"
            replaced.append(f"{figure} on {key.day} (from {stored[key]:,} to {new_amount})")
    return _replacement_notice("replaced_figure", "supplied figures", replaced)


def _redefined_factors(entity: LegalEntity, tables: BookTables) -> list[Finding]:
    stored = {factor.name: factor for factor in factors_of(entity)}
    redefined = []
    for factor in tables.factors:
        if factor.name not in stored:
            continue
        before = asdict(stored[factor.name])
        changed_fields = [field for field, value in asdict(factor).items() if value != before[field]]
        if changed_fields:
            redefined.append(f"{factor.name} ({' and '.join(changed_fields)})")
    return _replacement_notice("redefined_factor", "risk factors", redefined)


def _replaced_tables(entity: LegalEntity, tables: BookTables) -> list[Finding]:
    replaced = []
    for name, stored_rows in records_of(entity, tables.records).items():
        new_rows = tables.records[name]
        if new_rows != stored_rows:
            replaced.append(f"{name} (from {len(stored_rows):,} to {len(new_rows):,} rows)")
    return _replacement_notice("replaced_table", "whole tables", replaced)


def _snapshots_of_other_trades(entity: LegalEntity, tables: BookTables) -> list[Finding]:
    """Such a file was probably meant to come on top of the stored trades, and would take their place."""
    replacements = _snapshot_replacements(entity, tables)
    subjects = [replacement.subject for replacement in replacements if replacement.has_only_other_trades()]
    if not subjects:
        return []
    message = (
        f"These have no trade in common with the stored ones that they replace: {listed(subjects)}. Load all of"
        " a portfolio's trades together."
    )
    return [Finding(OTHER_TRADES, "warning", message)]


CHECKS_AGAINST_STORED: tuple[Callable[[LegalEntity, BookTables], list[Finding]], ...] = (
    _replaced_snapshots,
    _replaced_figures,
    _redefined_factors,
    _replaced_tables,
    _snapshots_of_other_trades,
)


def _with_findings(content: Content, findings: list[Finding]) -> Content:
    reviewed = copy(content)
    reviewed["findings"] = warnings_first([*(Finding(**finding) for finding in content["findings"]), *findings])
    return reviewed


def with_market_findings(
    entity: LegalEntity, content: Content, sources: Sources, checked: Collection[str] = ()
) -> Content:
    """A copy of a daily statement's content, with what is doubtful in the positions, quotes and files that it used."""
    used = _used_by_daily_statement(entity, content["kind"], date.fromisoformat(content["date"]), sources)
    has_corrections = entity.market_versions.filter(corrected__gt=0).exists()
    original_quotes = first_quotes_in(version_digests(entity)) if has_corrections else {}
    findings = input_findings(used.book, used.day, used.factor_names, used.market_days, original_quotes, checked)
    findings += _mismatched_scales_in_backtest(content)
    findings += outgrown_search_findings(entity, used.book, used.day, sources["last_result"])
    return _with_findings(content, one_of_each(reading_warnings(entity, used) + findings))


def _mismatched_scales_in_backtest(content: Mapping[str, Any]) -> list[Finding]:
    """Supplied P&L meets the VaR that was computed here only on the statement."""
    days = content.get("days", [])
    return mismatched_scales({item: [day[item] for day in days] for item in ("var_1d", "hypothetical", "actual")})


def _used_by_daily_statement(entity: LegalEntity, kind: str, day: date, sources: Sources) -> InputsUsed:
    book = pinned_book(sources["book"])
    result = results_between(entity, day, day, sources["last_result"])[day]
    names = factor_names(result.factors_id)
    regime = daily_reports()[kind].regime
    days = days_used(book, day, stressed=regime.needs_stressed_var and result.closed.has_stressed_var)
    if regime.has_own_measures:
        days = np.union1d(days, regime.market_days(book, day))
    supplied_days = book.calendar.between(regime.first_day_read(book.calendar, day), day).tolist()
    return InputsUsed(book, day, names, days, regime.tables_used(book, names), supplied_days)


def unseen_reading_warnings(statement: Statement, sources: Sources) -> str:
    """Why a daily statement is outdated, if the same data were read again with a warning that it does not show.

    One that is already approved stays as it is, since none of its figures has changed.
    """
    entity = statement.entity
    if statement.approval.in_force or not entity.parts_read.exists():
        return ""
    shown = {(finding.code, finding.subject) for finding in statement.findings()}
    used = _used_by_daily_statement(entity, statement.kind, statement.day, sources)
    if all((warning.code, warning.subject) in shown for warning in reading_warnings(entity, used)):
        return ""
    return "A file behind it was loaded again, with a warning that it does not show."


def with_reading_warnings(entity: LegalEntity, content: Content, simulation: Simulation[Any]) -> Content:
    """A copy of a one-year statement's content, with the warnings from reading the files that it used."""
    used = InputsUsed(
        simulation.book, simulation.day, simulation.factor_names, simulation.quoted_days, simulation.records
    )
    return _with_findings(content, reading_warnings(entity, used))
