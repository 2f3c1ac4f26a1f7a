"""A book folder: finds its files, reads every table, and checks the tables against one another."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path, PurePosixPath

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import CASCADES, VECTORS, Snapshot
from capital.engine.book.supplied import SUPPLIED_ITEMS, SuppliedKey
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.input_tables import INPUT_TABLES, ONCE_IGNORED_TABLES
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import Series
from capital.engine.regimes.frtb.classes import FRTB_FACTORS, require_usable_rows
from capital.readers.cells.table import Table
from capital.readers.formats.files import TABLE_SUFFIXES, read_within_limits
from capital.readers.options import AS_FOUND, Reading, Readings, matches_file, reading_for, readings_for_book
from capital.readers.settings import SETTINGS_FILE, BookSettings, EntitySettings, read_settings
from capital.readers.tables.market import FACTOR_COLUMNS, FACTORS, MARKET, read_factors, read_quotes
from capital.readers.tables.parts import WHOLE_TABLE, Part, warnings_among
from capital.readers.tables.plausibility import warn_of_implausible_numbers
from capital.readers.tables.portfolios import PLACEMENT_COLUMNS, Placement, read_placements, read_snapshots
from capital.readers.tables.records import read_records
from capital.readers.tables.supplied import read_supplied, supplied_parts
from capital.readers.tables.vectors import read_vectors

Files = Mapping[str, bytes]
"""A book's files, by their path within it."""

PORTFOLIOS = "portfolios"
FOLDERS = (MARKET, VECTORS, CASCADES)
"""The tables that may be folders of many files."""
TABLES = (FACTORS, PORTFOLIOS, "positions", *FOLDERS, *SUPPLIED_ITEMS, *INPUT_TABLES)
HIDDEN_PREFIXES = (".", "~$")
"""Hidden files and Excel's lock files are not the user's data."""


@dataclass
class BookTables:
    """All that a book's tables hold, and the findings that were made in reading them."""

    factors: list[Factor] = field(default_factory=list)
    quotes: dict[str, Series] = field(default_factory=dict)
    placements: list[Placement] = field(default_factory=list)
    snapshots: list[Snapshot] = field(default_factory=list)
    supplied: dict[SuppliedKey, float | None] = field(default_factory=dict)
    """None withdraws a figure that was supplied earlier."""
    records: dict[str, list[Record]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    """What was read of each table, with the warnings that belong to it."""


def read_file(path: Path) -> bytes:
    """The file's content. One that is too large or cannot be read raises an InputError."""
    try:
        with path.open("rb") as file:
            return read_within_limits(str(path), file)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_folder(folder: Path) -> Files:
    """The folder's `book.toml`, the files beside it that may be tables, and all the files in its FOLDERS."""
    if not (folder / SETTINGS_FILE).is_file():
        raise InputError(f"{folder} is not a book: it has no {SETTINGS_FILE}. Give the folder that holds one.")
    paths = [folder / SETTINGS_FILE]
    paths.extend(path for path in folder.iterdir() if path.suffix.lower() in TABLE_SUFFIXES)
    for name in FOLDERS:
        paths.extend((folder / name).rglob("*"))
    files = {}
    for path in sorted(paths):
        if path.is_file() and not path.name.startswith(HIDDEN_PREFIXES):
            files[path.relative_to(folder).as_posix()] = read_file(path)
    return files


def files_by_table(files: Files) -> tuple[dict[str, Files], list[Finding]]:
    """Sorts the files into TABLES by their names or folders, and warns of those that belong to none."""
    by_table: dict[str, dict[str, bytes]] = {}
    ignored = []
    for name, content in files.items():
        path = PurePosixPath(name.lower())
        table = path.parts[0] if len(path.parts) > 1 else path.stem
        if table in TABLES and path.suffix in TABLE_SUFFIXES:
            by_table.setdefault(table, {})[name] = content
        elif name != SETTINGS_FILE:
            ignored.append(name)
    for table, table_files in by_table.items():
        if table not in FOLDERS and len(table_files) > 1:
            raise InputError(f"{' and '.join(table_files)} are both the {table} table. Keep one.")
    findings = []
    if ignored:
        message = f"These files are not tables of a book, and were not read: {listed(ignored)}."
        findings.append(Finding("ignored_file", "warning", message))
    return dict(by_table), findings


def require_whole_book(tables: Collection[str]) -> None:
    """Refuses a book that lacks a table without which its others cannot be used."""
    if VECTORS in tables:
        needed = ["portfolios"]
    elif "positions" not in tables and any(table in INPUT_TABLES for table in tables):
        needed = []  # An insurer's or a lender's book may have no positions at all.
    else:
        needed = ["factors", "portfolios", "positions"]
    if missing := [table for table in needed if table not in tables]:
        raise InputError(*(f"The book has no {table}.csv. Add it, as CSV or as a workbook." for table in missing))


def read_book(files: Files, reading: Reading = AS_FOUND) -> tuple[BookSettings, BookTables]:
    """Reads a book that stands alone, with nothing stored behind it. `book.toml` overrides `reading`."""
    settings = read_settings(files[SETTINGS_FILE])
    by_table, findings = files_by_table(files)
    require_whole_book(by_table)
    tables = read_tables(by_table, settings.entity, readings=[*readings_for_book(reading), *settings.readings])
    tables.findings += findings
    return settings, tables


def read_tables(
    files: Mapping[str, Files],
    entity: EntitySettings,
    known_factors: Iterable[Factor] = (),
    known_portfolios: Collection[str] = (),
    readings: Readings = (),
) -> BookTables:
    """Reads the files of each table. The factors and portfolios that they name are in them, or are known already."""
    return _TablesReader(files, entity, readings).read(list(known_factors), known_portfolios)


class _TablesReader:
    """Reads one table after another. It gathers their problems, so that the user can mend them all in one go."""

    def __init__(self, files: Mapping[str, Files], entity: EntitySettings, readings: Readings) -> None:
        self.files = files
        self.readings = readings
        self.currency = entity.currency
        self.calendar = entity.business_days
        self.tables = BookTables()
        self.problems = Problems()
        # Each file's own list, which grows while its columns are read. Keeping the Table would keep all its cells.
        self.findings_by_file: list[list[Finding]] = []

    def read(self, known_factors: list[Factor], known_portfolios: Collection[str]) -> BookTables:
        # The other tables refer to these two, and cannot be checked until they are sound.
        with self.problems.gathering():
            factors = self._read_factors(known_factors)
        with self.problems.gathering():
            self._read_placements()
        self.problems.raise_any()
        portfolios = {*known_portfolios, *(placement.portfolio for placement in self.tables.placements)}

        with self.problems.gathering():
            self._read_market(factors, known_factors)
        with self.problems.gathering():
            self._read_positions(factors, portfolios)
        for kind in (VECTORS, CASCADES):
            with self.problems.gathering():
                self._read_vectors(kind, portfolios)
        for kind in SUPPLIED_ITEMS:
            with self.problems.gathering():
                self._read_supplied(kind, portfolios)
        for kind in INPUT_TABLES:
            with self.problems.gathering():
                self._read_records(kind)
        with self.problems.gathering():
            require_usable_rows(self.tables.records.get(FRTB_FACTORS, []), factors, self.currency)
        self.problems.raise_any()

        for snapshot in self.tables.snapshots:
            part = Part(snapshot.kind, snapshot.portfolio, snapshot.warnings, snapshot.day, snapshot.day)
            self.tables.parts.append(part)
        for findings in self.findings_by_file:
            self.tables.findings += findings
        self.tables.findings += self._report_unused_readings()
        return self.tables

    def _open(self, kind: str) -> Iterator[Table]:
        """Opens the table's files one at a time. One that cannot be opened becomes a problem, and is passed over."""
        for name, content in self.files.get(kind, {}).items():
            with self.problems.gathering():
                table = Table.read(name, content, reading_for(name, self.readings))
                self.findings_by_file.append(table.findings)
                yield table

    def _read_factors(self, known_factors: list[Factor]) -> FactorSet:
        for table in self._open(FACTORS):
            factors = read_factors(table, known_factors)
            self.tables.factors += factors
            table.findings.extend(table.ignored_columns(FACTOR_COLUMNS))
            self._note_undated_parts(FACTORS, [factor.name for factor in factors], table.findings)
        latest_by_name = {factor.name: factor for factor in known_factors + self.tables.factors}
        return FactorSet(latest_by_name.values())

    def _read_placements(self) -> None:
        for table in self._open(PORTFOLIOS):
            placements = read_placements(table)
            self.tables.placements += placements
            table.findings.extend(table.ignored_columns(PLACEMENT_COLUMNS))
            self._note_undated_parts(PORTFOLIOS, [placement.portfolio for placement in placements], table.findings)

    def _note_undated_parts(self, kind: str, names: list[str], findings: list[Finding]) -> None:
        warnings = warnings_among(findings)
        self.tables.parts += [Part(kind, name, warnings) for name in dict.fromkeys(names)]

    def _read_market(self, factors: FactorSet, known_factors: list[Factor]) -> None:
        self.tables.quotes, unknown_name_findings, parts = read_quotes(self._open(MARKET), factors)
        self.tables.parts += parts
        self.tables.findings += unknown_name_findings
        # An unknown name beside a new factor with no quotes is a misspelling, and not a spare column.
        new_names = {factor.name for factor in self.tables.factors} - {factor.name for factor in known_factors}
        unquoted = new_names - self.tables.quotes.keys()
        if unknown_name_findings and unquoted:
            messages = [finding.message for finding in unknown_name_findings]
            raise InputError(*messages, f"No market file quotes {listed(sorted(unquoted))}. Make the names agree.")

    def _read_positions(self, factors: FactorSet, portfolios: Collection[str]) -> None:
        for table in self._open("positions"):
            self.tables.snapshots, findings = read_snapshots(table, portfolios, factors, self.currency, self.calendar)
            self.tables.findings += findings

    def _read_vectors(self, kind: str, portfolios: Collection[str]) -> None:
        snapshots, findings = read_vectors(self._open(kind), portfolios, kind)
        self.tables.snapshots += snapshots
        self.tables.findings += findings

    def _read_supplied(self, kind: str, portfolios: Collection[str]) -> None:
        for table in self._open(kind):
            supplied, findings = read_supplied(kind, table, portfolios, self.calendar)
            self.tables.supplied |= supplied
            self.tables.parts += supplied_parts(kind, supplied, table.findings + findings)
            self.tables.findings += findings

    def _is_stray(self, kind: str, table: Table) -> bool:
        """Warns of a book's file that has a newer table's name and not its columns. Such a book opened before."""
        if kind not in ONCE_IGNORED_TABLES or len(self.files) == 1:
            return False
        entries = INPUT_TABLES[kind].entries
        missing = [column for column, entry in entries.items() if entry.required and column not in table]
        if not missing or INPUT_TABLES[kind].spread:
            return False
        message = (
            f"{table.source} was not read: it has the name of the table {kind}, and lacks {listed(missing)}. Add or map"
            " those columns, or take the file out of the book."
        )
        table.findings.append(Finding("ignored_file", "warning", message, subject=kind))
        self._note_undated_parts(kind, [WHOLE_TABLE], table.findings)
        return True

    def _read_records(self, kind: str) -> None:
        for table in self._open(kind):
            if self._is_stray(kind, table):
                continue
            self.tables.records[kind], findings = read_records(table, INPUT_TABLES[kind])
            self.tables.findings += findings
            warn_of_implausible_numbers(table, kind, self.tables.records[kind])
            self._note_undated_parts(kind, [WHOLE_TABLE], table.findings + findings)

    def _report_unused_readings(self) -> list[Finding]:
        names: list[str] = []
        for table_files in self.files.values():
            names.extend(table_files)
        unused = []
        for pattern, _ in self.readings:
            if not any(matches_file(pattern, name) for name in names):
                unused.append(pattern)
        if not unused or not names:
            return []
        message = f"{SETTINGS_FILE} has options for files that are not in the book: {listed(unused)}."
        return [Finding("unused_file_options", "info", message)]


def as_book(settings: BookSettings, tables: BookTables) -> Book:
    """The engine's view of a book that has been read, which can be measured without being stored."""
    units: dict[str, list[tuple[date, tuple[str, ...]]]] = {}
    for placement in tables.placements:
        units.setdefault(placement.portfolio, []).append((placement.effective or ALWAYS, placement.unit))
    parameters = [(model.effective or ALWAYS, model.parameters) for model in settings.models]
    return Book(
        currency=settings.entity.currency,
        calendar=settings.entity.business_days,
        factors=FactorSet(tables.factors),
        quotes=tables.quotes,
        units={portfolio: Dated(entries) for portfolio, entries in units.items()},
        snapshots=by_portfolio(tables.snapshots),
        parameters=Dated(parameters or [(ALWAYS, Parameters())]),
        frtb_factors=tables.records.get(FRTB_FACTORS, []),
        cascades=by_portfolio(tables.snapshots, [CASCADES]),
    )
