"""The tables `business_plan` and `plan_stresses`."""

from typing import NamedTuple

from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.solvency.input_tables import PLAN_YEARS
from capital.engine.solvency.moves import MarketMove

YEARS = range(1, PLAN_YEARS + 1)


class Volumes(NamedTuple):
    """The size of the business, as multiples of today's."""

    premium: float = 1.0
    provisions: float = 1.0
    investments: float = 1.0


class PlanYear(NamedTuple):
    """One year of the plan: the volumes at its end, and what it adds to each tier of own funds."""

    year: int
    volumes: Volumes
    tier1_change: float
    tier2_change: float


class Stress(NamedTuple):
    """An event at the end of one plan year. The columns of `plan_stresses` say what each field means."""

    name: str
    move: MarketMove = MarketMove()
    year: int = 1
    extra_claims: float = 0.0
    reserve_increase: float = 0.0
    other_loss: float = 0.0

    @property
    def description(self) -> str:
        move = self.move
        parts = {
            f"equities fall {100 * move.equity_fall:g}%": move.equity_fall,
            f"property falls {100 * move.property_fall:g}%": move.property_fall,
            f"rates move {10_000 * move.rate_change:+g} bp": move.rate_change,
            f"spreads move {10_000 * move.spread_change:+g} bp": move.spread_change,
            f"claims rise by {100 * self.extra_claims:g}% of premium": self.extra_claims,
            f"reserves rise {100 * self.reserve_increase:g}%": self.reserve_increase,
            f"{self.other_loss:,.0f} is lost": self.other_loss,
        }
        events = [words for words, size in parts.items() if size]
        return f"In year {self.year}, {', '.join(events) or 'nothing happens'}."


USUAL_MARKET_STRESSES = (
    Stress("Market crash", MarketMove(equity_fall=0.3, property_fall=0.15, spread_change=0.01)),
    Stress("Rates up", MarketMove(rate_change=0.01)),
    Stress("Rates down", MarketMove(rate_change=-0.01)),
)
USUAL_CLAIMS_STRESS = Stress("Bad claims year", extra_claims=0.1, reserve_increase=0.1)


def plan_years(rows: list[Record]) -> list[PlanYear]:
    """Reads the plan, and compounds its growth rates."""
    rows = sorted(rows, key=lambda row: row["year"])
    if [row["year"] for row in rows] != list(YEARS):
        raise InputError(f"business_plan needs one row for each year from 1 to {PLAN_YEARS}. Correct its years.")
    years = []
    volumes = Volumes()
    for year, row in zip(YEARS, rows, strict=True):
        premium_growth = row["premium_growth"] or 0.0
        provisions_growth = premium_growth if row["provisions_growth"] is None else row["provisions_growth"]
        investments_growth = provisions_growth if row["investments_growth"] is None else row["investments_growth"]
        volumes = Volumes(
            premium=volumes.premium * (1 + premium_growth),
            provisions=volumes.provisions * (1 + provisions_growth),
            investments=volumes.investments * (1 + investments_growth),
        )
        tier1_change = row["profit"] - (row["dividends"] or 0.0) + (row["capital_raised"] or 0.0)
        years.append(PlanYear(year, volumes, tier1_change, row["tier2_raised"] or 0.0))
    return years


def _stress(row: Record) -> Stress:
    year = row["year"] or 1
    if year not in YEARS:
        raise InputError(f"plan_stresses: the year of {row['name']} must be a whole number from 1 to {PLAN_YEARS}.")
    return Stress(
        name=row["name"],
        move=MarketMove(*(row[column] or 0.0 for column in MarketMove._fields)),
        year=round(year),
        extra_claims=row["extra_claims"] or 0.0,
        reserve_increase=row["reserve_increase"] or 0.0,
        other_loss=row["other_loss"] or 0.0,
    )


def stresses_of(rows: list[Record], *, has_lines: bool) -> list[Stress]:
    """Reads the firm's own stresses. Without any, it gives the usual ones."""
    if rows:
        return [_stress(row) for row in rows]
    if has_lines:
        return [*USUAL_MARKET_STRESSES, USUAL_CLAIMS_STRESS]
    return list(USUAL_MARKET_STRESSES)
