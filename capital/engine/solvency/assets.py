"""Assets that are given by market value, and the look-through of funds to such assets: Article 84."""

from datetime import date
from typing import NamedTuple

from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.solvency.input_tables import DEBT_KINDS

# Published weights are rounded, so their sum may miss the whole fund by this much.
WEIGHT_TOLERANCE = 0.005


class Asset(NamedTuple):
    """An asset with a market value in the entity's currency, and no pricing terms. Absent text is empty."""

    id: str
    portfolio: str
    kind: str
    value: float
    currency: str
    """The currency that its value moves with."""
    duration: float = 0.0
    spread_duration: float = 0.0
    issuer: str = ""
    rating: str = ""
    sector: str = ""
    equity_type: str = ""


def _asset(row: Record, asset_id: str, portfolio: str, value: float, currency: str) -> Asset:
    """Reads the columns that `assets` and `fund_holdings` share. `currency` applies where the row names none."""
    duration = row["duration"] or 0.0
    return Asset(
        id=asset_id,
        portfolio=portfolio,
        kind=row["kind"],
        value=value,
        currency=row["currency"] or currency,
        duration=duration,
        spread_duration=duration if row["spread_duration"] is None else row["spread_duration"],
        issuer=row["issuer"] or "",
        rating=row["rating"] or "",
        sector=row["sector"] or "",
        equity_type=row["equity_type"] or "",
    )


def _require_durations(table: str, rows: list[Record]) -> None:
    problems = Problems()
    for row in rows:
        if row["kind"] in DEBT_KINDS and row["duration"] is None:
            problems.add(f"{table}: the {row['kind']} {row['id']} has no duration. Give its modified duration.")
    problems.raise_any()


def _weights(fund: str, rows: list[Record]) -> list[float]:
    """Gives each holding's share of its fund, as stated or from the market values."""
    if all(row["weight"] is not None for row in rows):
        weights = [row["weight"] for row in rows]
        if sum(weights) > 1 + WEIGHT_TOLERANCE:
            raise InputError(
                f"fund_holdings: the weights of {fund} add up to {sum(weights):g}. Write them as decimals that add up"
                " to 1, with any borrowing as cash of negative weight."
            )
        return weights
    if any(row["market_value"] is None for row in rows):
        raise InputError(f"fund_holdings: give every holding of {fund} a weight, or give every one a market_value.")
    net_assets = sum(row["market_value"] for row in rows)
    if net_assets <= 0:
        raise InputError(f"fund_holdings: the holdings of {fund} are worth {net_assets:,.0f} in all. Check the signs.")
    return [row["market_value"] / net_assets for row in rows]


class Funds:
    """The table `fund_holdings`. A fund's name matches in any case."""

    def __init__(self, rows: list[Record]) -> None:
        _require_durations("fund_holdings", rows)
        self._holdings: dict[str, list[Record]] = {}
        for row in rows:
            self._holdings.setdefault(row["fund"].lower(), []).append(row)
        self._looked_through: set[str] = set()

    @property
    def names(self) -> list[str]:
        """The funds' names in lower case."""
        return list(self._holdings)

    def look_through(self, holding: Asset, fund: str, within: tuple[str, ...] = ()) -> list[Asset]:
        """Replaces a holding of a fund by its share of the fund's assets. What they do not cover stays a fund."""
        name = fund.lower()
        if name not in self._holdings:
            return [holding]
        if name in within:
            raise InputError(f"fund_holdings: {fund} holds itself, directly or through other funds. Correct that.")
        self._looked_through.add(name)
        rows = self._holdings[name]
        weights = _weights(fund, rows)
        if abs(sum(weights) - 1) <= WEIGHT_TOLERANCE:
            uncovered = 0.0
            scale = holding.value / sum(weights)
        else:
            uncovered = holding.value * (1 - sum(weights))
            scale = holding.value

        assets = []
        for row, weight in zip(rows, weights, strict=True):
            asset = _asset(row, f"{holding.id} > {row['id']}", holding.portfolio, weight * scale, holding.currency)
            assets += self.look_through(asset, row["id"], (*within, name)) if asset.kind == "fund" else [asset]
        if uncovered:
            assets.append(holding._replace(id=f"{holding.id} > the rest", value=uncovered))
        return assets

    def findings(self) -> list[Finding]:
        """Warns of funds that nothing was looked through to, since their names may be misspelt."""
        unused = [rows[0]["fund"] for name, rows in self._holdings.items() if name not in self._looked_through]
        if not unused:
            return []
        message = f"fund_holdings lists funds that are not held: {listed(unused)}. Correct or remove them."
        return [Finding("fund_not_held", "warning", message, subject_of(unused))]


def listed_assets(rows: list[Record], funds: Funds, currency: str) -> list[Asset]:
    """Reads the table `assets`, with each fund replaced by its holdings where they are known."""
    _require_durations("assets", rows)
    assets = []
    for row in rows:
        asset = _asset(row, row["id"], row["portfolio"] or "", row["market_value"], currency)
        assets += funds.look_through(asset, asset.id) if asset.kind == "fund" else [asset]
    return assets


def valuation_date_findings(rows: list[Record], day: date, calendar: Calendar) -> list[Finding]:
    """Warns of market values that are dated neither on the day nor on the close before it."""
    last_close = calendar.shift(day, -1).isoformat()
    dates = {row["date"] for row in rows if row["date"]}
    other_dates = sorted(valued for valued in dates if not last_close <= valued <= day.isoformat())
    if not other_dates:
        return []
    message = f"The table assets has market values of {listed(other_dates)}, and not of {day}. Load that day's."
    return [Finding("assets_of_another_day", "warning", message, "assets")]
