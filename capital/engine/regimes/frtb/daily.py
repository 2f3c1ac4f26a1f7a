"""One day's expected-shortfall figures, and their allocation to desks.

The arrays here have the axes of `PartialRuns.pnl`, or the first few of them: sets, categories, horizons, desks and
scenarios. On the axis of categories, all factors together come first.
"""

import numpy as np

from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.measures.contributions import Tail
from capital.engine.measures.empirical import expected_shortfall
from capital.engine.regimes.frtb import formulas
from capital.engine.regimes.frtb.figures import Cascade, CategoryShortfall, DeskShortfall, FrtbDetails, FrtbFigures
from capital.engine.regimes.frtb.rules import ALL, ALL_AND_CATEGORIES, CATEGORIES, RULES
from capital.engine.regimes.frtb.runs import EARLIEST_REQUIRED, MOVE_DAYS, PartialRuns, window_days
from capital.engine.risk.daily import VAR_CONFIDENCE, stored_findings
from capital.engine.risk.measurement import Measurement

# An ES this far below the largest is the rounding of values that cancel.
ROUNDING = 1e-10
DESK_AXIS = 3


def _cascades(shortfalls: Floats) -> Floats:
    """The liquidity-adjusted ES, with mere rounding set to zero."""
    cascades = formulas.cascade(shortfalls)
    return np.where(cascades > ROUNDING * cascades.max(initial=0), cascades, 0.0)


def _require_risk_in_reduced_set(scaled: Floats) -> None:
    lacking = [name for name, figure in zip(CATEGORIES, scaled[1:], strict=True) if np.isnan(figure)]
    if not lacking and np.isnan(scaled[0]):
        lacking = [ALL]
    if lacking:
        raise InputError(
            f"The reduced set shows no risk in the category {listed(lacking)}, and the full set does. Add a factor of"
            " it to the reduced set."
        )


def _imcc_shares(pnl: Floats, shortfalls: Floats, cascades: Floats) -> Floats:
    """Euler's allocation of the IMCC: by how much it grows with each desk. The shares add up."""
    desk_shortfalls = np.zeros(pnl.shape[:-1])
    for run in zip(*np.nonzero(shortfalls > 0), strict=True):
        tail = Tail.of_worst(pnl[run].sum(axis=0), RULES["confidence"])
        desk_shortfalls[run] = tail.contributions(pnl[run][:, tail.scenarios])[1]
    growth = np.einsum("sch,schd->scd", formulas.CASCADE_WEIGHTS * shortfalls, desk_shortfalls)

    # Each desk's fraction of each cascade. The fractions of a product or a quotient add or subtract.
    squared = cascades[..., None] ** 2
    full, reduced, stress = np.divide(growth, squared, out=np.zeros_like(growth), where=cascades[..., None] > 0)
    is_scaled_up = cascades[0] > cascades[1]
    fractions = stress + (full - reduced) * is_scaled_up[:, None]
    scaled = formulas.scaled_to_full_set(*cascades)
    return formulas.imcc((scaled[:, None] * fractions).T)


def _imcc_alone(pnl: Floats) -> Floats:
    """The IMCC of each desk standing alone."""
    shortfalls = np.moveaxis(expected_shortfall(pnl, RULES["confidence"]), DESK_AXIS, 1)
    return formulas.imcc(formulas.scaled_to_full_set(*_cascades(shortfalls)))


def _desks(runs: PartialRuns, shortfalls: Floats, cascades: Floats) -> dict[str, DeskShortfall]:
    alone = _imcc_alone(runs.pnl)
    shares = _imcc_shares(runs.pnl, shortfalls, cascades)
    desks = {}
    for row, name in enumerate(runs.holdings.portfolios):
        if runs.in_model[row]:
            desks[name] = DeskShortfall(alone=number_or_none(alone[row]), share=float(shares[row]))
    return desks


def _categories(shortfalls: Floats, cascades: Floats, scaled: Floats) -> list[CategoryShortfall]:
    def cascade(of_set: int, category: int) -> Cascade:
        return Cascade(shortfalls=shortfalls[of_set, category].tolist(), cascade=float(cascades[of_set, category]))

    return [
        CategoryShortfall(
            category=name,
            scaled=float(scaled[category]),
            full_current=cascade(0, category),
            reduced_current=cascade(1, category),
            reduced_stress=cascade(2, category),
        )
        for category, name in enumerate(ALL_AND_CATEGORIES)
    ]


def _var_of_model_desks(measured: Measurement, runs: PartialRuns) -> float | None:
    if runs.in_model.all():
        return None
    one_day = measured.current.over(1)
    pnl = one_day.by_node[measured.tree.portfolio_rows][runs.in_model].sum(axis=0)
    return float(one_day.of_series(pnl[None], ["the model's desks"]).var(VAR_CONFIDENCE)[1])


def _not_modellable(runs: PartialRuns) -> list[list[str]]:
    factors = [runs.book.factors[classed.factor] for classed in runs.classes if not classed.modellable]
    return [[factor.name, factor.curve_name, factor.surface] for factor in factors]


def _window(runs: PartialRuns, *, stress: bool) -> list[str]:
    scenario_days = window_days(runs.book, runs.day, stress=stress)[MOVE_DAYS:]
    return [str(scenario_days[0]), str(scenario_days[-1])]


def _findings(runs: PartialRuns) -> list[Finding]:
    findings = list(runs.findings)
    assumed = [classed.factor for classed in runs.classes if classed.is_assumed and classed.modellable]
    if assumed:
        message = f"For want of a subcategory, these factors have the longest horizon of their kind: {listed(assumed)}."
        findings.append(Finding("assumed_horizon", "warning", message, subject_of(assumed)))

    required_start = runs.book.calendar.shift(EARLIEST_REQUIRED, 0)
    reduced_set = [classed.factor for classed in runs.classes if classed.reduced_set]
    late = [name for name in reduced_set if runs.book.series(name).days[0].item() > required_start]
    if late:
        message = (
            "The search for the stress window must reach back to 2007. These factors of the reduced set start later:"
            f" {listed(late)}. Name a proxy for each, or take it out of the reduced set."
        )
        findings.append(Finding("short_reduced_set", "warning", message, subject_of(late)))
    return findings


def measure_frtb(measured: Measurement) -> tuple[FrtbFigures, FrtbDetails]:
    """The day's IMCC under Articles 325bb and 325bc, and the details behind it."""
    runs = PartialRuns(measured.holdings)
    shortfalls = expected_shortfall(runs.pnl.sum(axis=DESK_AXIS), RULES["confidence"])
    cascades = _cascades(shortfalls)
    scaled = formulas.scaled_to_full_set(*cascades)
    _require_risk_in_reduced_set(scaled)

    full_es, reduced_es, _ = cascades[:, 0]
    figures = FrtbFigures(
        imcc=float(formulas.imcc(scaled)),
        reduced_share=float(reduced_es / full_es) if full_es else 1.0,
        var_1d=_var_of_model_desks(measured, runs),
        not_modellable=_not_modellable(runs),
    )
    details = FrtbDetails(
        windows={"current": _window(runs, stress=False), "stress": _window(runs, stress=True)},
        categories=_categories(shortfalls, cascades, scaled),
        desks=_desks(runs, shortfalls, cascades),
        factors=[classed.to_json() for classed in runs.classes],
        findings=stored_findings(_findings(runs)),
    )
    return figures, details
