"""Looks at the series of a table of P&L for those that are something else: a VaR, a running total, prices or losses.

A series is left out where the evidence is plain, and otherwise kept. Either way there is a warning.
"""

import re
from collections.abc import Collection

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.findings import listed, subject_of
from capital.engine.market.ranges import LONG_RUN_PER_DOLLAR, missing_value_codes
from capital.readers.cells.table import Table
from capital.readers.spellings.vocabulary import words_in
from capital.readers.tables.subtotals import subtotals
from capital.readers.tables.units import keep_or_leave_out

RISK_MEASURE = re.compile(r"\b(?:[a-z]{0,2}va ?r|es|etl|value at risk|shortfall|limit|pit)\d*d?\b")
RUNNING_TOTAL = re.compile(r"\b(?:a?c?cum(?:ul\w*)?|kum(?:ul\w*)?|running|[ymqwli]td|to date)\b")
PRICE = re.compile(r"\b(?:prices?|px|close|open|high|low|nav|level|balance|kurs|cours|market value)\b")
LOSS = re.compile(r"\b(?:loss|losses|claims?|verluste?|schaden|pertes?)\b")
GAIN = re.compile(r"\b(?:pn ?l|p l|pl|profits?|gains?|gewinn|returns?)\b")
VERSIONS_OF_PNL = (
    re.compile(r"\b(?:hypothetical|hypothetisch|hypothetique|hypo|hyp|hpl|clean)\b"),
    re.compile(r"\b(?:actual|act(?= p)|apl|dirty)\b"),
    re.compile(r"\b(?:risk theoretical|theoretical|rtpl)\b"),
)
"""The ways of measuring the same P&L, with the preferred one first."""

BASIS_OF_PNL = re.compile(r"\b(?:gross|net|brutto|netto|returns?|bps?|pct)\b")
"""Such a word, too, may be all that tells two statements of one P&L apart."""
COST = re.compile(r"\b(?:costs?|expenses?|fees?|commissions?|funding|tax|theta|carry|premiums?|kosten)\b")

FEWEST_ROWS = 5
"""Fewer rows show no pattern."""
FEWEST_ROWS_FOR_ONE_SIGN = 20
FEWEST_ROWS_FOR_DRIFT = 50
ROWS_COMPARED = 60
MOST_SERIES_COMPARED = 500
ROUNDING = 0.02
"""A running total and its parts may each be rounded, by this share of a usual step."""
# The size of a series' steps over its spread. It is about 1.4 for P&L, 0.45 for overlapping ten-day P&L, and far less
# for prices.
MOST_STEP_OF_PRICES = 0.7
MOST_STEP_OF_DRIFT = 0.25
LEAST_CORRELATION_OF_VERSIONS = 0.9
MOST_VARIATION_OF_FORECAST = 0.5
"""A VaR's standard deviation from row to row is at most this share of its mean."""

SeriesByName = dict[str, Floats]


def without_other_series(table: Table, series: SeriesByName, chosen: Collection[str]) -> SeriesByName:
    """The series that are P&L of their own. Those that the user has `chosen` by name are kept without question."""
    kept = dict(series)
    for find in (_risk_measures, _running_totals, _other_versions):
        for name, reason in find(kept).items():
            if name not in chosen and len(kept) > 1:
                table.warn("not_pnl", f"'{name}' {reason}, and was left out. {keep_or_leave_out(name)}", name)
                del kept[name]
    return kept


def warn_of_doubtful_series(table: Table, series: SeriesByName, chosen: Collection[str], *, losses: bool) -> None:
    """Warns of the series that were kept, and may be no P&L or have the other sign."""
    unchosen = {name: values for name, values in series.items() if name not in chosen}
    # Scenarios that are sorted by their result also move little from row to row.
    is_sorted = _runs_one_way(np.sum(list(series.values()), axis=0))
    levels = [name for name, values in unchosen.items() if _is_level(name, values, is_sorted=is_sorted)]
    if levels:
        doubt = f"the values of {_quoted(levels)} look like prices, levels or running totals, and were taken for P&L."
        advice = "Give the change from each row to the next, or leave a column out with --column 'NAME='."
        table.warn("levels_as_pnl", f"{doubt} {advice}", subject_of(levels))

    for name, values in unchosen.items():
        is_measure = _says(RISK_MEASURE, name) and (len(series) == 1 or _has_one_sign(values))
        if name not in levels and (is_measure or _says(RUNNING_TOTAL, name)):
            advice = f"If it is none, leave it out with --column '{name}='."
            table.warn("doubtful_unit", f"'{name}' is not named like P&L, and was taken for it. {advice}", name)
    _warn_of_double_counting(table, series, chosen)
    _warn_of_negative_forecasts(table, series, chosen, losses=losses)
    _warn_of_sign(table, {name: values for name, values in unchosen.items() if name not in levels}, losses=losses)


def _warn_of_doubtful_unit(table: Table, name: str, doubt: str) -> None:
    """A series gets one such warning, though there may be several reasons for it."""
    if not any(finding.code == "doubtful_unit" and finding.subject.endswith(name) for finding in table.findings):
        advice = f"If it is no unit of its own, leave it out with --column '{name}='."
        table.warn("doubtful_unit", f"'{name}' {doubt}, and was added to the others. {advice}", name)


def _warn_of_double_counting(table: Table, series: SeriesByName, chosen: Collection[str]) -> None:
    if len(series) > MOST_SERIES_COMPARED:
        return
    for name, parts in subtotals(series).items():
        if name not in chosen:
            _warn_of_doubtful_unit(table, name, f"is the sum of {_quoted(parts)}")
    for name, other in _likely_versions(series).items():
        if name not in chosen and other not in chosen:
            _warn_of_doubtful_unit(table, name, f"moves so closely with '{other}' that it may be the same P&L")


def _likely_versions(series: SeriesByName) -> dict[str, str]:
    """Pairs that move together, and whose names give another version or basis, or no unit at all."""
    names = list(series)
    amounts = np.array(list(series.values()))
    if len(names) < 2 or amounts.shape[1] < FEWEST_ROWS_FOR_ONE_SIGN:
        return {}
    with np.errstate(all="ignore"):
        is_close = np.corrcoef(amounts) > LEAST_CORRELATION_OF_VERSIONS
    bases = [_bases_in(name) for name in names]
    is_unitless = [_says(GAIN, name) and all(map(_is_currency, _unit_in(name))) for name in names]
    others = {}
    for first, second in np.argwhere(np.triu(is_close, 1)).tolist():
        if bases[first] != bases[second] or (is_unitless[first] and is_unitless[second]):
            others[names[second]] = names[first]
    return others


def _is_currency(word: str) -> bool:
    return word.upper() in LONG_RUN_PER_DOLLAR or word in ("local", "base", "ccy")


def _bases_in(name: str) -> set[str]:
    words = set()
    for pattern in (*VERSIONS_OF_PNL, BASIS_OF_PNL):
        words.update(pattern.findall(_spaced(name)))
    return words


def _warn_of_negative_forecasts(table: Table, series: SeriesByName, chosen: Collection[str], *, losses: bool) -> None:
    """A VaR under any name is a steady loss in every row, beside P&L of both signs. So is a cost, whose name tells."""
    if all(map(_has_one_sign, series.values())):
        return
    for name, values in series.items():
        lost = values if losses else -values
        if name in chosen or len(lost) < FEWEST_ROWS_FOR_ONE_SIGN or not (lost > 0).all():
            continue
        scaled = lost / lost.max()
        is_steady = scaled.std() < MOST_VARIATION_OF_FORECAST * scaled.mean()
        if is_steady and not any(_says(pattern, name) for pattern in (COST, LOSS, GAIN)):
            _warn_of_doubtful_unit(table, name, "is much the same loss in every row, as a VaR would be")


def warn_of_missing_value_codes(table: Table, series: SeriesByName) -> None:
    """Warns of numbers such as -99.99, which data libraries write where they have no value."""
    names_by_code: dict[float, list[str]] = {}
    for name, values in series.items():
        for code in missing_value_codes(values):
            names_by_code.setdefault(code, []).append(name)
    for code, names in names_by_code.items():
        doubt = f"{code:g} in {_quoted(names)} looks like a code for a missing value, and was taken as an amount."
        table.warn("missing_value_code", f"{doubt} Remove those rows, or fill them in.", subject_of(names))


def _quoted(names: list[str]) -> str:
    return listed(f"'{name}'" for name in names)


def _spaced(name: str) -> str:
    return " ".join(words_in(name))


def _says(pattern: re.Pattern[str], name: str) -> bool:
    return pattern.search(_spaced(name)) is not None


def _has_one_sign(values: Floats) -> bool:
    return not (values < 0).any() or not (values > 0).any()


def _runs_one_way(values: Floats) -> bool:
    return _has_one_sign(np.diff(values))


def _risk_measures(series: SeriesByName) -> dict[str, str]:
    """ES is also Spain and a future, so the name is not enough: a measure keeps its sign where the P&L does not."""
    named = [name for name in series if _says(RISK_MEASURE, name)]
    if all(_has_one_sign(values) for name, values in series.items() if name not in named):
        return {}
    measures = {}
    for name in named:
        if len(series[name]) >= FEWEST_ROWS and _has_one_sign(series[name]):
            measures[name] = "is a risk measure such as VaR, for `backtest` to read"
    return measures


def _running_totals(series: SeriesByName) -> dict[str, str]:
    """The series that step from row to row by another series, or by the sum of several."""
    names = list(series)
    amounts = np.nan_to_num(np.array([values[:ROWS_COMPARED] for values in series.values()]))
    if len(names) < 2 or amounts.shape[1] < FEWEST_ROWS:
        return {}
    totals: dict[str, str] = {}
    for place, name in enumerate(names):
        if len(names) <= MOST_SERIES_COMPARED or _says(RUNNING_TOTAL, name):
            part = _accumulated_row(amounts[place], amounts)
            if part is not None and part != place:
                totals[name] = f"is the running total of '{names[part]}'"

    # What is left is added up without any other series that is named for a running total.
    for place, name in enumerate(names):
        if name not in totals and (len(names) <= MOST_SERIES_COMPARED or _says(RUNNING_TOTAL, name)):
            is_part = [other != name and other not in totals and not _says(RUNNING_TOTAL, other) for other in names]
            if _accumulated_row(amounts[place], amounts[is_part].sum(axis=0, keepdims=True)) is not None:
                totals[name] = "is the running total of the others"
    return totals


def _accumulated_row(total: Floats, parts: Floats) -> int | None:
    """Which row of `parts` the total accumulates, downwards or upwards. It may start again, as month to date does."""
    for direction in (1, -1):
        running = total[::direction]
        steps = parts[:, ::direction][:, 1:]
        tolerance = ROUNDING * np.abs(steps).mean(axis=1, keepdims=True)
        continues = np.abs(np.diff(running) - steps) <= tolerance
        starts_again = np.abs(running[1:] - steps) <= tolerance
        # Rows of zeros fit anything, and prove nothing.
        proofs = (continues & ~starts_again & (steps != 0)).sum(axis=1)
        fits = (continues | starts_again).all(axis=1) & (proofs >= FEWEST_ROWS - 2)
        if fits.any():
            return int(fits.argmax())
    return None


def _other_versions(series: SeriesByName) -> dict[str, str]:
    """Actual P&L beside hypothetical P&L is the same P&L a second time."""
    names_by_version = []
    for version in VERSIONS_OF_PNL:
        if names := [name for name in series if _says(version, name)]:
            names_by_version.append(names)
    # Clean and Dirty may be the names of two desks, so the rest of the names must agree.
    others = {}
    for later in names_by_version[1:]:
        for name in later:
            for preferred in names_by_version[0]:
                if preferred != name and _unit_in(preferred) == _unit_in(name):
                    others[name] = f"is another measure of the same P&L as '{preferred}'"
    # A column that is named just P&L is one of the versions too.
    plain = [name for name in series if _says(GAIN, name) and not _unit_in(name)]
    for name in plain:
        for names in names_by_version[:1]:
            if not any(_says(version, name) for version in VERSIONS_OF_PNL) and not _unit_in(names[0]):
                others[name] = f"is another measure of the same P&L as '{names[0]}'"
    return others


def _unit_in(name: str) -> list[str]:
    """The words of a name that are left without those for P&L and its version."""
    rest = _spaced(name)
    for pattern in (*VERSIONS_OF_PNL, GAIN, LOSS):
        rest = pattern.sub("", rest)
    return [word for word in rest.split() if word not in ("and", "daily")]


def _is_level(name: str, values: Floats, *, is_sorted: bool) -> bool:
    is_positive = bool((values > 0).all())
    if is_positive and _says(PRICE, name) and not _says(LOSS, name):
        return True
    if is_sorted or len(values) < (FEWEST_ROWS_FOR_ONE_SIGN if is_positive else FEWEST_ROWS_FOR_DRIFT):
        return False
    most_step = MOST_STEP_OF_PRICES if is_positive else MOST_STEP_OF_DRIFT
    scaled = values / (np.abs(values).max() or 1)  # Squaring the amounts themselves could overflow.
    return bool(np.diff(scaled).std() < most_step * scaled.std())


def _warn_of_sign(table: Table, series: SeriesByName, *, losses: bool) -> None:
    """Series that never lose, as they are read, are probably written with the other sign."""
    sign = -1 if losses else 1
    none_loses = not any((sign * values < 0).any() for values in series.values())
    fewest_gains = FEWEST_ROWS if none_loses else FEWEST_ROWS_FOR_ONE_SIGN
    names = []
    for name, values in series.items():
        gains = sign * values
        only_gains = not (gains < 0).any() and (gains > 0).sum() >= fewest_gains
        is_named_for_losses = _says(LOSS, name) and not _says(GAIN, name)
        is_named_for_gains = _says(GAIN, name) and not _says(LOSS, name) and not _has_one_sign(values)
        if only_gains or (is_named_for_gains if losses else is_named_for_losses and (values > 0).any()):
            names.append(name)
    if not names:
        return
    if losses:
        message = f"{_quoted(names)} may be P&L, in which a loss is negative. If so, leave out --losses."
    else:
        message = (
            f"{_quoted(names)} may hold losses or prices, but its positive numbers were taken for gains. "
            "For losses, give --losses. For prices, give their changes."
        )
    table.warn("doubtful_sign", message, subject_of(names))
