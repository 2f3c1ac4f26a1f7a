"""A book folder: every table read, and checked against the others."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from capital.engine.book.book import ALWAYS, Book, Dated, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import CASCADES, VECTORS, Snapshot
from capital.engine.book.supplied import SUPPLIED_ITEMS, SuppliedKey
from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import Series
from capital.engine.regimes.frtb.classes import FRTB_FACTORS, require_usable_rows
from capital.readers import limits
from capital.readers.files import TABLE_SUFFIXES
from capital.readers.market import FACTOR_COLUMNS, read_factors, read_quotes
from capital.readers.options import AS_FOUND, Reading, Readings, is_for, reading_for
from capital.readers.portfolios import PLACEMENT_COLUMNS, Placement, read_placements, read_snapshots
from capital.readers.records import read_records
from capital.readers.settings import SETTINGS_FILE, BookSettings, EntitySettings, read_settings
from capital.readers.table import Table
from capital.readers.tables.supplied import read_supplied
from capital.readers.vectors import read_vectors

Files = Mapping[str, bytes]
"""A book's files, by their path within it."""

MARKET = "market"
FOLDERS = (MARKET, VECTORS, CASCADES)
"""The tables that may be folders of many files."""
TABLES = ("factors", "portfolios", "positions", *FOLDERS, *SUPPLIED_ITEMS, *INPUT_TABLES)


@dataclass
class BookTables:
    factors: list[Factor] = field(default_factory=list)
    quotes: dict[str, Series] = field(default_factory=dict)
    placements: list[Placement] = field(default_factory=list)
    snapshots: list[Snapshot] = field(default_factory=list)
    supplied: dict[SuppliedKey, float | None] = field(default_factory=dict)
    records: dict[str, list[Record]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def read_file(path: Path) -> bytes:
    try:
        limits.require_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_folder(folder: Path) -> Files:
    if not (folder / SETTINGS_FILE).is_file():
        raise InputError(f"{folder} is not a book: it has no {SETTINGS_FILE}. Give the folder that holds one.")
    tables = [path for path in folder.iterdir() if path.suffix.lower() in TABLE_SUFFIXES]
    paths = [folder / SETTINGS_FILE, *tables, *(path for name in FOLDERS for path in (folder / name).rglob("*"))]
    # Hidden files and Excel's lock files are not the user's data.
    shown = (path for path in paths if path.is_file() and not path.name.startswith((".", "~$")))
    return {path.relative_to(folder).as_posix(): read_file(path) for path in sorted(shown)}


def files_by_table(files: Files) -> tuple[dict[str, Files], list[Finding]]:
    tables: dict[str, dict[str, bytes]] = {}
    ignored = []
    for name, content in files.items():
        path = PurePosixPath(name.lower())
        table = path.parts[0] if len(path.parts) > 1 else path.stem
        if table in TABLES and path.suffix in TABLE_SUFFIXES:
            tables.setdefault(table, {})[name] = content
        elif name != SETTINGS_FILE:
            ignored.append(name)
    for table, its_files in tables.items():
        if table not in FOLDERS and len(its_files) > 1:
            raise InputError(f"{' and '.join(its_files)} are both the {table} table. Keep one.")
    message = f"These files are not tables of a book, and were not read: {listed(ignored)}."
    return dict(tables), [Finding("ignored_file", "warning", message)] if ignored else []


def require_whole_book(tables: Collection[str]) -> None:
    if "positions" not in tables and not INPUT_TABLES.keys().isdisjoint(tables) and VECTORS not in tables:
        return
    needed = ("portfolios",) if VECTORS in tables else ("factors", "portfolios", "positions")
    if missing := [table for table in needed if table not in tables]:
        raise InputError(*(f"The book has no {table}.csv. Add it, as CSV or as a workbook." for table in missing))


def _unused_readings(files: Mapping[str, Files], readings: Readings) -> list[Finding]:
    names = [name for table in files.values() for name in table]
    unused = [pattern for pattern, _ in readings if not any(is_for(pattern, name) for name in names)]
    message = f"{SETTINGS_FILE} has options for files that are not in the book: {listed(unused)}."
    return [Finding("unused_file_options", "info", message)] if unused and names else []


def read_tables(
    files: Mapping[str, Files],
    entity: EntitySettings,
    known_factors: Iterable[Factor] = (),
    known_portfolios: Collection[str] = (),
    readings: Readings = (),
) -> BookTables:
    """Reads the files of each table. What they refer to is either in them or known already."""
    read, problems, calendar = BookTables(), Problems(), calendar_named(entity.calendar)
    notes: list[list[Finding]] = []

    def tables(kind: str) -> Iterable[Table]:
        for name, content in files.get(kind, {}).items():
            with problems.gathering():
                table = Table.read(name, content, reading_for(name, readings))
                notes.append(table.findings)
                yield table

    with problems.gathering():
        for table in tables("factors"):
            read.factors += read_factors(table)
            read.findings += table.ignored_columns(FACTOR_COLUMNS)
        factors = FactorSet({factor.name: factor for factor in (*known_factors, *read.factors)}.values())
    with problems.gathering():
        for table in tables("portfolios"):
            read.placements += read_placements(table)
            read.findings += table.ignored_columns(PLACEMENT_COLUMNS)
    problems.raise_any()

    portfolios = {*known_portfolios, *(placement.portfolio for placement in read.placements)}
    with problems.gathering():
        read.quotes, findings = read_quotes(tables(MARKET), factors)
        read.findings += findings
        # An unknown name beside a new factor with no quotes is a misspelling, not a spare column.
        unquoted = {f.name for f in read.factors} - {f.name for f in known_factors} - read.quotes.keys()
        if findings and unquoted:
            lacking = f"No market file quotes {listed(sorted(unquoted))}. Make the names agree."
            raise InputError(*(finding.message for finding in findings), lacking)
    with problems.gathering():
        for table in tables("positions"):
            read.snapshots, findings = read_snapshots(table, portfolios, factors, entity.currency, calendar)
            read.findings += findings
    for kind in (VECTORS, CASCADES):
        with problems.gathering():
            snapshots, findings = read_vectors(tables(kind), portfolios, kind)
            read.snapshots += snapshots
            read.findings += findings
    for kind in SUPPLIED_ITEMS:
        with problems.gathering():
            for table in tables(kind):
                supplied, findings = read_supplied(kind, table, portfolios, calendar)
                read.supplied |= supplied
                read.findings += findings
    for kind, layout in INPUT_TABLES.items():
        with problems.gathering():
            for table in tables(kind):
                read.records[kind], findings = read_records(table, layout)
                read.findings += findings
    with problems.gathering():
        require_usable_rows(read.records.get(FRTB_FACTORS, []), factors, entity.currency)
    problems.raise_any()
    read.findings += [*(finding for of_table in notes for finding in of_table), *_unused_readings(files, readings)]
    return read


def as_book(settings: BookSettings, tables: BookTables) -> Book:
    units: dict[str, list] = {}
    for placement in tables.placements:
        units.setdefault(placement.portfolio, []).append((placement.effective or ALWAYS, placement.unit))
    models = [(model.effective or ALWAYS, model.parameters) for model in settings.models]
    return Book(
        currency=settings.entity.currency,
        calendar=calendar_named(settings.entity.calendar),
        factors=FactorSet(tables.factors),
        quotes=tables.quotes,
        units={portfolio: Dated(entries) for portfolio, entries in units.items()},
        snapshots=by_portfolio(tables.snapshots),
        parameters=Dated(models or [(ALWAYS, Parameters())]),
        frtb_factors=tables.records.get(FRTB_FACTORS, []),
        cascades=by_portfolio(tables.snapshots, [CASCADES]),
    )


def read_book(files: Files, reading: Reading = AS_FOUND) -> tuple[BookSettings, BookTables]:
    """A book that stands alone, with nothing stored behind it."""
    settings = read_settings(files[SETTINGS_FILE])
    by_table, findings = files_by_table(files)
    require_whole_book(by_table)
    tables = read_tables(by_table, settings.entity, readings=[("*", reading), *settings.readings])
    tables.findings += findings
    return settings, tables
