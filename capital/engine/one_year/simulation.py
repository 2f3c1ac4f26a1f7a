"""Simulates the drivers block by block, and joins them into one year's losses by unit and risk."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.corrections import RATED_DEBT_DEFAULTS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Record, Records
from capital.engine.one_year.business import business_drivers
from capital.engine.one_year.calibration import calibrate
from capital.engine.one_year.copula import copula_sample, correlation_matrix, with_credit_following_market
from capital.engine.one_year.credit import CREDIT, credit_drivers
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.input_tables import Path, YearSettings, path_of
from capital.engine.one_year.market import MARKET, MarketPaths
from capital.engine.one_year.operational import operational_drivers
from capital.engine.one_year.rated_debt import RatedDebt, rated_debt, values_of_long_portfolios
from capital.engine.one_year.results import Correlations, StatedCalibration
from capital.engine.one_year.supplied import supplied_drivers
from capital.engine.one_year.valuation_day import open_on
from capital.engine.risk.holdings import Holdings

BLOCK = 10_000
"""The number of years that one step simulates. It decides the random numbers, so changing it changes every figure."""
OWN_RISKS = "Not in a portfolio"
"""The leaf that holds the risks of a unit that also has other units under it."""


class LossSource(NamedTuple):
    """The leaf of the tree of units that bears a row of losses, and the risk that causes them."""

    leaf: Path
    risk: str


@dataclass(frozen=True, eq=False)
class YearLosses:
    """The joined losses of every simulated year, with one row for each unit of each driver."""

    sources: list[LossSource]
    losses: Floats
    """Sources x scenarios."""
    memos: dict[str, Floats]
    """The drivers' memo rows by name, in the same order of scenarios."""
    provided: dict[LossSource, float]
    """The means that were taken out of centred drivers."""
    rows_of_driver: dict[str, slice]
    provided_in_memos: dict[str, float]
    """The means that were taken out of those drivers' memo rows."""

    @property
    def leaves(self) -> list[Path]:
        return sorted({source.leaf for source in self.sources})

    @property
    def risks(self) -> list[str]:
        """The risk types, in the order of the drivers."""
        return list(dict.fromkeys(source.risk for source in self.sources))

    def summed_by_leaf(self, by_source: Floats) -> Floats:
        """Sums an array that has a row for each source to one that has a row for each leaf."""
        leaves = self.leaves
        sums = np.zeros((len(leaves), *by_source.shape[1:]))
        for source, row in zip(self.sources, by_source, strict=True):
            sums[leaves.index(source.leaf)] += row
        return sums

    def by_leaf(self) -> Floats:
        """Sums the losses to leaves x scenarios."""
        return self.summed_by_leaf(self.losses)

    def by_risk(self) -> Floats:
        """Sums the losses to risks x scenarios."""
        return np.array([self.of_risks([risk]) for risk in self.risks])

    def of_risks(self, risks: Iterable[str]) -> Floats:
        """Gives each scenario's total loss from these risks."""
        wanted = set(risks)
        return self.losses[[source.risk in wanted for source in self.sources]].sum(axis=0)


def holdings_of(book: Book, day: date) -> Holdings | None:
    """Gives the day's positions, or None for a firm that has other risks only."""
    return Holdings(book, day) if book.snapshots_on(day) else None


def tree_of(leaves: Sequence[Path]) -> Tree:
    """Builds the tree of units in which each leaf takes the place of a portfolio."""
    return Tree([(leaf[-1], leaf[:-1]) for leaf in leaves])


def _order_matching_ranks(totals: Floats, scores: Floats) -> Ints:
    """Gives the order of scenarios that puts the k-th smallest total where the k-th smallest score is."""
    order = np.empty(len(scores), np.int64)
    order[np.argsort(scores)] = np.argsort(totals, stable=True)
    return order


class Year:
    """The one-year model of a firm on one day: its settings, its drivers and their correlations.

    Building it checks the inputs. Then `simulate` each of the `blocks`, in any order or process, and `join` them.
    """

    def __init__(self, book: Book, day: date, records: Records, extra_drivers: Sequence[Driver] = ()) -> None:
        book = open_on(book, day)
        self.book = book
        self.day = day
        self.records = records
        self.settings = YearSettings.of(records.get("year_settings", []))
        self.holdings = holdings_of(book, day)
        self.drivers: list[Driver] = []
        self.findings: list[Finding] = []
        self.market: MarketPaths | None = None
        self.rated_debt: RatedDebt | None = None

        stop_losses = records.get("stop_losses", [])
        if self.holdings:
            self._add_positions(self.holdings, stop_losses)
        elif stop_losses:
            raise InputError(f"There are stop-losses, and no positions on {day}. Load the positions.")
        self.drivers += sorted([*self._drivers_from_tables(), *extra_drivers], key=lambda driver: driver.name)
        if not self.drivers:
            raise InputError(f"There is nothing to simulate: no positions on {day}, and no table of other risks.")

        correlation_rows = records.get("correlations", [])
        if self.rated_debt and not records.get("obligors"):
            correlation_rows, credit_findings = with_credit_following_market(self.drivers, correlation_rows)
            self.findings += credit_findings
        self.correlations, correlation_findings = correlation_matrix(self.drivers, correlation_rows)
        self.findings += correlation_findings

    def _add_positions(self, holdings: Holdings, stop_losses: list[Record]) -> None:
        calibration = calibrate(holdings, self.settings, self.records)
        self.market = MarketPaths(holdings, calibration, self.settings, stop_losses)
        self.drivers.append(self.market.driver)
        self.findings += holdings.findings() + calibration.findings
        is_rated = holdings.positions["rating"] != ""
        if is_rated.any() and RATED_DEBT_DEFAULTS.is_in_force():
            self.rated_debt, debt_findings = rated_debt(holdings, self.settings, self.records)
            self.findings += debt_findings

    def _drivers_from_tables(self) -> list[Driver]:
        obligors = self.records.get("obligors", [])
        return [
            *credit_drivers(CREDIT, obligors, self.settings.sector_correlation, self.rated_debt),
            *operational_drivers(self.records.get("operational_events", [])),
            *business_drivers(self.records.get("business_risks", [])),
            *supplied_drivers(self.records.get("scenario_losses", [])),
        ]

    @property
    def history_days(self) -> int:
        """The number of daily moves, up to the valuation date, that the market's calibration reaches back."""
        if self.market is None or self.settings.market_calibration == "recent":
            return self.settings.market_history
        return len(self.book.calendar.between(self.quoted_days[0].item(), self.day)) - 1

    @property
    def quoted_days(self) -> Days:
        """The days whose quotes the simulation reads."""
        today = np.array([self.day], "datetime64[D]")
        return np.union1d(self.market.calibration.quoted_days, today) if self.market else today

    def stated_calibration(self) -> StatedCalibration | None:
        """Gives the market's calibration as a statement records it, or None if there are no positions."""
        return self.market.calibration.stated if self.market else None

    def stated_correlations(self) -> Correlations:
        """Gives the correlation matrix as a statement records it."""
        return {"drivers": [driver.name for driver in self.drivers], "matrix": self.correlations.tolist()}

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.settings.scenarios / BLOCK))

    def simulate(self, block: int) -> dict[str, Floats]:
        """Simulates one block of years, and gives each driver's losses by its name.

        Each driver and block has its own random numbers, so no split among workers changes a figure.
        """
        scenarios = np.arange(block * BLOCK, min((block + 1) * BLOCK, self.settings.scenarios))
        levels = (scenarios + 0.5) / self.settings.scenarios
        losses = {}
        for driver in self.drivers:
            random = np.random.default_rng([self.settings.seed, zlib.crc32(driver.name.encode()), block])
            losses[driver.name] = driver.simulate(random, levels)
        return losses

    def _path_of_unit(self, unit: str) -> Path:
        if unit in self.book.units:
            return (*self.book.units[unit].on_or_first(self.day), unit)
        return path_of(unit)

    def _leaf_of_unit(self) -> dict[str, Path]:
        """Places each unit that a driver names in the tree. One with others under it gets a leaf for its own risks."""
        paths = {}
        for driver in self.drivers:
            for unit in driver.units:
                paths[unit] = self._path_of_unit(unit)
        parents: set[Path] = {()}
        for path in paths.values():
            parents.update(path[:depth] for depth in range(len(path)))
        return {unit: (*path, OWN_RISKS) if path in parents else path for unit, path in paths.items()}

    def _sources(self) -> list[LossSource]:
        leaf_of = self._leaf_of_unit()
        sources = []
        for driver in self.drivers:
            sources += [LossSource(leaf_of[unit], driver.risk) for unit in driver.units]
        return sources

    def _limit_defaults(self, losses: Floats, rows_of_driver: dict[str, slice]) -> None:
        """A default costs a long portfolio no more than the year's market has left of it."""
        # Under constant risk, what was lost is put back in each period and can be lost again.
        if not self.holdings or not self.rated_debt or self.settings.market_assumption == "constant_risk":
            return
        values = values_of_long_portfolios(self.holdings)
        with_other_exposures = {row["unit"] for row in self.records.get("obligors", [])}
        (credit,) = (driver for driver in self.drivers if driver.name == CREDIT)
        for unit, defaults in zip(credit.units, losses[rows_of_driver[CREDIT]], strict=True):
            if unit in values and unit not in with_other_exposures:
                market = losses[rows_of_driver[MARKET]][self.holdings.portfolios.index(unit)]
                np.minimum(defaults, np.maximum(values[unit] - market, 0), out=defaults)

    def join(self, blocks: Sequence[Mapping[str, Floats]]) -> YearLosses:
        """Reorders each driver's scenarios to the ranks of a copula sample, which leaves its own distribution exact."""
        sources = self._sources()
        losses = np.empty((len(sources), self.settings.scenarios))
        memos: dict[str, Floats] = {}
        provided: dict[LossSource, float] = {}
        provided_in_memos: dict[str, float] = {}
        rows_of_driver = {}

        first_row = 0
        for driver, scores in zip(self.drivers, copula_sample(self.correlations, self.settings), strict=True):
            simulated = np.hstack([block[driver.name] for block in blocks])
            if not np.isfinite(simulated).all():
                raise InputError(f"The simulated {driver.name} losses are not finite. Check its parameters.")
            unit_count = len(driver.units)
            rows = slice(first_row, first_row + unit_count)
            if driver.is_centred:
                means = simulated[:unit_count].mean(axis=1)
                provided.update(zip(sources[rows], means.tolist(), strict=True))
                provided_in_memos.update(zip(driver.memos, simulated[unit_count:].mean(axis=1).tolist(), strict=True))
                simulated -= simulated.mean(axis=1, keepdims=True)
            order = _order_matching_ranks(simulated[:unit_count].sum(axis=0), scores)
            losses[rows] = simulated[:unit_count, order]
            memos.update(zip(driver.memos, simulated[unit_count:, order], strict=True))
            rows_of_driver[driver.name] = rows
            first_row = rows.stop
        self._limit_defaults(losses, rows_of_driver)
        return YearLosses(sources, losses, memos, provided, rows_of_driver, provided_in_memos)
