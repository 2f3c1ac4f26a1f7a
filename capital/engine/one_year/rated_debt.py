"""The rated debt among the positions, as obligors of the credit driver."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.book.ratings import quality_step
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, counted, listed, subject_of
from capital.engine.core.records import Record, Records
from capital.engine.one_year.input_tables import YearSettings, is_within, path_of
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.registry import has_trait
from capital.engine.risk.holdings import Holdings

# By credit quality step. Those from AAA to B are Article 199's of Regulation 2015/35. That article gives CCC no more
# than B, which is far too little for bonds, so the last is this model's own assumption.
USUAL_PDS = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.25)
# This is what the usual recovery of a credit default swap leaves.
USUAL_LGD = 0.6


class DefaultRate(NamedTuple):
    """The one-year probability of default of a credit quality step, and the share of its value that debt then loses."""

    pd: float
    lgd: float


@dataclass(frozen=True, eq=False)
class RatedDebt:
    """Positions that lose or gain when their issuer defaults. All but `pds` have one entry for each position."""

    pds: Floats
    """Each issuer's probability of default."""
    issuers: Ints
    """The place of the position's issuer in `pds`."""
    portfolios: list[str]
    losses: Floats
    """What the default would cost. It is negative for a short position, and for protection that was bought."""
    years_held: Floats
    """A default after this time costs nothing, since the position has matured."""


def default_rates(rows: list[Record]) -> list[DefaultRate]:
    """Gives the rates of each credit quality step: those of the table `default_rates`, or else the usual ones."""
    rates = [DefaultRate(pd, USUAL_LGD) for pd in USUAL_PDS]
    rating_of_step: dict[int, str] = {}
    for row in rows:
        try:
            step = quality_step(row["rating"])
        except InputError as error:
            raise InputError(f"default_rates: {error}") from None
        if step is None:
            raise InputError("default_rates: unrated debt has no rate. Rate it, or list its issuers in obligors.")
        if step in rating_of_step:
            raise InputError(f"default_rates: {rating_of_step[step]} and {row['rating']} are the same step. Keep one.")
        rating_of_step[step] = row["rating"]
        rates[step] = DefaultRate(row["pd"], USUAL_LGD if row["lgd"] is None else row["lgd"])
    return rates


def _warning(code: str, text: str, names: set[str], remedy: str) -> list[Finding]:
    if not names:
        return []
    return [Finding(code, "warning", f"{text}: {listed(sorted(names))}. {remedy}", subject_of(names))]


class _Issuers:
    """The debt and the credit derivatives that are held, by issuer. A position that names none is its own."""

    def __init__(self, holdings: Holdings) -> None:
        positions = holdings.positions
        self.holdings = holdings
        self.is_protection = has_trait(positions["type"], "is_credit_derivative")
        can_default = (has_trait(positions["type"], "is_debt") | self.is_protection) & ~holdings.matured
        self.names = np.where(positions["issuer"] == "", positions["id"], positions["issuer"])
        self.rows: dict[str, list[int]] = {}
        self.steps: dict[str, int] = {}
        """Each rated issuer's worst credit quality step."""
        self.unread_ratings: set[str] = set()

        issuers = positions["issuer"]
        ratings = positions["rating"]
        for row in np.flatnonzero(can_default).tolist():
            # Two portfolios may use one id for different things.
            key = str(issuers[row]).casefold() or holdings.name_of(row)
            self.rows.setdefault(key, []).append(row)
            try:
                step = quality_step(str(ratings[row]))
            except InputError:
                self.unread_ratings.add(str(ratings[row]))
                continue
            if step is not None:
                self.steps[key] = max(step, self.steps.get(key, step))

    def name(self, key: str) -> str:
        return str(self.names[self.rows[key][0]])

    def portfolio(self, row: int) -> str:
        return self.holdings.portfolios[self.holdings.portfolio_of_row[row]]

    def is_held_in(self, row: int, unit: str) -> bool:
        """Whether the position's portfolio is the unit that a table names, or lies under it."""
        portfolio = self.portfolio(row)
        path = (*self.holdings.book.units[portfolio].on_or_first(self.holdings.day), portfolio)
        return unit == portfolio or is_within(path, path_of(unit))


def _overlap_findings(issuers: _Issuers, joining: list[str], records: Records) -> list[Finding]:
    """Warns where the tables and the positions may count one exposure twice, or not at all."""
    units_of_obligor: dict[str, list[str]] = {}
    for obligor in records.get("obligors", []):
        units_of_obligor.setdefault(obligor["obligor"].casefold(), []).append(obligor["unit"])

    listed_elsewhere = set()
    for key in issuers.steps.keys() - set(joining):
        units = units_of_obligor[issuers.name(key).casefold()]
        for row in issuers.rows[key]:
            if not any(issuers.is_held_in(row, unit) for unit in units):
                listed_elsewhere.add(f"{issuers.name(key)} in {issuers.portfolio(row)}")

    issuer_names = {issuers.name(key).casefold() for key in issuers.rows}
    other_credit = {row["unit"] for row in records.get("scenario_losses", []) if row["risk"].lower() == "credit"}
    for name in units_of_obligor.keys() - issuer_names:
        other_credit.update(units_of_obligor[name])
    holders = {issuers.portfolio(issuers.rows[key][0]) for key in joining}
    return [
        *_warning(
            "debt_left_to_obligors",
            "The table obligors lists these issuers for other units only, and their debt adds nothing to it",
            listed_elsewhere,
            "If that debt is a further exposure, add a row for its portfolio.",
        ),
        *_warning(
            "default_counted_twice",
            "These portfolios' rated debt can default by itself, and the tables give them other credit losses too",
            {unit for unit in other_credit if unit.rpartition("/")[2].strip() in holders},
            "If those stand for the same debt, list it in obligors under its issuers' names, or take them out.",
        ),
    ]


def _debt_of(issuers: _Issuers, joining: list[str], rates: list[DefaultRate], settings: YearSettings) -> RatedDebt:
    holdings = issuers.holdings
    positions = holdings.positions
    issuer_rates = [rates[issuers.steps[key]] for key in joining]
    rows = np.concatenate([issuers.rows[key] for key in joining])
    issuer_of_row = np.repeat(np.arange(len(joining)), [len(issuers.rows[key]) for key in joining])
    lgds = np.array([rate.lgd for rate in issuer_rates])[issuer_of_row]

    values = holdings.by_position().values[rows]
    losses = lgds * values
    is_protection = issuers.is_protection[rows]
    currencies = positions["currency"][rows]
    for currency in np.unique(currencies[is_protection]).tolist():
        # Protection pays the loss on its notional, and the swap's own value is then gone.
        swaps = is_protection & (currencies == currency)
        notionals = positions["quantity"][rows[swaps]] * holdings.base.exchange_rate(currency, holdings.book.currency)
        losses[swaps] = values[swaps] - lgds[swaps] * notionals

    years_held = np.full(len(rows), np.inf)
    if settings.ageing == "yes" and settings.market_assumption == "constant_position":
        years_held = (positions["maturity"][rows] - np.datetime64(holdings.day, "D")).astype(float) / DAYS_IN_YEAR
    portfolios = [issuers.portfolio(row) for row in rows.tolist()]
    return RatedDebt(np.array([rate.pd for rate in issuer_rates]), issuer_of_row, portfolios, losses, years_held)


def rated_debt(holdings: Holdings, settings: YearSettings, records: Records) -> tuple[RatedDebt | None, list[Finding]]:
    """Finds the debt of rated issuers. An issuer that `obligors` lists is left to that table, and not counted twice."""
    rates = default_rates(records.get("default_rates", []))
    issuers = _Issuers(holdings)
    obligors = {row["obligor"].casefold() for row in records.get("obligors", [])}
    joining = [key for key in sorted(issuers.steps) if issuers.name(key).casefold() not in obligors]
    findings = _overlap_findings(issuers, joining, records)
    findings += _warning(
        "unread_rating",
        "Debt with these ratings cannot default in the simulation, since they are not known",
        issuers.unread_ratings,
        "Give a rating from AAA to D, or a step from 0 to 6.",
    )
    if not joining:
        return None, findings
    message = f"The credit driver includes the positions' debt of {counted(len(joining), 'rated issuer')}."
    findings.append(Finding("rated_debt", "info", message))
    return _debt_of(issuers, joining, rates, settings), findings


def values_of_long_portfolios(holdings: Holdings) -> dict[str, float]:
    """Gives the value of each portfolio that only owns things, and so cannot lose more than that."""
    positions = holdings.positions
    is_owned = np.zeros(len(positions), bool)
    for trait in ("is_debt", "is_outright", "is_cash", "is_option"):
        is_owned |= has_trait(positions["type"], trait)
    can_owe = ~holdings.matured & (~is_owned | (positions["quantity"] < 0))
    # Nothing is known of what supplied vectors stand for.
    may_lose_more = set(holdings.portfolio_of_row[can_owe].tolist()) | set(holdings.vectors)
    values = holdings.by_portfolio.values
    return {name: float(values[place]) for place, name in enumerate(holdings.portfolios) if place not in may_lose_more}
