"""The covariance of the factors' moves: from a stretch of history, and from what the firm states."""

from dataclasses import dataclass
from datetime import date
from itertools import combinations

import numpy as np

from capital.engine.core.arrays import Days, Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record, Records
from capital.engine.market.factors import PRICE_KINDS, Factor
from capital.engine.methods.covariance import Covariance
from capital.engine.one_year.copula import Pair, stated_correlations
from capital.engine.one_year.input_tables import LONGEST_HISTORY, YearSettings
from capital.engine.one_year.results import FactorVolatility, StatedCalibration
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import TRADING_DAYS_IN_YEAR
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios, undated

FEWEST_PERIODS_OF_HISTORY = 4
POSITIVE_KINDS = (*PRICE_KINDS, "property", "fx", "volatility")
"""The kinds whose volatility is a share of their level. That of a rate or a spread is a difference."""
# No rate or spread moves by 2,000 bp in an ordinary year, so such a figure is surely in percent.
HIGHEST_RATE_VOLATILITY = 0.2


@dataclass(frozen=True, eq=False)
class Calibration:
    """The distribution of one period's moves, and what it was made from."""

    series: Scenarios
    """Names the factors and the supplied series, in the order of the covariance."""
    covariance: Floats
    root: Floats
    """Series x independent shocks. Times its own transpose, it gives the covariance."""
    quoted_days: Days
    """The days whose quotes were read. With no history, that is the valuation date alone."""
    stated: StatedCalibration
    findings: list[Finding]


def _days_in_period(settings: YearSettings) -> int:
    return round(TRADING_DAYS_IN_YEAR / settings.market_periods)


def _all_history(holdings: Holdings) -> Days:
    """The longest run of scenario days, up to the valuation date, for which every factor and vector has data."""
    days = holdings.book.calendar.ending(holdings.day, LONGEST_HISTORY)
    for name in holdings.book.factors.names[holdings.factors].tolist():
        days = days[days > holdings.book.series(name).days[0]]
    if len(days) == 0:
        return days
    is_usable = History.behind(holdings.book, holdings.factors, days).usable_scenarios()
    for vectors in holdings.vectors.values():
        is_usable &= vectors.covers(days)
    gaps = np.flatnonzero(~is_usable)
    return days[gaps[-1] + 1 :] if len(gaps) else days


def _scenario_days(holdings: Holdings, settings: YearSettings) -> Days:
    """The days whose moves the covariance is estimated on."""
    calendar = holdings.book.calendar
    shortest = FEWEST_PERIODS_OF_HISTORY * _days_in_period(settings)
    if settings.market_calibration == "recent":
        if settings.market_history < shortest:
            raise InputError(f"market_history must be at least {shortest} days, four periods of the path.")
        return calendar.ending(holdings.day, settings.market_history)

    if settings.market_calibration == "all":
        days = _all_history(holdings)
    else:
        last = date.fromisoformat(settings.market_to) if settings.market_to else holdings.day
        if last > holdings.day:
            raise InputError(f"market_to is {last}, after the valuation date {holdings.day}. End the period earlier.")
        days = calendar.between(date.fromisoformat(settings.market_from), last)
    if len(days) < shortest:
        raise InputError(
            f"market_calibration is {settings.market_calibration}, which gives {len(days)} days of moves, and four"
            f" periods of the path need {shortest}. Load more history, choose a longer period, or state volatilities."
        )
    return days


def _period_covariance(daily: Scenarios, days: int, periods: int) -> Floats:
    """Estimates the covariance of log moves over one of the year's periods, from overlapping moves of `days` days.

    Moves over whole periods carry what daily ones miss: volatilities and spreads fall back, and rates trend.
    """
    moves = daily.over_days(days, overlapping=True).logs()
    centred = moves - days * daily.logs().mean(axis=1, keepdims=True)
    # Lo and MacKinlay's divisor, which is unbiased for overlapping moves.
    divisor = moves.shape[1] * (1 - days / len(daily))
    covariance = centred @ centred.T / divisor
    # Periods of whole days seldom make exactly a year.
    return covariance * TRADING_DAYS_IN_YEAR / (days * periods)


def _names_of(factor: Factor) -> list[str]:
    """What a row may call the factor, the most exact first: its own name, its curve or surface, and its kind."""
    return [factor.name.lower(), (factor.curve_name or factor.surface).lower(), factor.kind]


def _moves_per_volatility(factor: Factor, level: float) -> float:
    """Turns a volatility as it is stated into the unit of the factor's shocks."""
    is_share_of_level = factor.kind in POSITIVE_KINDS
    if is_share_of_level == (factor.shock == "relative"):
        return 1.0
    return abs(level) if is_share_of_level else 1 / level


def _stated_volatility(factor: Factor, volatilities: dict[str, float]) -> float | None:
    for name in _names_of(factor):
        if name not in volatilities:
            continue
        volatility = volatilities[name]
        if factor.kind not in POSITIVE_KINDS and volatility > HIGHEST_RATE_VOLATILITY:
            raise InputError(
                f"volatilities: {factor.name} is given {volatility:g}. A rate's or a spread's is a difference, as a"
                " decimal: write 0.008 for 80 bp a year."
            )
        return volatility
    return None


def _stated_correlation(factor: Factor, other: Factor, stated: dict[Pair, float]) -> float | None:
    """Finds the row that names two factors most exactly."""
    by_vagueness: dict[int, set[float]] = {}
    for place, name in enumerate(_names_of(factor)):
        for other_place, other_name in enumerate(_names_of(other)):
            pair = frozenset((name, other_name))
            if pair in stated:
                by_vagueness.setdefault(place + other_place, set()).add(stated[pair])
    if not by_vagueness:
        return None
    correlations = by_vagueness[min(by_vagueness)]
    if len(correlations) > 1:
        raise InputError(
            f"factor_correlations: two rows apply to {factor.name} and {other.name}. Add a row that names both."
        )
    return correlations.pop()


def factor_correlations(rows: list[Record]) -> dict[Pair, float]:
    """Reads the table `factor_correlations`, and refuses a pair that has two different values."""
    return stated_correlations([{**row, "risk": row["factor"]} for row in rows])


def _put_in_correlations(covariance: Floats, factors: list[Factor], stated: dict[Pair, float]) -> list[str]:
    """Writes the stated correlations into the covariance, and names the pairs that have none."""
    deviations = np.sqrt(np.diag(covariance))
    unstated = []
    for row, column in combinations(range(len(factors)), 2):
        correlation = _stated_correlation(factors[row], factors[column], stated)
        if correlation is None:
            unstated.append(f"{factors[row].name} and {factors[column].name}")
        else:
            covariance[row, column] = covariance[column, row] = correlation * deviations[row] * deviations[column]
    return unstated


def _unused_names(factors: list[Factor], records: Records) -> list[Finding]:
    names = {row["factor"] for row in records.get("volatilities", [])}
    for row in records.get("factor_correlations", []):
        names |= {row["factor"], row["other"]}
    known = set()
    for factor in factors:
        known.update(_names_of(factor))
    unused = sorted(name for name in names if name.lower() not in known)
    if not unused:
        return []
    message = (
        f"The stated volatilities or correlations name what no position depends on: {listed(unused)}. Correct the"
        " names, or take the rows out."
    )
    return [Finding("unused_calibration", "warning", message, subject_of(unused))]


def _with_stated(
    estimated: Floats, holdings: Holdings, levels: list[float], settings: YearSettings, records: Records
) -> tuple[Floats, list[FactorVolatility], list[Finding]]:
    """Puts what the firm states in place of the estimates. It also gives each factor's volatility over a year."""
    factors = [holdings.book.factors.all[place] for place in holdings.factors]
    by_name = {row["factor"].lower(): row["volatility"] for row in records.get("volatilities", [])}
    has_history = settings.market_calibration != "stated"
    periods_root = np.sqrt(settings.market_periods)

    deviations = np.sqrt(np.diag(estimated))
    volatilities: list[FactorVolatility] = []
    for row, factor in enumerate(factors):
        unit = _moves_per_volatility(factor, levels[row])
        stated = _stated_volatility(factor, by_name)
        if stated is not None:
            deviations[row] = stated * unit / periods_root
        yearly = float(deviations[row] * periods_root / unit) if unit else 0.0
        volatilities.append({"factor": factor.name, "volatility": yearly, "is_stated": stated is not None})
    lacking = [row["factor"] for row in volatilities if not row["is_stated"]]
    if lacking and not has_history:
        raise InputError(f"market_calibration is stated, and the table volatilities has no row for {listed(lacking)}.")

    covariance = Covariance(estimated).with_deviations(deviations).matrix if by_name else estimated.copy()
    findings = _unused_names(factors, records)
    correlations = factor_correlations(records.get("factor_correlations", []))
    if correlations or not has_history:
        unstated = _put_in_correlations(covariance, factors, correlations)
        if unstated and not has_history:
            message = (
                f"These factors have no stated correlation, and are taken as uncorrelated: {listed(unstated)}. Add"
                " rows to factor_correlations."
            )
            findings.append(Finding("unstated_factor_correlation", "warning", message, subject_of(unstated)))
    return covariance, volatilities, findings


def _series_without_history(holdings: Holdings) -> Scenarios:
    if holdings.vectors:
        raise InputError("Supplied P&L vectors have only their history. Choose a market_calibration other than stated.")
    is_relative = holdings.book.factors.is_relative[holdings.factors]
    return Scenarios(undated(0), holdings.factors, is_relative, np.zeros((len(holdings.factors), 0)))


def calibrate(holdings: Holdings, settings: YearSettings, records: Records) -> Calibration:
    """Estimates the covariance on the chosen history. Stated volatilities and correlations replace its figures."""
    # Today's levels come first, so that a factor with no quote at all is refused by its name.
    levels = holdings.base.levels[holdings.factors, 0].tolist()
    findings = []
    if settings.market_calibration == "stated":
        series = _series_without_history(holdings)
        estimated = np.zeros((len(holdings.factors), len(holdings.factors)))
        quoted_days = np.array([holdings.day], "datetime64[D]")
    else:
        history = holdings.history_behind(_scenario_days(holdings, settings))
        series = holdings.with_supplied(history.scenarios())
        estimated = _period_covariance(series, _days_in_period(settings), settings.market_periods)
        quoted_days = history.days
        where = "in the market history"
        findings += history.carried_findings(where, "info") + history.proxy_findings(where)

    matrix, volatilities, stated_findings = _with_stated(estimated, holdings, levels, settings, records)
    covariance = Covariance(matrix)
    root = covariance.root()
    stated: StatedCalibration = {
        "first": str(series.days[0]) if len(series) else None,
        "last": str(series.days[-1]) if len(series) else None,
        "volatilities": volatilities,
    }
    return Calibration(series, matrix, root, quoted_days, stated, findings + stated_findings + covariance.findings)
