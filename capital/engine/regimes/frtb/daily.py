"""One day's expected-shortfall figures, and their allocation to desks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.parameters import FRTB
from capital.engine.core.arrays import Days, Floats, number_or_none
from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.measures.contributions import Tail
from capital.engine.measures.empirical import expected_shortfall
from capital.engine.regimes.frtb import formulas
from capital.engine.regimes.frtb.classes import row_for, rows_on
from capital.engine.regimes.frtb.rules import ALL, CATEGORIES, RULES, SETS
from capital.engine.regimes.frtb.runs import EARLIEST_REQUIRED, MOVE_DAYS, PartialRuns, window_days
from capital.engine.risk.fingerprint import market_hash
from capital.engine.risk.measurement import Measurement

# An ES this far below the largest is the rounding of values that cancel.
ROUNDING = 1e-10


def frtb_days(book: Book, day: date) -> Days:
    """The business days whose levels the day's FRTB figures are made from. Empty without a usable stress window."""
    with suppress(InputError):
        if FRTB in book.parameters_on(day).regimes:
            return np.concatenate([window_days(book, day, stress=stress) for stress in (False, True)])
    return np.array([], "datetime64[D]")


def frtb_fingerprint(book: Book, day: date, factor_names: Iterable[str]) -> str:
    """Of what they depend on beyond the VaR's inputs. Empty on a day without the FRTB."""
    if FRTB not in book.parameters_on(day).regimes:
        return ""
    days = frtb_days(book, day)
    names, rows = sorted(name for name in factor_names if name in book.factors.place), rows_on(book, day)
    classes = [
        {k: v for k, v in row_for(book.factors[name], rows).items() if v is not None and k != "date"} for name in names
    ]
    supplied = [[each.portfolio, each.digest] for each in book.cascades_on(day)]
    return digest_json([market_hash(book, day, days, names), classes, supplied, book.parameters_on(day).desks_outside])


def _cascaded(shortfalls: Floats) -> Floats:
    figures = formulas.cascade(shortfalls)
    return np.where(figures > ROUNDING * figures.max(initial=0), figures, 0.0)


def _shares(pnl: Floats, shortfalls: Floats, by_set: Floats) -> Floats:
    """Euler's allocation of the IMCC: by how much it grows with each desk. The shares add up."""
    in_tail = np.zeros(pnl.shape[:-1])
    for run in zip(*np.nonzero(shortfalls > 0), strict=True):
        tail = Tail.of_worst(pnl[run].sum(axis=0), RULES["confidence"])
        in_tail[run] = tail.contributions(pnl[run][:, tail.scenarios])[1]
    growth = np.einsum("sch,schd->scd", formulas.CASCADE_WEIGHTS * shortfalls, in_tail)
    # As a part of each cascade, so that a product's parts are sums.
    full, reduced, stress = np.divide(
        growth, by_set[..., None] ** 2, out=np.zeros_like(growth), where=by_set[..., None] > 0
    )
    parts = stress + (full - reduced) * (by_set[0] > by_set[1])[:, None]
    return formulas.imcc((formulas.scaled_to_full_set(*by_set)[:, None] * parts).T)


def _findings(runs: PartialRuns) -> Iterator[Finding]:
    yield from runs.findings
    if assumed := [each.factor for each in runs.classes if each.is_assumed and each.modellable]:
        yield Finding(
            "assumed_horizon",
            "warning",
            f"For want of a subcategory, these factors have the longest horizon of their kind: {listed(assumed)}.",
        )
    starts = {each.factor: runs.book.series(each.factor).days[0].item() for each in runs.classes if each.reduced_set}
    if late := [name for name, start in starts.items() if start > runs.book.calendar.shift(EARLIEST_REQUIRED, 0)]:
        message = (
            "The search for the stress window must reach back to 2007. These factors of the reduced set start later:"
            f" {listed(late)}."
        )
        yield Finding("short_reduced_set", "warning", message)


def _measured(measured: Measurement) -> tuple[dict[str, Any], dict[str, Any]]:
    holdings = measured.holdings
    book, day, runs = holdings.book, holdings.day, PartialRuns(holdings)
    shortfalls = expected_shortfall(runs.pnl.sum(axis=3), RULES["confidence"])
    by_set = _cascaded(shortfalls)
    scaled, names = formulas.scaled_to_full_set(*by_set), (ALL, *CATEGORIES)
    if lacking := [name for name, figure in zip(names[1:], scaled[1:], strict=True) if np.isnan(figure)] or [
        ALL
    ] * bool(np.isnan(scaled[0])):
        raise InputError(
            f"The reduced set shows no risk in the category {listed(lacking)}, and the full set does. Add a factor of"
            " it to the reduced set."
        )
    alone = formulas.imcc(
        formulas.scaled_to_full_set(*_cascaded(np.moveaxis(expected_shortfall(runs.pnl, RULES["confidence"]), 3, 1)))
    )
    one_day, shares = measured.current.over(1), _shares(runs.pnl, shortfalls, by_set)
    of_model = one_day.by_node[measured.tree.portfolio_rows][runs.in_model].sum(axis=0)
    factors = book.factors
    figures = {
        "imcc": float(formulas.imcc(scaled)),
        "reduced_share": float(by_set[1, 0] / by_set[0, 0]) if by_set[0, 0] else 1.0,
        "var_1d": (
            None
            if runs.in_model.all()
            else float(one_day.of_series(of_model[None], ["the model's desks"]).var(0.99)[1])
        ),
        "not_modellable": [
            [each.factor, factors[each.factor].curve_name, factors[each.factor].surface]
            for each in runs.classes
            if not each.modellable
        ],
    }
    windows = {name: window_days(book, day, stress=name == "stress")[MOVE_DAYS:] for name in ("current", "stress")}
    return figures, {
        "windows": {name: [str(days[0]), str(days[-1])] for name, days in windows.items()},
        "categories": [
            {"category": name, "scaled": float(scaled[column])}
            | {
                which: {"shortfalls": shortfalls[row, column].tolist(), "cascade": float(by_set[row, column])}
                for row, which in enumerate(SETS)
            }
            for column, name in enumerate(names)
        ],
        "desks": {
            name: {"alone": number_or_none(alone[row]), "share": float(shares[row])}
            for row, name in enumerate(holdings.portfolios)
            if runs.in_model[row]
        },
        "factors": [asdict(each) for each in runs.classes],
        "findings": [asdict(each) for each in _findings(runs)],
    }


def measure_frtb(measured: Measurement, factor_names: Iterable[str]) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The figures that later days need, and the day's details. A parallel run's failure does not stop the close."""
    inputs = {"fingerprint": frtb_fingerprint(measured.holdings.book, measured.holdings.day, factor_names)}
    try:
        figures, details = _measured(measured)
    except InputError as error:
        if measured.parameters.regime == FRTB:
            raise
        return inputs | {"failure": error.problems}, None
    return inputs | figures, details
