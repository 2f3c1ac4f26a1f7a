"""Simulates the drivers block by block, and joins them into one year's losses by unit and risk."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.one_year.copula import copula_sample, correlation_matrix
from capital.engine.one_year.credit import credit_drivers
from capital.engine.one_year.drivers import Driver, business_drivers, operational_drivers, supplied_drivers
from capital.engine.one_year.input_tables import Path, YearSettings, path_of
from capital.engine.one_year.market import market_driver
from capital.engine.risk.holdings import Holdings

BLOCK = 10_000
OWN_RISKS = "Not in a portfolio"


@dataclass(frozen=True, eq=False)
class YearLosses:
    cells: list[tuple[Path, str]]
    """Each row's unit and risk."""
    losses: Floats
    memos: dict[str, Floats]
    provided: dict[tuple[Path, str], float]
    """The means that were taken out of centred drivers."""
    rows: dict[str, slice] = field(default_factory=dict)
    """Of each driver, by its name."""

    @property
    def leaves(self) -> list[Path]:
        return sorted({path for path, _ in self.cells})

    @property
    def risks(self) -> list[str]:
        return list(dict.fromkeys(risk for _, risk in self.cells))

    def by_leaf(self) -> Floats:
        leaves = self.leaves
        sums = np.zeros((len(leaves), self.losses.shape[1]))
        for (path, _), row in zip(self.cells, self.losses, strict=True):
            sums[leaves.index(path)] += row
        return sums

    def of_risks(self, risks: Iterable[str]) -> Floats:
        wanted = set(risks)
        return self.losses[[risk in wanted for _, risk in self.cells]].sum(axis=0)


def holdings_of(book: Book, day: date) -> Holdings | None:
    """A firm may have other risks only."""
    return Holdings(book, day) if book.snapshots_on(day) else None


def tree_of(leaves: Sequence[Path]) -> Tree:
    return Tree([(leaf[-1], leaf[:-1]) for leaf in leaves])


@dataclass(eq=False)
class Year:
    book: Book
    day: date
    records: Records
    extra_drivers: Sequence[Driver] = ()
    findings: list[Finding] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self.book.calendar.require_business_day(self.day)
        rows = {
            name: self.records.get(name, [])
            for name in ("obligors", "operational_events", "business_risks", "scenario_losses")
        }
        self.settings = YearSettings.of(self.records.get("year_settings", []))
        self.holdings = holdings_of(self.book, self.day)
        self.drivers = []
        if self.holdings:
            market, self.findings = market_driver(self.holdings, self.settings, self.records.get("stop_losses", []))
            self.drivers.append(market)
        elif self.records.get("stop_losses"):
            raise InputError(f"There are stop-losses, and no positions on {self.day}. Load the positions.")
        others = [
            *credit_drivers("credit", rows["obligors"], self.settings.sector_correlation),
            *operational_drivers(rows["operational_events"]),
            *business_drivers(rows["business_risks"]),
            *supplied_drivers(rows["scenario_losses"]),
            *self.extra_drivers,
        ]
        self.drivers += sorted(others, key=lambda driver: driver.name)
        if not self.drivers:
            raise InputError(f"There is nothing to simulate: no positions on {self.day}, and no table of other risks.")
        self.correlations, findings = correlation_matrix(self.drivers, self.records.get("correlations", []))
        self.findings += findings

    @property
    def blocks(self) -> range:
        return range(-(-self.settings.scenarios // BLOCK))

    def simulate(self, block: int) -> dict[str, Floats]:
        """Each driver and block has its own random numbers, so no split among workers changes a figure."""
        count = self.settings.scenarios
        places = (np.arange(block * BLOCK, min((block + 1) * BLOCK, count)) + 0.5) / count
        streams = (
            np.random.default_rng([self.settings.seed, zlib.crc32(each.name.encode()), block]) for each in self.drivers
        )
        return {
            driver.name: driver.simulate(random, places) for driver, random in zip(self.drivers, streams, strict=True)
        }

    def _paths(self) -> dict[str, Path]:
        """A unit that has others under it keeps its own risks in a leaf."""
        units, paths = self.book.units, {}
        for name in {unit for driver in self.drivers for unit in driver.units}:
            paths[name] = (*units[name].on_or_first(self.day), name) if name in units else path_of(name)
        parents = {(), *(path[:depth] for path in paths.values() for depth in range(len(path)))}
        return {name: (*path, OWN_RISKS) if path in parents else path for name, path in paths.items()}

    def join(self, blocks: Sequence[Mapping[str, Floats]]) -> YearLosses:
        """Reorders each driver's scenarios to the ranks of a copula sample, which leaves its own distribution exact."""
        paths, sample = self._paths(), copula_sample(self.correlations, self.settings)
        cells = [(paths[unit], driver.risk) for driver in self.drivers for unit in driver.units]
        joined, row = YearLosses(cells, np.empty((len(cells), self.settings.scenarios)), {}, {}), 0
        for driver, scores in zip(self.drivers, sample, strict=True):
            own, units = np.hstack([block[driver.name] for block in blocks]), len(driver.units)
            if not np.isfinite(own).all():
                raise InputError(f"The simulated {driver.name} losses are not finite. Check its parameters.")
            if driver.is_centred:
                joined.provided.update(zip(cells[row : row + units], own[:units].mean(axis=1).tolist(), strict=True))
                own -= own.mean(axis=1, keepdims=True)
            order = np.empty(len(scores), np.int64)
            order[np.argsort(scores)] = np.argsort(own[:units].sum(axis=0), stable=True)
            joined.rows[driver.name] = slice(row, row + units)
            joined.losses[row : row + units] = own[:units, order]
            joined.memos.update(zip(driver.memos, own[units:, order], strict=True))
            row += units
        return joined
