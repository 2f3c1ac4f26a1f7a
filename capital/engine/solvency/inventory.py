"""All that the market and default modules charge, in one list: priced positions, and assets given by market value."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.ratings import quality_step
from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.core.corrections import FOREIGN_CURRENCY_SOVEREIGNS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Records
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.registry import POSITION_TYPES, has_trait
from capital.engine.solvency.assets import Asset, Funds, listed_assets, valuation_date_findings
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.input_tables import DEBT_KINDS, SECTORS
from capital.engine.solvency.sovereigns import is_in_own_currency, is_outside_eea

FUND = "fund"
"""The equity type of a fund that is not looked through."""
SOVEREIGN_SECTORS = ("eea_sovereign", "non_eea_sovereign")
SECTORS_FREE_OF_CHARGES = ("eea_sovereign", "supranational")
MOST_POSITIONS_NAMED = 4


@dataclass(frozen=True, eq=False)
class Items:
    """Equally long arrays that describe positions or assets. Absent text is empty."""

    ids: Texts
    portfolios: Texts
    kinds: Texts
    """What its value rests on: debt, cash, equity, commodity, property, fx, rates or credit."""
    values: Floats
    currencies: Texts
    underlyings: Texts
    issuers: Texts
    ratings: Texts
    sectors: Texts
    equity_types: Texts
    years_left: Floats
    """The time to its maturity, which is infinite if it has none."""
    durations: Floats
    """The stated modified duration, which is zero for a priced position."""
    spread_durations: Floats
    is_derivative: Flags
    is_asset: Flags
    """False for a liability cash flow, and for what has matured or was looked through."""

    def followed_by(self, other: "Items") -> "Items":
        joined = {}
        for field in fields(self):
            joined[field.name] = np.concatenate([getattr(self, field.name), getattr(other, field.name)])
        return Items(**joined)


def _kinds_of_positions(exposures: Exposures) -> Texts:
    types = exposures.positions["type"]
    names, type_of_row = np.unique(types, return_inverse=True)
    risk_classes = np.array(
        [POSITION_TYPES[name].traits.risk_class if name in POSITION_TYPES else "" for name in names]
    )
    kinds = risk_classes.astype(str)[type_of_row]
    # An option on a currency pair may name a pair that is no factor itself.
    of_underlying = np.where(exposures.underlying_kinds == "", "fx", exposures.underlying_kinds)
    return np.select(
        [has_trait(types, "is_debt"), has_trait(types, "is_cash"), kinds == "of_underlying"],
        ["debt", "cash", of_underlying],
        kinds,
    )


def _position_items(exposures: Exposures, is_looked_through: Flags) -> Items:
    positions = exposures.positions
    types = positions["type"]
    days_left = (positions["maturity"] - np.datetime64(exposures.holdings.day)) / np.timedelta64(1, "D")
    is_held_itself = has_trait(types, "is_outright") | has_trait(types, "is_debt") | has_trait(types, "is_cash")
    return Items(
        ids=positions["id"],
        portfolios=exposures.portfolios,
        kinds=_kinds_of_positions(exposures),
        values=exposures.values,
        currencies=np.where(positions["currency"] == "", exposures.underlying_currencies, positions["currency"]),
        underlyings=positions["underlying"],
        issuers=positions["issuer"],
        ratings=positions["rating"],
        sectors=positions["sector"],
        equity_types=positions["equity_type"],
        years_left=np.where(np.isnan(days_left), np.inf, days_left / DAYS_IN_YEAR),
        durations=np.zeros(len(positions)),
        spread_durations=np.zeros(len(positions)),
        is_derivative=~is_held_itself,
        is_asset=exposures.is_asset & ~is_looked_through,
    )


def _asset_items(assets: list[Asset]) -> Items:
    def column(name: str, kind: type = str) -> np.ndarray:
        return np.array([getattr(asset, name) for asset in assets], kind)

    kinds = column("kind")
    return Items(
        ids=column("id"),
        portfolios=column("portfolio"),
        kinds=np.select([np.isin(kinds, DEBT_KINDS), kinds == FUND], ["debt", "equity"], kinds),
        values=column("value", float),
        currencies=column("currency"),
        underlyings=np.full(len(assets), ""),
        issuers=column("issuer"),
        ratings=column("rating"),
        sectors=column("sector"),
        equity_types=np.where(kinds == FUND, FUND, column("equity_type")),
        years_left=np.full(len(assets), np.inf),
        durations=column("duration", float),
        spread_durations=column("spread_duration", float),
        is_derivative=np.zeros(len(assets), bool),
        is_asset=np.ones(len(assets), bool),
    )


def _priced_funds(exposures: Exposures, funds: Funds) -> tuple[Flags, list[Asset]]:
    """Flags the outright positions whose underlying or id names a fund, and gives their shares of its assets."""
    positions = exposures.positions
    is_named_by_underlying = np.isin(np.strings.lower(positions["underlying"]), funds.names)
    names = np.where(is_named_by_underlying, positions["underlying"], positions["id"])
    is_outright = exposures.is_asset & has_trait(positions["type"], "is_outright")
    is_fund = is_outright & np.isin(np.strings.lower(names), funds.names)
    assets = []
    for row in np.flatnonzero(is_fund).tolist():
        holding = Asset(
            id=str(positions["id"][row]),
            portfolio=str(exposures.portfolios[row]),
            kind=FUND,
            value=float(exposures.values[row]),
            currency=str(exposures.underlying_currencies[row]),
        )
        assets += funds.look_through(holding, str(names[row]))
    return is_fund, assets


class Inventory:
    """The insurer's `items` on one day. The priced positions come first, in their own order, and then the assets."""

    def __init__(self, book: Book, day: date, exposures: Exposures | None, records: Records) -> None:
        self.book = book
        self.day = day
        self.exposures = exposures
        funds = Funds(records.get("fund_holdings", []))
        assets = listed_assets(records.get("assets", []), funds, book.currency)
        self._is_looked_through = np.zeros(0, bool)
        if exposures:
            self._is_looked_through, held_through_funds = _priced_funds(exposures, funds)
            positions = _position_items(exposures, self._is_looked_through)
            self.items = positions.followed_by(_asset_items(assets + held_through_funds))
        else:
            self.items = _asset_items(assets)

        self.priced_count = len(self._is_looked_through)
        self.is_priced = np.arange(len(self)) < self.priced_count
        self.is_debt_held = self.is_held("debt")
        self.findings = funds.findings() + valuation_date_findings(records.get("assets", []), day, book.calendar)

    def __len__(self) -> int:
        return len(self.items.ids)

    def is_held(self, *kinds: str) -> Flags:
        """Flags the long holdings of these kinds. A contract on one is not among them."""
        items = self.items
        return items.is_asset & ~items.is_derivative & np.isin(items.kinds, kinds) & (items.values > 0)

    def priced_losses(self, shocked_levels: Callable[[Exposures], Floats], states: int = 1) -> Floats:
        """Revalues the priced positions at some factors x states of levels, and gives items x states of losses.

        The assets given by market value have zeros, for the caller to fill in.
        """
        losses = np.zeros((len(self), states))
        if self.exposures:
            pnl = self.exposures.pnl_at(shocked_levels(self.exposures))
            losses[: self.priced_count] = np.where(self._is_looked_through[:, None], 0.0, 0.0 - pnl)
        return losses

    def choices_in(self, column: str, written: Texts, choices: tuple[str, ...], default: str) -> Texts:
        """Checks that the cells of a column are among `choices`. An empty cell takes the default."""
        is_wrong = ~np.isin(written, ("", *choices))
        if is_wrong.any():
            row = int(is_wrong.argmax())
            raise InputError(f"{self.name_of(row)}: {column} '{written[row]}' must be one of {', '.join(choices)}.")
        return np.where(written == "", default, written)

    @cached_property
    def is_foreign_sovereign_debt(self) -> Flags:
        """Flags the debt that is marked as a state's, and is not in that state's currency."""
        items = self.items
        is_foreign = np.zeros(len(self), bool)
        for row in np.flatnonzero(self.is_debt_held & np.isin(items.sectors, SOVEREIGN_SECTORS)).tolist():
            sector = str(items.sectors[row])
            is_foreign[row] = not is_in_own_currency(
                sector, str(items.issuers[row]), str(items.currencies[row]), self.day
            )
        if is_foreign.any() and not FOREIGN_CURRENCY_SOVEREIGNS.is_in_force():
            return np.zeros(len(self), bool)
        return is_foreign

    @cached_property
    def is_wrongly_marked_eea(self) -> Flags:
        """Flags the debt that is marked as an EEA state's, and whose issuer names another state."""
        is_marked = self.is_debt_held & (self.items.sectors == "eea_sovereign")
        issuers = np.unique(self.items.issuers[is_marked]).tolist()
        outside = [issuer for issuer in issuers if is_outside_eea(issuer, self.day)]
        if not outside or not FOREIGN_CURRENCY_SOVEREIGNS.is_in_force():
            return np.zeros(len(self), bool)
        return is_marked & np.isin(self.items.issuers, outside)

    @cached_property
    def sectors(self) -> Texts:
        """Each item's sector as it is charged. A state's debt in a foreign currency counts as corporate."""
        sectors = self.choices_in("sector", self.items.sectors, SECTORS, "corporate")
        sectors = np.where(self.is_wrongly_marked_eea, "non_eea_sovereign", sectors)
        return np.where(self.is_foreign_sovereign_debt, "corporate", sectors)

    @cached_property
    def quality_steps(self) -> list[int | None]:
        """Each item's credit quality step, or None if it is unrated."""
        ratings = self.items.ratings.tolist()
        step_of_rating = {}
        for rating in dict.fromkeys(ratings):
            try:
                step_of_rating[rating] = quality_step(rating)
            except InputError as error:
                raise InputError(f"{self.name_of(ratings.index(rating))}: {error}") from None
        return [step_of_rating[rating] for rating in ratings]

    def name_of(self, row: int) -> str:
        """Names an item as messages do."""
        noun = "position" if self.is_priced[row] else "asset"
        portfolio = self.items.portfolios[row]
        name = f"{noun} {self.items.ids[row]}"
        return f"{name} of {portfolio}" if portfolio else name

    def warn_of(self, is_concerned: Flags, code: str, text: str, remedy: str = "") -> list[Finding]:
        """Gives one warning that names the items concerned, or none if there are none."""
        if not is_concerned.any():
            return []
        names = [self.name_of(row) for row in np.flatnonzero(is_concerned).tolist()]
        message = f"{text}: {listed(names, MOST_POSITIONS_NAMED)}. {remedy}"
        return [Finding(code, "warning", message.strip(), subject_of(names))]
