"""Finds what a load changed behind approved statements, with each value's day and its old and new value."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
from django.db.models import Max

from backtesting.models import SuppliedFigure
from backtesting.selectors import latest_amounts
from capital.engine.book.book import Book
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import CASCADES, POSITIONS, VECTORS, Snapshot
from capital.engine.book.supplied import CONTROL_TOTALS, SuppliedKey
from capital.engine.book.vectors import Vectors
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.findings import counted
from capital.engine.core.records import Record
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.quotes import NO_QUOTES, Series, decode_quotes
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.marketdata.selectors import factors_of
from capital.portfolios.models import PositionSnapshot
from capital.portfolios.selectors import content_of
from capital.runs.pinning import pinned_book_as_loaded
from capital.runs.records import records_of
from capital.runs.results import factor_names
from reports.kinds.controls import ChangedValue
from reports.kinds.registry import one_year_reports
from reports.models import Statement
from reports.selectors.statement_inputs import Sources
from reports.selectors.statements import last_signed_day
from reports.services.storing import StoredInputs

MOST_VALUES = 200
MOST_OF_ONE_SERIES = 10
"""Of one factor's quotes or one snapshot's trades, this many are listed, and the others are counted."""
SNAPSHOT_NAMES = {POSITIONS: "Positions", VECTORS: "P&L vectors", CASCADES: "FRTB vectors"}
SUPPLIED_NAMES = {
    "actual": "Actual P&L",
    "hypothetical": "Hypothetical P&L",
    "risk_theoretical": "Risk-theoretical P&L",
    "var_1d": "One-day VaR",
    "var_10d": "Ten-day VaR",
    "stressed_var_10d": "Stressed VaR",
}


def _changed(day: date | None, what: str, old: str, new: str) -> ChangedValue:
    return ChangedValue(day=day.isoformat() if day else "", what=what, old=old, new=new)


def _number(value: float | None) -> str:
    return "" if value is None or np.isnan(value) else f"{value:,.15g}"


def _text(value: object) -> str:
    return "" if value is None else str(value)


@dataclass(frozen=True)
class _Approved:
    """How far an entity's approved statements reach."""

    last_day: date
    last_daily: date
    """The last day with an approved daily statement. Only those read supplied figures."""
    factors: set[str]


def _approved(entity: LegalEntity, before: Book) -> _Approved | None:
    statements = Statement.objects.in_force().filter(entity=entity)
    last_day = statements.aggregate(day=Max("day"))["day"]
    if last_day is None:
        return None
    last_daily = last_signed_day(entity)
    names: set[str] = set()
    for digest in set(entity.results.filter(day__lte=last_daily).values_list("factors", flat=True)):
        names.update(factor_names(digest))
    for statement in statements.filter(kind__in=list(one_year_reports())).select_related("approval"):
        names.update(statement.data["factors"])
    bearing = [*before.factors.bearing_on(names), *FactorSet(factors_of(entity)).bearing_on(names)]
    return _Approved(last_day, last_daily, {factor.name for factor in bearing})


def _supplied(entity: LegalEntity, rows: list[SuppliedFigure], last_id: int, last_day: date) -> list[ChangedValue]:
    """The largest changes come first. Control totals decide no figure."""
    signed = [row for row in rows if row.day <= last_day and row.table != CONTROL_TOTALS]
    if not signed:
        return []
    first_day = min(row.day for row in signed)
    earlier = latest_amounts(entity.supplied.filter(pk__lte=last_id, day__range=(first_day, last_day)))
    sized = []
    for row in signed:
        old = earlier.get(SuppliedKey(row.table, row.item, row.day, row.portfolio))
        name = SUPPLIED_NAMES.get(row.item, f"{row.item} in {row.table}")
        what = f"{name} of {row.portfolio}" if row.portfolio else name
        size = abs((row.amount or 0) - (old or 0))
        sized.append((size, _changed(row.day, what, _number(old), _number(row.amount))))
    return [value for _, value in sorted(sized, key=lambda pair: -pair[0])]


def _quotes(name: str, stored: Series, new: Series) -> Iterator[ChangedValue]:
    """Replaced quotes come first, the largest change leading, and then those for days that had none."""
    old, quoted_on = stored.last_quotes(new.days)
    old[quoted_on != new.days] = np.nan
    order = np.argsort(-np.abs(new.values - old), kind="stable")
    for row in order[:MOST_OF_ONE_SERIES]:
        yield _changed(new.days[row].item(), f"Quote of {name}", _number(old[row]), _number(new.values[row]))
    further_days = new.days[order[MOST_OF_ONE_SERIES:]]
    if len(further_days):
        what = f"Further quotes of {name}, {further_days.min()} to {further_days.max()}"
        replaced = int(np.isin(further_days, stored.days).sum())
        yield _changed(None, what, counted(replaced, "quote"), f"{len(further_days):,} with other values")


def _market(stored: StoredInputs, before: Book, approved: _Approved) -> Iterator[ChangedValue]:
    version = stored.market_version
    if version is None or version.first_day > approved.last_day:
        return
    for name, series in sorted(decode_quotes(blobs.read(version.quotes_id)).items()):
        if name in approved.factors:
            signed = series.where(series.days <= np.datetime64(approved.last_day))
            yield from _quotes(name, before.quotes.get(name, NO_QUOTES), signed)


def factor_redefinitions(stored: StoredInputs, before: Book) -> dict[str, list[ChangedValue]]:
    """What changed in the definition of each factor that was there before, by its name."""
    redefinitions = {}
    for factor in stored.factors:
        if factor.name not in before.factors.place:
            continue
        old = asdict(before.factors[factor.name])
        redefinitions[factor.name] = [
            _changed(None, f"{field.capitalize()} of the factor {factor.name}", _text(old[field]), _text(value))
            for field, value in asdict(factor).items()
            if value != old[field]
        ]
    return redefinitions


def _factors(stored: StoredInputs, before: Book, approved: _Approved) -> Iterator[ChangedValue]:
    redefinitions = factor_redefinitions(stored, before)
    for factor in stored.factors:
        if factor.name in approved.factors:
            added = _changed(None, f"Factor {factor.name}, on a curve, surface or route in use", "", factor.kind)
            yield from redefinitions.get(factor.name, [added])


def _amended_terms(old: Positions, new: Positions) -> Iterator[tuple[str, str, str]]:
    """For the trades that both have: each term that differs, with its old and new value."""
    ids, old_rows, new_rows = np.intersect1d(old["id"], new["id"], return_indices=True)
    for column in sorted({*old.columns, *new.columns}):
        old_cells = old[column][old_rows]
        new_cells = new[column][new_rows]
        # A blank number or date is unequal to itself.
        both_blank = (old_cells != old_cells) & (new_cells != new_cells)
        for place in np.flatnonzero((old_cells != new_cells) & ~both_blank):
            before = old.take(old_rows[[place]]).cells(column)[0]
            after = new.take(new_rows[[place]]).cells(column)[0]
            yield f"{column.capitalize()} of trade {ids[place]}", before.removesuffix(".0"), after.removesuffix(".0")


def _trade_changes(old: Positions, new: Positions) -> Iterator[tuple[str, str, str]]:
    yield from _amended_terms(old, new)
    for trade in np.setdiff1d(old["id"], new["id"]):
        yield f"Trade {trade}", "held", "removed"
    for trade in np.setdiff1d(new["id"], old["id"]):
        yield f"Trade {trade}", "", "added"


def _worst_pnl(vectors: Vectors) -> str:
    return f"{np.nansum(vectors.pnl, axis=0).min():,.0f}" if vectors.pnl.size else ""


def _snapshot(row: PositionSnapshot, old: Snapshot | None) -> Iterator[ChangedValue]:
    """The count of trades if that changed, and then the first trades that differ."""
    portfolio = row.portfolio.name
    what = f"{SNAPSHOT_NAMES[row.kind]} of {portfolio}"
    if old is None or old.count != row.count:
        yield _changed(row.day, what, counted(old.count, "trade") if old else "", counted(row.count, "trade"))
    elif old.digest == row.content_id:
        yield _changed(row.day, what, f"carried from {old.day}", "the same, given for the day")
    if old is None or old.digest == row.content_id:
        return
    new = content_of(row.kind, row.content_id)
    if row.kind != POSITIONS:
        yield _changed(row.day, f"{what}, worst scenario", _worst_pnl(old.content()), _worst_pnl(new))
        return
    has_listed = False
    for number, (name, before, after) in enumerate(_trade_changes(old.content(), new)):
        has_listed = True
        if number == MOST_OF_ONE_SERIES:
            yield _changed(row.day, f"Further trades of {portfolio}", "as stored", "as in the file")
            return
        yield _changed(row.day, f"{name} in {portfolio}", before, after)
    if not has_listed:
        yield _changed(row.day, f"{what}, in rows that share an id", "as stored", "as in the file")


def _snapshots(stored: StoredInputs, before: Book, approved: _Approved) -> Iterator[ChangedValue]:
    earlier = {**before.snapshots, **before.cascades}
    for row in stored.snapshots:
        if row.day <= approved.last_day:
            yield from _snapshot(row, earlier.get((row.portfolio.name, row.kind), Dated()).on(row.day))


def _placements(stored: StoredInputs, before: Book, approved: _Approved) -> Iterator[ChangedValue]:
    for placement in stored.placements:
        name = placement.portfolio.name
        if name in before.units and placement.effective <= approved.last_day:
            day = None if placement.effective == ALWAYS else placement.effective
            old = "/".join(before.units[name].on_or_first(placement.effective))
            yield _changed(day, f"Business unit of {name}", old, placement.unit.path if placement.unit else "")


def _row_in_words(row: Record) -> str:
    return ", ".join(f"{column} {cell}" for column, cell in sorted(row.items()) if cell not in (None, ""))


def frtb_factor_changes(entity: LegalEntity, stored: StoredInputs, before: Book) -> list[ChangedValue]:
    """The rows of the FRTB's table of factors that the load took away or brought, by factor."""
    if FRTB_FACTORS not in stored.other_tables:
        return []
    old_rows = list(before.frtb_factors)
    new_rows = records_of(entity, [FRTB_FACTORS]).get(FRTB_FACTORS, [])
    values = []
    for factor in sorted({str(row["factor"]) for row in (*old_rows, *new_rows)}):
        old = "; ".join(sorted(_row_in_words(row) for row in old_rows if row["factor"] == factor))
        new = "; ".join(sorted(_row_in_words(row) for row in new_rows if row["factor"] == factor))
        if old != new:
            values.append(_changed(None, f"FRTB classification of {factor}", old, new))
    return values


def _at_most(values: list[ChangedValue]) -> list[ChangedValue]:
    if len(values) <= MOST_VALUES:
        return values
    further = counted(len(values) - MOST_VALUES, "further value")
    return [*values[:MOST_VALUES], _changed(None, further, "as stored", "as in the files")]


def corrected_values(entity: LegalEntity, stored: StoredInputs, sources_before: Sources) -> list[ChangedValue]:
    """What the stored inputs change of all that approved statements rest on. Call it in the load's transaction.

    The tables without dates are not among them: an approved one-year statement keeps its own copy of those.
    """
    before = pinned_book_as_loaded(sources_before["book"])
    approved = _approved(entity, before)
    if approved is None:
        return []
    values = [*_factors(stored, before, approved), *_placements(stored, before, approved)]
    if approved.last_daily > date.min:
        values += frtb_factor_changes(entity, stored, before)
    values += _supplied(entity, stored.supplied, sources_before["last_supplied"], approved.last_daily)
    values += _snapshots(stored, before, approved)
    values += _market(stored, before, approved)
    return _at_most(values)


def changed_definitions(entity: LegalEntity, stored: StoredInputs, sources_before: Sources) -> list[ChangedValue]:
    """What the stored inputs change of the definitions that hold for all history, whether approved or not."""
    before = pinned_book_as_loaded(sources_before["book"])
    values = frtb_factor_changes(entity, stored, before)
    for redefinition in factor_redefinitions(stored, before).values():
        values += redefinition
    return _at_most(values)
